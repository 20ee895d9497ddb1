"""Curves and bands along a record of any length."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lowrank_gui.core.tolerances import NORMAL_95
from lowrank_gui.presenters.signals.traces import Trace
from lowrank_gui.presenters.time_axis import TimeAxis
from lowrank_gui.views.plots.marks import BandMark, Line, Mark
from lowrank_gui.views.plots.plot import Plot


class TracePlot(Plot):
    """Only the samples in sight are drawn, thinned to the pixels with their peaks kept."""

    def __init__(self) -> None:
        super().__init__()
        self.traces: Sequence[Trace] = ()
        self._axis = TimeAxis("Sample")
        self._behind: Sequence[Mark] = ()
        self._subject: object = None
        self.box.sigXRangeChanged.connect(self._redraw)
        self.box.sigResized.connect(self._redraw)

    def show_traces(
        self,
        traces: Sequence[Trace],
        axis: TimeAxis,
        rows: tuple[int, int],
        label: str,
        behind: Sequence[Mark] = (),
        height: tuple[float, float] | None = None,
    ) -> None:
        """The view opens on the samples ``rows``, and unless ``height`` is given fits what they hold."""
        self.traces, self._axis, self._behind = traces, axis, behind
        unit = label[label.rfind("(") :] if label.endswith(")") else ""
        self.set_labels(axis.label, label if len(label) < 28 else unit)  # the title has a long name whole
        across = rows[0] * axis.step, max(rows[1] - 1, rows[0] + 1) * axis.step
        self.set_view(across, height or self._height(rows))
        if (subject := (across, label)) != self._subject:
            self._subject = subject
            self.reset_view()
        self._redraw()

    def show_message(self, message: str) -> None:
        self.traces, self._behind = (), ()
        self.set_title("")
        self.draw([], message)

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        """Every sample, not the thinned ones."""
        series = []
        for trace in self.traces:
            for name, part in ((trace.name, trace.values), (f"{trace.name}, standard error", trace.errors)):
                if part is not None:
                    values = part.levels[0][0][:, trace.column]
                    series.append((name, (trace.start + np.arange(len(values))) * self._axis.step, values))
        return series

    def _marks(self, trace: Trace, left: float, right: float, pixels: int) -> list[Mark]:
        where = [trace.column], left - trace.start, right - trace.start, pixels
        samples, values = trace.values.trace(*where)
        x, y, sparse = (samples + trace.start) * self._axis.step, values[:, 0], right - left < pixels
        width = (3.5 if trace.colour == "data" else 1.5) if sparse else 1.0
        line = Line(x, y, name=trace.name, colour=trace.colour, width=width)
        if trace.errors is None:
            return [line]
        reach = NORMAL_95 * trace.errors.trace(*where)[1][:, 0]
        low, high = y - reach, y + reach
        if len(x) > 1 and x[0] == x[1]:  # Thinned samples come as pairs of extremes.
            x, low, high = x[::2], np.fmin(low[::2], low[1::2]), np.fmax(high[::2], high[1::2])
        return [BandMark(x, low, high, colour=trace.colour), line]

    def _height(self, rows: tuple[int, int]) -> tuple[float, float]:
        parts = [mark.extent()[1] for trace in self.traces for mark in self._marks(trace, *rows, 200)]
        values = np.concatenate(parts)
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        margin = 0.08 * (high - low) or 1.0
        return low - margin, high + margin

    def _redraw(self) -> None:
        if not self.traces:
            return
        (left, right), step, pixels = self.box.viewRange()[0], self._axis.step, int(self.box.width())
        self.set_ticks(self._axis.ticks(left, right, pixels // 120))
        marks = [
            mark for trace in self.traces for mark in self._marks(trace, left / step, right / step, pixels)
        ]
        self.draw([*self._behind, *marks])


def shading(spans: Sequence[tuple[float, float]], low: float, high: float, name: str = "") -> BandMark:
    """Stretches of the x axis, tinted from ``low`` to ``high``."""
    x = np.array([[left, right, np.nan] for left, right in spans]).ravel()
    edges = np.full(len(x), low), np.full(len(x), high)
    return BandMark(x, *edges, colour="bad", opacity=0.16, bounds=False, name=name, legend=bool(name))
