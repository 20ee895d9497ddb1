"""The evidence for the rank."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest, Note, Series
from lowrank_gui.presenters.curves import frequency_factor

_USUAL, _MOST = 8, 14
"""How many curves or bars can be told apart from afar."""
_ROUND_OFF = 1e-16


def _shown(request: ChartRequest) -> int:
    """Enough to see past the gap."""
    return int(np.clip(request.fit.result.rank + 3, _USUAL, _MOST))


def spectrum(request: ChartRequest, progress: Progress) -> Chart:
    """All in one colour, so that the class finds the gap."""
    result = request.fit.result
    evidence = result.rank_evidence
    most = _shown(request)
    values = np.maximum(evidence.eigenvalues[:, :most], _ROUND_OFF * evidence.eigenvalues.max())
    frequencies = evidence.omega * frequency_factor(request.unit, result.dt)
    some = f", the largest {most}" * (evidence.eigenvalues.shape[1] > most)
    return Chart(
        f"Eigenvalues of the spectrum{some}",
        f"Frequency ({request.unit})",
        "Power (dB)",
        (Series(frequencies, 10 * np.log10(values)),),
        x_range=(0.0, float(frequencies[-1])),
    )


def gap(request: ChartRequest, progress: Progress) -> Chart:
    sizes = request.fit.result.rank_evidence.singular_values[: _shown(request)]
    sizes = np.maximum(sizes / (sizes[0] or 1.0), _ROUND_OFF)
    decades = max(-np.log10(sizes.min()), 1.0)
    view = (10 ** (-1.15 * decades), 10 ** (0.12 * decades))
    texts = [f"{size:.2g}".replace("-", "−") for size in sizes]
    return _bars("Singular values of the prediction error", "Direction", "Relative size", sizes, texts, view)


def shares(request: ChartRequest, progress: Progress) -> Chart:
    percent = 100 * request.fit.result.rank_evidence.shares[: _shown(request)]
    texts = [f"{value:.{int(value < 10)}f}" for value in percent]
    title = "Variance in each eigenvalue of the spectrum"
    return _bars(title, "Eigenvalue", "Share (%)", percent, texts, (0.0, 1.12 * percent.max()))


def _bars(
    title: str, x_label: str, y_label: str, heights: Array, texts: list[str], view: tuple[float, float]
) -> Chart:
    places = np.arange(1.0, len(heights) + 1)
    return Chart(
        title,
        x_label,
        y_label,
        (Series(places, heights, form="bars"),),
        notes=tuple(map(Note, places, heights, texts)),
        log_y=bool(view[0] > 0),
        x_range=(0.4, len(heights) + 0.6),
        y_range=view,
        ticks=tuple((place, f"{place:.0f}") for place in places),
    )
