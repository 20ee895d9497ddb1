"""Stretches of the record that are short enough to follow from the back row."""

import numpy as np

from lowrank_gui.core.analysis.signals.rebuild import reconstruct, switched_off
from lowrank_gui.core.analysis.signals.sensors import relative_errors, static_rebuild
from lowrank_gui.core.analysis.validation import validate
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.wording.fit_kinds import KINDS, Kind
from lowrank_gui.model.signals import signals
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Note, Series
from lowrank_gui.presenters.names import shortened

MOST_LANES = 5
SAMPLES = 150
NAME_LETTERS = 24
_REBUILT_SAMPLES = 70


def time_axis(record: Recording, start: int, stop: int) -> tuple[Array, str]:
    """The times of some samples, and the axis's label."""
    return np.arange(start, stop) * record.dt, "Time (s)" if record.dt_known else "Sample"


def traces(request: ChartRequest, progress: Progress) -> Chart:
    """The first channels in lanes, each scaled to fill its own."""
    y, u = request.fit.signals.y, request.fit.signals.u
    inputs = [(u, k) for k in range(min(u.channels, 2))] if u is not None else []
    lanes = [(y, k) for k in range(min(y.channels, MOST_LANES - len(inputs)))] + inputs
    time, label = time_axis(y, 0, min(y.samples, SAMPLES))
    names = shortened([record.names[k] for record, k in lanes], NAME_LETTERS)
    series, notes, room = [], [], 0.86 - 0.045 * len(lanes)
    for lane, ((record, k), name) in enumerate(zip(lanes, names, strict=True)):
        trace = _filling(record.values[: len(time), k])
        series.append(Series(time, room * trace - lane, colour=int(record is u), width=1.3))
        notes.append(Note(0.0, room - lane, name + " (input)" * (record is u), int(record is u)))
    total = y.channels + (u.channels if u is not None else 0)
    title = f"{len(lanes)} of {total} channels, " * (len(lanes) < total)
    title += f"{len(time)} of {y.samples} samples"
    view = (0.95 - len(lanes), 1.0)
    return Chart(title, label, "", tuple(series), notes=tuple(notes), y_range=view, y_ticks=())


def _filling(values: Array) -> Array:
    seen = values[np.isfinite(values)]
    return (values - seen.min()) / np.ptp(seen) if len(seen) and np.ptp(seen) else values * 0 + 0.5


def validation(request: ChartRequest, progress: Progress) -> Chart:
    """The channel that the model gives worst, by the hardest test that it has."""
    fit = request.fit
    held_out = fit.dataset.validation
    part = signals(fit.dataset, held_out) if held_out else fit.signals
    checked = validate(fit.result, part.y, part.u, progress)
    hardest: tuple[Kind, ...] = ("simulated", "rebuilt", "predicted")
    kind = next(kind for kind in hardest if kind in checked.fit)
    channel = int(np.argmin(np.nan_to_num(checked.fit[kind], nan=np.inf)))
    start = max(len(checked.measured) - SAMPLES, 0) // 2
    rows = slice(start, min(start + SAMPLES, len(checked.measured)))
    time, label = time_axis(part.y, part.start + rows.start, part.start + rows.stop)
    name = shortened(checked.names, NAME_LETTERS)[channel]
    return Chart(
        f"{name}: {checked.fit[kind][channel]:.1f} % fit, {'held out' if held_out else 'in-sample'}",
        label,
        "",
        (
            Series(time, checked.measured[rows, channel], "measured", colour="data", width=3.0),
            Series(time, checked.outputs[kind][rows, channel], KINDS[kind].label, width=1.3),
        ),
    )


def rebuilt(request: ChartRequest, progress: Progress) -> Chart:
    """One sensor switched off, by default the last, and rebuilt from the others."""
    fit = request.fit
    part = signals(fit.dataset, fit.dataset.validation) if fit.dataset.validation else fit.signals
    channel = min(request.sensor or part.y.channels, part.y.channels) - 1
    if part.y.channels == 1:
        raise LowRankError("With one channel there is no other to rebuild it from.")
    dynamic = reconstruct(fit.result, switched_off(part.y, [channel]), part.u, progress=progress).values
    static = static_rebuild(fit.signals.y.values, part.y.values, [channel])
    measured = part.y.values[:, [channel]]
    errors = [relative_errors(one, measured)[0] for one in (dynamic[:, [channel]], static)]
    start = max(len(measured) - _REBUILT_SAMPLES, 0) // 2
    rows = slice(start, min(start + _REBUILT_SAMPLES, len(measured)))
    time, label = time_axis(part.y, part.start + rows.start, part.start + rows.stop)
    return Chart(
        shortened(part.y.names, NAME_LETTERS)[channel],
        label,
        "",
        (
            Series(time, measured[rows, 0], "measured", colour="data", width=3.4),
            Series(time, dynamic[rows, channel], "rebuilt from the others", width=1.4),
        ),
        caption="Error: {:.0%} of its spread. Static regression: {:.0%}.".format(*errors).replace("%", " %"),
    )
