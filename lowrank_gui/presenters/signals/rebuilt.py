"""The rebuilt channels and the sources, and how well each sensor follows from the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lowrank_gui.core.analysis.signals.rebuild import Reconstruction, reconstruct, switched_off
from lowrank_gui.core.analysis.signals.sensors import (
    Subset,
    relative_errors,
    source_shares,
    static_rebuild,
    study_sensors,
)
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.factors import leading_rows
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.derivation import standardised
from lowrank_gui.core.wording.signals import source_convention
from lowrank_gui.files.export.tables import write_recording
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.presenters.signals.record import WorkRecord, side_by_side
from lowrank_gui.presenters.signals.traces import Trace

_MOST_TRIED = 200
_TRIED_VALUES = 100_000
"""Each sensor is switched off on about this many values, if there are at most ``_MOST_TRIED`` sensors."""


@dataclass(frozen=True, eq=False)
class Rebuilt:
    """``missed`` and ``static`` are the errors of the channels that are ``off``, and NaN for the others."""

    record: WorkRecord
    off: tuple[int, ...]
    result: Reconstruction
    measured: Envelope
    values: Envelope
    errors: Envelope
    sources: Envelope
    missed: Array
    static: Array
    shares: Array
    convention: str

    @property
    def notes(self) -> tuple[Finding, ...]:
        return self.result.notes

    def traces(self, channel: int) -> list[Trace]:
        lost = channel in self.off
        return [
            Trace("measured, not used" if lost else "measured", self.measured, channel, "data"),
            Trace("rebuilt from the others" if lost else "rebuilt", self.values, channel, 0, self.errors),
        ]

    def dataset(self) -> DataSet:
        """The rebuilt channels as a data set of their own, beside the inputs."""
        y, u = self.record.y, self.record.u
        names, units = (y.names + u.names, y.units + u.units) if u else (y.names, y.units)
        note = f"Rebuilt from {self.record.dataset.name}: these values come from a model, and obey it."
        clean = replace(y, values=self.result.values, notes=(note,), guesses=())
        raw = replace(clean, values=side_by_side(clean, u), names=names, units=units)
        return DataSet(f"{self.record.dataset.name}, rebuilt", raw).with_role(
            range(y.channels, raw.channels), "input"
        )

    def write(self, path: Path, progress: Progress) -> None:
        write_recording(path, self.result.table(self.record.y), progress)


def rebuilt(record: WorkRecord, off: Sequence[str], progress: Progress) -> Iterator[Rebuilt]:
    model, y = record.fit.result, record.y
    lost = [k for k, name in enumerate(y.names) if name in off]
    if len(lost) == y.channels and record.u is None:
        raise LowRankError("Every sensor is switched off, so there is nothing to rebuild them from.")
    result = reconstruct(model, switched_off(y, lost), record.u, progress=span(progress, 0.0, 0.9))
    missed, static = np.full((2, y.channels), np.nan)
    if lost:
        missed[lost] = relative_errors(result.values[record.judged, lost], y.values[record.judged, lost])
        static[lost] = _static_errors(record, record.judged, lost)
    drawn = (y.values, result.values, result.errors, result.sources)
    measured, values, errors, sources = (Envelope.of(one, span(progress, 0.9, 1.0)) for one in drawn)
    leading = leading_rows(standardised(model.delay_free.spectral_factor)[0].D)
    convention = source_convention([model.names[k] for k in leading])
    shares = source_shares(model)
    yield Rebuilt(
        record, tuple(lost), result, measured, values, errors, sources, missed, static, shares, convention
    )


def _static_errors(record: WorkRecord, rows: slice, lost: list[int]) -> Array:
    training = side_by_side(record.fit.signals.y, record.fit.signals.u)
    values = side_by_side(*record.part(rows.start, rows.stop))
    return relative_errors(static_rebuild(training, values, lost), values[:, lost])


@dataclass(frozen=True, eq=False)
class SensorRanking:
    """Each channel's error when all the others rebuild it, as a share of its spread, noise included."""

    record: WorkRecord
    subsets: tuple[Subset, ...]
    expected: Array
    missed: Array
    static: Array
    notes: tuple[Finding, ...] = ()


def sensor_ranking(record: WorkRecord, progress: Progress) -> Iterator[SensorRanking]:
    """What the model predicts, and then what switching each sensor off shows."""
    model, channels = record.fit.result, record.y.channels
    study = study_sensors(model, span(progress, 0.0, 0.2))
    first = record.judged.start
    rows = slice(first, min(record.judged.stop, first + max(2000, _TRIED_VALUES // channels)))
    y, u = record.part(rows.start, rows.stop)
    spread = np.array(
        [np.std(known) if len(known) else 0.0 for known in (c[~np.isnan(c)] for c in y.values.T)]
    )
    expected = np.hypot(study.alone * study.spread, model.noise) / np.where(spread > 0, spread, np.nan)
    ranking = SensorRanking(record, study.subsets, expected, *np.full((2, channels), np.nan))
    yield ranking
    if channels > _MOST_TRIED or np.count_nonzero(spread) + (u is not None) < 2:
        return
    missed, static = np.full((2, channels), np.nan)
    for k in np.flatnonzero(spread).tolist():
        share = span(progress, 0.2 + 0.8 * k / channels, 0.2 + 0.8 * (k + 1) / channels)
        values = reconstruct(model, switched_off(y, [k]), u, progress=share).values
        missed[k] = relative_errors(values[:, [k]], y.values[:, [k]])[0]
        static[k] = _static_errors(record, rows, [k])[0]
    yield replace(ranking, missed=missed, static=static)
