"""Step and impulse responses of the models on the board, a panel for each entry."""

import numpy as np

from lowrank_gui.core.analysis.responses import figures_text, gain_text, reduced_text
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.step_figures import step_figures
from lowrank_gui.core.results.time_response import ResponseKind, time_response
from lowrank_gui.presenters.block_names import SPECTRUM, Entry
from lowrank_gui.presenters.curves import TimeCurve, TimePanel
from lowrank_gui.presenters.live.subjects import PlotSubject
from lowrank_gui.presenters.picture import PlotRequest

_MOST_ROWS, _MOST_COLUMNS = 4, 3
_TWO_SIDED_95 = 1.959964


def fits_a_grid(model: Model, block: str) -> bool:
    block = "W" if block == SPECTRUM else block
    return len(_rows(model, block)) <= _MOST_ROWS and len(model.labels(block)[1]) <= _MOST_COLUMNS


def time_panels(
    subjects: list[PlotSubject], request: PlotRequest, slow: bool, progress: Progress
) -> tuple[TimePanel, ...]:
    """The last subject leads. Bands and figures take time, and are left out unless ``slow``."""
    block = "W" if request.block == SPECTRUM else request.block
    kind: ResponseKind = "step" if request.response == "step" else "impulse"
    top = subjects[-1]
    own = time_response(top.model, block, kind, None, slow and request.bands, progress)
    labels, span = (own.outputs, own.inputs), float(own.time[-1])
    others = [
        one for one in subjects[:-1] if top.entry or _shape(one.model, block) == _shape(top.model, block)
    ]
    # A model of resampled data runs on its own clock, and a true system on the leader's.
    responses = [
        (one, time_response(one.model, block, kind, _span(one, span), slow and request.bands, progress))
        for one in others
    ]
    chosen = top.entry and _entry(top, labels)
    entries = (
        [chosen] if chosen else [(i, j) for i in _rows(top.model, block) for j in range(len(own.inputs))]
    )
    panels = []
    for entry in entries:
        curves = []
        for one, found in (*responses, (top, own)):
            at = np.s_[:, *(_entry(one, (found.outputs, found.inputs)) if chosen else entry)]
            width = None if found.errors is None else _TWO_SIDED_95 * found.errors[at]
            time, dashed = found.time * (one.dt / one.model.dt), one.kind == "truth"
            curves.append(
                TimeCurve(one.name, time, found.values[at], width, one.colour, "dash" if dashed else "solid")
            )
        gain = text = ""
        if slow and kind == "step":
            figures = step_figures(top.model, block, entry, progress)
            gain, text = gain_text(figures), figures_text(figures, request.timed)
            if figures.reduced and block in ("F_u", "H"):
                text += f" {reduced_text(figures.reduced)}"
                form = TimeCurve(
                    "reduced form", own.time, figures.reduced.step(own.time), None, "muted", "dot"
                )
                curves += [form] if chosen else []
        panels.append(TimePanel(entry, tuple(curves), gain, text))
    return tuple(panels)


def _rows(model: Model, block: str) -> list[int]:
    """The outputs, less the constant channels."""
    outputs = model.labels(block)[0]
    return [k for k in range(len(outputs)) if outputs != model.names or k not in model.set_aside]


def _shape(model: Model, block: str) -> tuple[int, ...]:
    return tuple(map(len, model.labels(block)))


def _span(subject: PlotSubject, seconds: float) -> float:
    samples = np.clip(seconds / subject.dt, 1, 100_000)
    return float(samples * subject.model.dt)


def _entry(subject: PlotSubject, labels: tuple[tuple[str, ...], tuple[str, ...]]) -> Entry:
    """An entry of the spectrum names two channels, so its factor W may have no such input."""
    row, column = subject.entry or (0, 0)
    return min(row, len(labels[0]) - 1), min(column, len(labels[1]) - 1)
