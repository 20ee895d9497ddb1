"""The five charts of a study. Each has ``show_chart(chart, truth_shown)`` and ``set_stale``."""

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.simulation.montecarlo.summaries import BoxSummary
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.presenters.study_charts import Boxes, Shares, StudyChart
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.marks import Area, Bars, Line, Mark, Points, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot

_GROUP_WIDTH = 0.7
_MOST_SHARE_PLOTS = 6
_EXACT = 1e-9


class BoxPlot(Plot):
    """Groups of boxes, one for each estimator, at named positions."""

    def __init__(self) -> None:
        super().__init__()
        self._series: list[tuple[str, Array, Array]] = []

    def plotted_series(self) -> list[tuple[str, Array, Array]]:
        return self._series

    def box_marks(self, chart: StudyChart, boxes: Boxes) -> list[Mark]:
        """Also names the positions, and notes what an export of the plot's data should hold."""
        count, marks, self._series = len(boxes.labels), [], []
        self.set_ticks(list(enumerate(boxes.labels)))
        offsets, width = _side_by_side(len(boxes.boxes), count)
        for number, (name, row) in enumerate(zip(chart.names, boxes.boxes, strict=True)):
            present = [(k, box) for k, box in enumerate(row) if box is not None]
            marks += _boxes([(k + offsets[number], box) for k, box in present], width, name, number)
            for part in ("low", "lower_quartile", "median", "upper_quartile", "high"):
                values = np.array([getattr(box, part) for _, box in present])
                self._series.append((f"{name} {part}", np.array([k for k, _ in present]), values))
        return marks


class CoefficientChart(BoxPlot):
    def show_chart(self, chart: StudyChart, truth_shown: bool) -> None:
        boxes = chart.boxes
        if boxes is None or boxes.truth is None:
            return
        marks, places = self.box_marks(chart, boxes), np.arange(len(boxes.labels))
        if truth_shown:
            x = (places[:, None] + [-0.45, 0.45, np.nan]).ravel()
            marks.insert(0, Line(x, np.repeat(boxes.truth, 3), name="truth", colour="truth", style="dash"))
            self._series.append(("truth", places, boxes.truth))
        view, beyond = _range_of(boxes)
        if beyond:
            text = f"{counted(beyond, 'outlier')} out of view"
            marks.append(Text(-0.5, view[1], text, colour="muted", anchor=(0, 0), offset=(6, 4)))
        self.set_title(chart.title)
        self.set_labels("", "Value")
        self.set_view((-0.5, len(places) - 0.5), view)
        self.draw(marks)


class ErrorChart(BoxPlot):
    """The lengths double from each position to the next, so the axis is logarithmic too."""

    def show_chart(self, chart: StudyChart, truth_shown: bool) -> None:
        if (boxes := chart.boxes) is None:
            return
        marks, count = self.box_marks(chart, boxes), len(boxes.labels)
        offsets, _ = _side_by_side(len(boxes.boxes), count)
        medians = np.array([[np.nan if box is None else box.median for box in row] for row in boxes.boxes])
        for number, row in enumerate(medians):
            marks.append(Line(np.arange(count) + offsets[number], row, colour=number, width=1.5))
        inexact = medians[:, -1][medians[:, -1] > _EXACT]
        if count > 1 and len(inexact):
            lengths = np.array(sorted(chart.result.study.lengths))
            slope = inexact.min() * np.sqrt(lengths[-1] / lengths)
            marks.insert(0, Line(np.arange(count), slope, name="1/√N", colour="axis", style="dot"))
        self.set_title(chart.title)
        self.set_labels("Samples N", "Relative error")
        self.set_log(y=True)
        self.set_view((-0.5, count - 0.5), None)
        self.draw(marks)


class EnvelopeChart(BodePlot):
    def show_chart(self, chart: StudyChart, truth_shown: bool) -> None:
        curves = [curve for curve in chart.curves if truth_shown or curve.colour != "truth"]
        edges = [edge for curve in curves for edge in (*(curve.magnitude_band or ()), curve.magnitude)]
        angles = [edge for curve in curves for edge in (*(curve.phase_band or ()), curve.phase)]
        self.set_title(chart.title)
        self.set_ranges(_enclosing(edges, 1.0), _enclosing(angles, 5.0))
        self.draw(curves)


class CloudChart(PoleZeroPlot):
    def show_chart(self, chart: StudyChart, truth_shown: bool) -> None:
        self.set_title(chart.title)
        self.draw_roots(roots for roots in chart.roots if truth_shown or roots.cloud)


