"""The tab Drift: a zero's radius along the record."""

import numpy as np
from PySide6.QtWidgets import QSpinBox

from lowrank_gui.controllers.signals import SignalsController
from lowrank_gui.presenters.signals.drifting import Drifting
from lowrank_gui.views.pages.signals.tab import SignalsTab, yielding
from lowrank_gui.views.pages.signals.traces import shading
from lowrank_gui.views.plots.marks import BandMark, Guide, Line, Mark, Points
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

_HOW = (
    "Each point is a fit of one window, with the model's y1 and orders. It shows the nearest zero, with "
    "a 95 % band."
)


class DriftTab(SignalsTab):
    task = "drift"

    def __init__(self, controller: SignalsController) -> None:
        super().__init__(controller)
        self.zeros, self.length = Choices("Zero", "The zero that is followed", 320), QSpinBox()
        self.plot, self.summary = Plot(y_label="Radius |z|"), PlainLabel()
        self.length.setRange(20, 100_000_000)
        self.length.setSuffix(" samples")
        self.length.setStepType(QSpinBox.StepType.AdaptiveDecimalStepType)
        self.length.setKeyboardTracking(False)
        self.column.addLayout(row("Zero", self.zeros, "Window", self.length, None))
        self.column.addWidget(self.summary)
        self.column.addWidget(yielding(self.plot), 1)
        self.column.addWidget(PlainLabel(_HOW, muted=True))
        self.zeros.chosen.connect(lambda zero: controller.wish(zero=zero))
        self.length.valueChanged.connect(lambda samples: controller.wish(window=samples))

    def show_answer(self, answer: Drifting) -> None:
        axis, track, wishes = answer.record.axis, answer.track, self.controller.wishes
        chosen = wishes.zero if wishes.zero in answer.choices else answer.chosen
        self.zeros.offer([(one, one.title) for one in answer.choices], chosen)
        if self.length.value() != (length := wishes.window or answer.fits.length):
            self.length.blockSignals(True)
            self.length.setValue(length)
            self.length.blockSignals(False)
        self.summary.setText(answer.summary)
        x, end = answer.fits.middles * axis.step, answer.record.y.samples
        low, high = np.maximum(track.radius - track.reach, 0.0), track.radius + track.reach
        known = np.append(track.radius[np.isfinite(track.radius)], 1.0)
        bottom, top = known.min(), min(known.max(), 3 * np.median(known) + 1)
        margin = 0.25 * (top - bottom) or 0.1
        marks: list[Mark] = [
            Guide(y=1.0, name="unit circle", colour="text"),
            BandMark(x, low, high, name="radius"),
            Line(x, track.radius, name="radius"),
            Points(x, track.radius),
        ]
        if answer.crossing:
            first, last = answer.crossing
            marks.insert(0, shading([(first * axis.step, last * axis.step)], -1.0, top + 10 * margin))
        self.plot.set_title(f"The zero near {answer.chosen.title}")
        self.plot.set_labels(axis.label)
        self.plot.set_ticks(axis.ticks(0, end, 8))
        self.plot.set_view((0.0, end * axis.step), (max(0.0, bottom - margin), top + margin))
        self.plot.draw(marks)
