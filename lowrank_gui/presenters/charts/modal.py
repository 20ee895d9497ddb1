"""The modes of a structure: their frequencies and dampings, and their shapes."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.modes import Modes
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Note, Series
from lowrank_gui.presenters.names import shortened

_MOST = 6
_MOST_NAMES = 10
_STANDARD_ERRORS = 1.96


def _found(request: ChartRequest) -> Modes:
    if not (found := request.fit.result.modes()):
        raise LowRankError("This model has no lightly damped mode.")
    return found


def _unit(request: ChartRequest) -> str:
    return "Hz" if request.fit.signals.y.dt_known else "cycles/sample"


def modes(request: ChartRequest, progress: Progress) -> Chart:
    found = _found(request)
    damping, reach = 100 * found.damping, 100 * _STANDARD_ERRORS * np.nan_to_num(found.damping_error)
    bars = np.column_stack([damping - reach, damping + reach, np.full(len(found), np.nan)])
    series = [
        Series(np.repeat(found.frequency, 3), bars.ravel()),
        Series(found.frequency, damping, "estimate", form="dots"),
    ]
    if truth := request.true_system:
        known = truth.modes()
        series.append(
            Series(known.frequency, 100 * known.damping, "true", form="circles", colour="truth", width=3.4)
        )
    notes = [Note(at, top, f"{at:.3g}", lift=3) for at, top in zip(found.frequency, bars[:, 1], strict=True)]
    return Chart(
        "Modes",
        f"Frequency ({_unit(request)})",
        "Damping (%)",
        tuple(series),
        notes=tuple(notes if len(notes) <= 2 * _MOST else ()),
        x_range=(0.0, 1.1 * found.frequency.max()),
        y_range=(0.0, 1.2 * bars[:, 1].max()),
    )


def shapes(request: ChartRequest, progress: Progress) -> Chart:
    """The lowest modes side by side, each about its line of rest, with the channels upwards."""
    found = _found(request)
    shown, channels = found[:_MOST], np.arange(len(found.names))
    moved: Array = np.arange(len(shown)) + 0.42 * found.shape[:_MOST].real.T
    series = []
    for k in range(len(shown)):
        series += [
            Series(np.full(len(channels), k), channels, colour="axis", style="dash", width=1.0),
            Series(moved[:, k], channels, colour=k),
            Series(moved[:, k], channels, form="dots", colour=k),
        ]
    names = list(enumerate(shortened(found.names, 10)))
    return Chart(
        "Mode shapes" + f", the lowest {_MOST}" * (len(found) > _MOST),
        f"Frequency ({_unit(request)})",
        "",
        tuple(series),
        x_range=(-0.6, len(shown) - 0.4),
        y_range=(-0.3, len(channels) - 0.7),
        ticks=tuple((k, f"{mode.frequency:.3g}") for k, mode in enumerate(shown)),
        y_ticks=tuple(names[:: -(-len(names) // _MOST_NAMES)]),
    )