class ShareChart(QWidget):
    """A bar chart for each choice that the estimators make."""

    is_figure = True

    def __init__(self) -> None:
        super().__init__()
        self.plots: list[Plot] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.setAccessibleName("Orders chosen")

    def show_chart(self, chart: StudyChart, truth_shown: bool) -> None:
        shown = chart.shares[:_MOST_SHARE_PLOTS]
        while len(self.plots) < len(shown):
            self.plots.append(Plot(y_label="Runs (%)"))
            self._grid.addWidget(self.plots[-1], *divmod(len(self.plots) - 1, 2))
        for position, plot in enumerate(self.plots):
            plot.setVisible(position < len(shown))
        for plot, shares in zip(self.plots, shown, strict=False):
            _draw_shares(plot, shares, chart.names, shares.truth if truth_shown else "")

    def set_stale(self, stale: bool) -> None:
        for plot in self.plots:
            plot.set_stale(stale)


def _draw_shares(plot: Plot, shares: Shares, names: tuple[str, ...], truth: str) -> None:
    places, marks = np.arange(len(shares.labels)), list[Mark]()
    offsets, width = _side_by_side(len(shares.percents), len(places))
    for offset, (number, percents) in zip(offsets, shares.percents.items(), strict=True):
        marks.append(Bars(places + offset, percents, width=width, name=names[number], colour=number))
        marks += [
            Text(x, percent, f"{percent:.3g}" if percent < 1 else f"{percent:.0f}", anchor=(0.5, 1.0))
            for x, percent in zip(places + offset, percents, strict=True)
            if percent
        ]
    plot.set_title(shares.title)
    plot.set_ticks(
        [(k, f"{label} (true)" if label == truth else label) for k, label in enumerate(shares.labels)]
    )
    plot.set_view((-0.5, len(places) - 0.5), (0.0, 118.0))
    plot.draw(marks)


def _side_by_side(members: int, groups: int) -> tuple[Array, float]:
    """The offset of each member of a group, and their width. A lone group does not fill the plot."""
    step = min(_GROUP_WIDTH / members, 0.16 * groups)
    return (np.arange(members) - (members - 1) / 2) * step, 0.8 * step


def _boxes(boxes: list[tuple[float, BoxSummary]], width: float, name: str, colour: int) -> list[Mark]:
    half, gap = width / 2, [(np.nan, np.nan)]
    fills, frames, medians, outliers = [], [], [], []
    for x, box in boxes:
        lower, upper = box.lower_quartile, box.upper_quartile
        corners = [(x - half, lower), (x + half, lower), (x + half, upper), (x - half, upper)]
        fills += corners + gap
        frames += corners + corners[:1] + gap
        for edge, end in ((lower, box.low), (upper, box.high)):
            frames += [(x, edge), (x, end), *gap, (x - half / 2, end), (x + half / 2, end), *gap]
        medians += [(x - half, box.median), (x + half, box.median), *gap]
        outliers += [(x, value) for value in box.outliers]

    def columns(points: list[tuple[float, float]]) -> tuple[Array, Array]:
        x, y = np.reshape(points, (-1, 2)).T
        return x, y

    return [
        Area(*columns(fills), colour=colour, opacity=0.25),
        Line(*columns(frames), colour=colour, width=1.3),
        Line(*columns(medians), name=name, colour=colour, width=3.0),
        Points(*columns(outliers), colour=colour, symbol="plus", size=7, width=1.2),
    ]


def _range_of(boxes: Boxes) -> tuple[tuple[float, float], int]:
    """The range that holds the truth, the whiskers and the nearer outliers, and how many it leaves out."""
    present = [box for row in boxes.boxes for box in row if box is not None]
    ends = np.array(
        [*(() if boxes.truth is None else boxes.truth), *(v for b in present for v in (b.low, b.high))]
    )
    outliers = np.concatenate([np.zeros(0), *(box.outliers for box in present)])
    reach = max(np.ptp(ends), 0.1 * np.abs(ends).max()) or 1.0
    near = (outliers >= ends.min() - reach / 2) & (outliers <= ends.max() + reach / 2)
    shown = np.append(ends, outliers[near])
    return (float(shown.min() - reach / 15), float(shown.max() + reach / 15)), int(np.sum(~near))


def _enclosing(curves: list[Array | None], margin: float) -> tuple[float, float] | None:
    values = np.concatenate([np.zeros(0), *(curve for curve in curves if curve is not None)])
    return (float(values.min() - margin), float(values.max() + margin)) if len(values) else None
