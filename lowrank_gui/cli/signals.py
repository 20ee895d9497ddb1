"""The options of ``lowrank-id`` that put the model to work on a record."""

from argparse import Namespace
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from lowrank_gui.cli.options import columns
from lowrank_gui.core.analysis.signals.rebuild import Forecast, forecast, reconstruct, switched_off
from lowrank_gui.core.analysis.signals.sensors import relative_errors
from lowrank_gui.core.analysis.signals.watch import Watch, monitor
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.polynomials import with_error
from lowrank_gui.files.export.tables import write_recording

Pair = tuple[Recording, Recording | None]
_PRINTED_STEPS, _PRINTED_CHANNELS = 10, 8


@dataclass(frozen=True, eq=False)
class ModelUse:
    """``errors`` holds each switched-off channel's error, as a share of its spread."""

    errors: dict[str, float] | None = None
    notes: tuple[Finding, ...] = ()
    forecast: Forecast | None = None
    watch: Watch | None = None

    def fields(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.errors is not None:
            found["rebuilt"] = {"errors": self.errors, "notes": _saved(self.notes)}
        if ahead := self.forecast:
            found["forecast"] = {"values": ahead.values, "errors": ahead.errors, "notes": _saved(ahead.notes)}
        if watch := self.watch:
            events = [asdict(event) for event in watch.events]
            found["monitor"] = {"limit": watch.limit, "events": events, "notes": _saved(watch.notes)}
        return found

    def sections(self) -> dict[str, list[str]]:
        errors = [
            f"{name} is rebuilt from the others within {100 * error:.3g} % of its spread."
            for name, error in (self.errors or {}).items()
            if np.isfinite(error)
        ]
        return {
            "Rebuilt": [*errors, *map(str, self.notes)],
            "Forecast, with standard errors": _forecast_lines(self.forecast) if self.forecast else [],
            "Watch": self.watch.summary().splitlines() if self.watch else [],
        }


def wanted(asked: Namespace) -> bool:
    return bool(asked.rebuild or asked.without or asked.monitor or asked.forecast is not None)


def use_model(asked: Namespace, model: Model, record: Pair, fitted: Pair, judged: slice) -> ModelUse:
    """Apply the model to ``record``. A rebuilt channel's error is that of the rows ``judged``."""
    y, u = record
    errors, notes = None, tuple[Finding, ...]()
    if asked.rebuild or asked.without:
        lost = list(columns(asked.without, y) or ())
        if len(lost) == y.channels and u is None:
            raise LowRankError("--without must leave a channel to rebuild the others from.")
        rebuilt = reconstruct(model, switched_off(y, lost), u)
        shares = relative_errors(rebuilt.values[judged, lost], y.values[judged, lost])
        errors = {y.names[k]: float(share) for k, share in zip(lost, shares, strict=True)}
        notes = rebuilt.notes
        if asked.rebuild:
            write_recording(asked.rebuild, rebuilt.table(y))
    return ModelUse(
        errors,
        notes,
        None if asked.forecast is None else forecast(model, y, asked.forecast, u),
        monitor(model, y, u, reference=fitted[0] if u is None else fitted) if asked.monitor else None,
    )


def _saved(notes: tuple[Finding, ...]) -> list[dict[str, Any]]:
    return [asdict(note.saved()) for note in notes]


def _forecast_lines(ahead: Forecast) -> list[str]:
    steps, names = len(ahead.values), ahead.names[:_PRINTED_CHANNELS]
    rows = [["step", *names]]
    for step in np.unique(np.geomspace(1, steps, _PRINTED_STEPS).round().astype(int)).tolist():
        cells = (with_error(ahead.values[step - 1, k], ahead.errors[step - 1, k]) for k in range(len(names)))
        rows.append([str(step), *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if len(rows) <= steps or len(names) < len(ahead.names):
        lines.append("--json gives every step and channel.")
    return [*lines, *map(str, ahead.notes)]
