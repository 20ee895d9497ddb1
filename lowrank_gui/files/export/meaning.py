"""What a model means, as tables and plain values: step figures, continuous equivalents and modes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowrank_gui.core.analysis.responses import caution, entry_figures
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.time_constant_form import TimeConstantForm
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.equivalent import equivalent
from lowrank_gui.core.results.modes import Modes
from lowrank_gui.core.wording.modes import KINDS
from lowrank_gui.core.wording.response import figure
from lowrank_gui.files.export.tables import Table
from lowrank_gui.files.export.work import Work


@dataclass(frozen=True)
class EntryEquivalent:
    """One entry in continuous time. ``note`` says what was left out, or why there is no ``form``."""

    entry: tuple[int, int]
    form: TimeConstantForm | None
    note: str


def is_timed(work: Work) -> bool:
    """Whether the sample time is known, so that times are in seconds."""
    return work.model.dt != 1.0 or (work.raw is not None and work.raw.dt_known)


def entry_name(model: Model, block: str, entry: tuple[int, int]) -> str:
    outputs, inputs = model.labels(block)
    return f"{inputs[entry[1]]} → {outputs[entry[0]]}"


def entry_equivalent(
    model: Model, block: str, entry: tuple[int, int], progress: Progress = silent
) -> EntryEquivalent:
    try:
        found = equivalent(model, block, entry, progress)
    except LowRankError as error:
        return EntryEquivalent(entry, None, str(error))
    return EntryEquivalent(entry, TimeConstantForm.of(found), found.note)


def continuous_fields(model: Model, block: str) -> dict[str, Any]:
    """The whole block's matrices and dead times, or the ``reason`` why it has no equivalent."""
    try:
        found = equivalent(model, block)
    except LowRankError as error:
        return {"reason": str(error)}
    matrices = {name: getattr(found.matrices, name) for name in "ABCD"}
    return matrices | {"dead_time": found.dead_times, "note": found.note}


def figure_table(
    model: Model, block: str, timed: bool = True, most: int | None = None, progress: Progress = silent
) -> Table:
    """A row for each entry. What is measured against a gain that may be zero is left empty."""
    unit, rows = "s" if timed else "samples", []
    for entry, found in entry_figures(model, block, most, progress).items():
        form, sure = found.reduced, found.sure or found.course == "returns"
        shape = (found.rise_time, found.settling_time, 100 * found.overshoot, 100 * found.undershoot)
        values = (
            found.gain,
            found.gain_error or None,
            ", ".join(map(figure, found.time_constants)),
            found.dead_time,
            *(value if sure else None for value in shape),
            *((form.time_constant, form.dead_time, form.fit) if form else (None,) * 3),
        )
        cells = (None if value != value else value for value in values)
        rows.append((entry_name(model, block, entry), *cells, caution(found)))
    times = (f"{name} ({unit})" for name in ("Time constants", "Dead time", "Rise", "Settling"))
    reduced = (f"Reduced τ ({unit})", f"Reduced θ ({unit})", "Reduced fit (%)")
    return Table(("Entry", "Gain", "±", *times, "Overshoot (%)", "Undershoot (%)", *reduced, "Note"), rows)


def step_table(model: Model, block: str) -> Table:
    """The step response of each entry, with its standard error."""
    step = model.step(block)
    columns = {"time": step.time}
    for row, column in np.ndindex(step.values.shape[1:]):
        name = f"{block}_{row + 1}_{column + 1}"
        columns[name] = step.values[:, row, column]
        if step.errors is not None:
            columns[f"{name} standard error"] = step.errors[:, row, column]
    return Table(list(columns), np.column_stack(list(columns.values())).tolist())


def mode_table(modes: Modes, timed: bool = True, others: bool = False) -> Table:
    """The modes, numbered, and then perhaps the other pole pairs. The errors are standard errors."""
    rows = [
        (
            k + 1 if k < len(modes) else None,
            mode.frequency,
            _error(mode.frequency_error, mode.frequency),
            100 * mode.damping,
            _error(100 * mode.damping_error, 100.0),
            KINDS[mode.kind][0],
        )
        for k, mode in enumerate((*modes, *(modes.others if others else ())))
    ]
    unit = "Hz" if timed else "per sample"
    return Table(("No.", f"Frequency ({unit})", "±", "Damping (%)", "±", "Kind"), rows)


def _error(error: float, reach: float) -> float | None:
    """None if there is no error. One that exceeds the whole range says only that nothing is known."""
    return None if not error else error if error < reach else math.inf


def shape_table(modes: Modes) -> Table:
    rows = [
        (k + 1, name, value.real, value.imag)
        for k, mode in enumerate(modes)
        for name, value in zip(modes.names, mode.shape.tolist(), strict=True)
    ]
    return Table(("mode", "channel", "real", "imaginary"), rows)
