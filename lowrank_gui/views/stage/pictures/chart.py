"""Any chart of ``presenters.charts``, with the slider of a design that has one."""

import numpy as np

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.presenters.charts.chart import Chart, Series
from lowrank_gui.views.pages.bench.knob import KnobSlider
from lowrank_gui.views.plots.marks import Bars, Guide, Line, Mark, Points, Symbol, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.stage.pictures.base import Picture

_SYMBOLS: dict[str, Symbol] = {"dots": "dot", "circles": "circle", "crosses": "cross"}
_WITH_TRUTH = ("fits", "closeup", "poles", "modes")


class ChartPicture(Picture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.knob = KnobSlider(controller.bench)
        self.column.insertWidget(0, self.knob)
        self.plot = self.hold(Plot())
        self._drawn: Chart | None = None
        self.follow(controller.charts.changed, controller.bench.changed)

    @property
    def draws_truth(self) -> bool:
        return self.setup.shown_picture in _WITH_TRUTH

    def draw(self) -> str | None:
        charts = self.controller.charts
        charts.update(self.setup.shown_picture, self.setup.sensor)
        if "slider" in self.setup.offer:
            self.knob.show_design()
        else:
            self.knob.hide()
        if (chart := charts.chart) is None:
            return charts.problem
        if chart is not self._drawn:
            self._drawn = chart
            _draw(self.plot, chart)
        self.plot.set_stale(charts.stale and not self.controller.bench.dragging)
        self.caption.setText(chart.caption)
        return None


def _draw(plot: Plot, chart: Chart) -> None:
    plot.set_title(chart.title)
    plot.set_labels(chart.x_label, chart.y_label)
    plot.set_log(y=chart.log_y)
    plot.box.setAspectLocked(chart.equal_scales)
    plot.set_ticks(chart.ticks)
    plot.y_axis.fixed_ticks = None if chart.y_ticks is None else list(chart.y_ticks)
    plot.y_axis.least_digits = 0 if chart.y_ticks == () else 4
    notes = [
        Text(note.x, note.y, note.text, colour=note.colour, anchor=(0.5, 1.0), offset=(0, -note.lift))
        for note in chart.notes
    ]
    plot.draw([*(Guide(y=level) for level in chart.levels), *map(_mark, chart.series), *notes])
    plot.set_view(chart.x_range, chart.y_range)
    plot.reset_view()
    plot.y_axis.fit()


def _mark(series: Series) -> Mark:
    x, y, name, colour = series.x, np.asarray(series.y), series.name, series.colour
    if series.form == "line":
        return Line(x, y, name=name, colour=colour, style=series.style, width=series.width)
    if series.form == "bars":
        return Bars(x, y, name=name, colour=colour)
    return Points(x, y, name=name, colour=colour, symbol=_SYMBOLS[series.form], size=5 * series.width)
