"""Step or impulse responses, with a plot for each entry of a block."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from lowrank_gui.core.wording.response import time_unit
from lowrank_gui.presenters.curves import TimeCurve, TimePanel
from lowrank_gui.views.plots.cursor import Cursor
from lowrank_gui.views.plots.marks import BandMark, Guide, Line, Mark, Points, Text
from lowrank_gui.views.plots.plot import Plot, Range
from lowrank_gui.views.plots.scales import number_text
from lowrank_gui.views.widgets.text import plain_tip

_UNIT = re.compile(r"(?<=\S) \([^()]*\)$")
_MOST_DOTS = 40
"""A response of no more samples than this shows each of them."""


class TimeGrid(QWidget):
    """A row for each output and a column for each input. A click on one of several gives its entry."""

    is_figure = True
    entry_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.panels: tuple[TimePanel, ...] = ()
        self._made: list[tuple[Plot, Cursor]] = []
        self._unit = ("s", 1.0)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)

    @property
    def plots(self) -> list[Plot]:
        return [plot for plot, _ in self._made]

    def draw(
        self,
        panels: Sequence[TimePanel],
        labels: tuple[Sequence[str], Sequence[str]] = ((), ()),
        title: str = "",
        timed: bool = True,
        record: float = np.inf,
    ) -> None:
        """``record`` is the length of the record in seconds, which is marked where a response outlasts it."""
        moved = [one.entry for one in panels] != [one.entry for one in self.panels]
        self.panels = tuple(panels)
        self.setAccessibleName(title)
        rows, columns = (list(dict.fromkeys(one.entry[k] for one in panels)) for k in (0, 1))
        if moved:
            self._arrange(len(columns))
        if not panels:
            return
        time = panels[0].curves[-1].time
        self._unit = name, size = time_unit(time[-1], timed)
        for index, (plot, panel) in enumerate(zip(self.plots, panels, strict=True)):
            output, source = labels[0][panel.entry[0]], labels[1][panel.entry[1]]
            alone, last = len(panels) == 1, panel.entry[0] == rows[-1]
            bare = " → ".join(_UNIT.sub("", name) for name in (source, output))
            plot.set_title(f"{title}: {source} → {output}" if alone else bare)
            plot.setAccessibleName(f"{title}: {source} → {output}")
            plot.legend_shown = alone or (index == 0 and len(panel.curves) > 1)
            plot.set_labels(f"Time ({name})" if last else "", output if alone else "")
            plot.x_axis.show_values(last)
            plot.setToolTip("" if alone else plain_tip(panel.text))
            limits = _range([one for one in panels if one.entry[0] == panel.entry[0]], panel)
            plot.draw(self._marks(panel, limits, record, alone))
            plot.set_view((time[0] / size, time[-1] / size), limits)

    def set_stale(self, stale: bool) -> None:
        for plot, _ in self._made:
            plot.set_stale(stale)

    def reset_view(self) -> None:
        for plot in self.plots:
            plot.reset_view()

    def _arrange(self, columns: int) -> None:
        while len(self._made) < len(self.panels):
            plot, index = Plot(parent=self), len(self._made)
            plot.setMinimumSize(90, 50)
            plot.y_axis.least_digits = 5
            cursor = Cursor(plot)
            plot.hovered.connect(partial(self._read, index))
            plot.left.connect(cursor.hide)
            plot.clicked.connect(partial(self._click, index))
            self._made.append((plot, cursor))
        for index, (plot, _) in enumerate(self._made):
            self._grid.removeWidget(plot)
            plot.setVisible(index < len(self.panels))
            if index < len(self.panels):
                self._grid.addWidget(plot, *divmod(index, columns))
            else:
                plot.deleteLater()
        del self._made[len(self.panels) :]
        rows = len(self.panels) // max(columns, 1)
        for row in range(self._grid.rowCount()):
            # The last row also holds the time axis.
            self._grid.setRowStretch(row, (row < rows) * (10 + rows * (row == rows - 1)))
        self.reset_view()

    def _marks(self, panel: TimePanel, limits: Range, record: float, alone: bool) -> list[Mark]:
        size, end = self._unit[1], panel.curves[-1].time[-1]
        marks: list[Mark] = [Guide(y=0.0, style="solid", colour="border")]
        for curve in panel.curves:
            if curve.width is not None:
                edges = curve.values - curve.width, curve.values + curve.width
                marks.append(BandMark(curve.time / size, *edges, name=curve.name, colour=curve.colour))
        if record < end:
            marks.append(
                Guide(x=record / size, name="length of the record" if alone else "", colour="undecided")
            )
        for curve in panel.curves:
            width = 2.0 if curve.style != "dash" else 1.5
            time = curve.time / size
            marks.append(
                Line(time, curve.values, name=curve.name, colour=curve.colour, width=width, style=curve.style)
            )
            if len(time) <= _MOST_DOTS and curve.style == "solid":
                marks.append(Points(time, curve.values, colour=curve.colour, size=5))
        if panel.gain and not alone:
            high = bool(panel.curves[-1].values[-1] < (limits[0] + limits[1]) / 2)
            marks.append(
                Text(end / size, limits[high], panel.gain, anchor=(1.0, float(not high)), offset=(-3.0, 0.0))
            )
        return marks

    def _read(self, index: int, x: float, y: float) -> None:
        if len(self.panels) == 1:
            name, size = self._unit
            rows = [(curve.colour, _reading(curve, x * size)) for curve in reversed(self.panels[0].curves)]
            self._made[index][1].show_at(x, [("muted", f"{number_text(x)} {name}"), *rows])

    def _click(self, index: int, x: float, y: float) -> None:
        if len(self.panels) > 1:
            self.entry_clicked.emit(self.panels[index].entry)


def _reading(curve: TimeCurve, time: float) -> str:
    return f"{number_text(float(np.interp(time, curve.time, curve.values)), 3)}  {curve.name}"


def _range(row: list[TimePanel], panel: TimePanel) -> Range:
    """An entry that is round-off beside the others of its output is drawn on their scale, as zero."""
    own, whole = _limits([panel]), _limits(row)
    low, high = own if own[1] - own[0] > 1e-9 * (whole[1] - whole[0]) else whole
    margin = 0.07 * (high - low) or 1.0
    return low - margin, high + margin


def _limits(panels: list[TimePanel]) -> Range:
    """The curves with zero. A band may widen that by as much again, and is cut off beyond."""
    curves = [curve for panel in panels for curve in panel.curves]
    values = np.nan_to_num(np.concatenate([[0.0], *(curve.values for curve in curves)]), posinf=0, neginf=0)
    low, high = float(values.min()), float(values.max())
    edges = [c.values + side * c.width for c in curves if c.width is not None for side in (-1, 1)]
    reach = np.clip(np.nan_to_num(np.concatenate([values, *edges])), 2 * low - high, 2 * high - low)
    return float(reach.min()), float(reach.max())
