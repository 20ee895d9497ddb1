"""A forecast past the record's end, or of its last samples from those before."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lowrank_gui.core.analysis.signals.rebuild import Forecast, forecast
from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.tolerances import NORMAL_95
from lowrank_gui.files.export.tables import Table, write_table
from lowrank_gui.presenters.signals.record import WorkRecord
from lowrank_gui.presenters.signals.traces import Trace


@dataclass(frozen=True, eq=False)
class Ahead:
    """The forecast begins at sample ``start``. ``inside`` is the share of a test in its intervals."""

    record: WorkRecord
    result: Forecast
    start: int
    measured: Envelope
    values: Envelope
    errors: Envelope
    inside: float | None

    @property
    def notes(self) -> tuple[Finding, ...]:
        return self.result.notes

    def traces(self, channel: int) -> list[Trace]:
        return [
            Trace("measured", self.measured, channel, "data"),
            Trace("forecast", self.values, channel, 0, self.errors, self.start),
        ]

    def write(self, path: Path, progress: Progress) -> None:
        names, steps = self.result.names, np.arange(len(self.result.values))
        columns = np.column_stack(
            [(self.start + steps) * self.record.y.dt, self.result.values, self.result.errors]
        )
        write_table(path, Table(["time", *names, *(f"{name} error" for name in names)], columns.tolist()))


def ahead(record: WorkRecord, steps: int, backtest: bool, progress: Progress) -> Iterator[Ahead]:
    first, end = record.y.starts[-1], record.y.samples
    start = end - steps * backtest
    if start <= first:
        raise LowRankError(f"A test of {steps:,} samples needs a run of more than its {end - first:,}.")
    past, inputs = record.part(first, start)[0], record.part(first, end)[1]
    result = forecast(record.fit.result, past, steps, inputs, progress=progress)
    inside = None
    if backtest:
        misses = np.abs(record.y.values[start:] - result.values)
        known = ~np.isnan(misses) & (result.errors > 0)
        inside = float(np.mean((misses <= NORMAL_95 * result.errors)[known])) if known.any() else None
    measured, values, errors = (Envelope.of(one) for one in (record.y.values, result.values, result.errors))
    yield Ahead(record, result, start, measured, values, errors, inside)
