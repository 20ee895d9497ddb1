"""An axis that paints its ticks and label as plain text in the theme's colours."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from lowrank_gui.views.plots.kept import KeptPixels
from lowrank_gui.views.plots.scales import Scale, Ticks, linear_ticks, log_ticks
from lowrank_gui.views.theme import theme

TYPE_SIZE = 0.9
_GAP = 4


class Axis(pg.AxisItem):
    """The left or bottom axis. pyqtgraph's own reads its label as HTML and lays out ticks slowly."""

    def __init__(self, orientation: str) -> None:
        self.text = ""
        self.angles = False
        self.fixed_ticks: Ticks | None = None
        self.least_digits = 4
        self.kept = KeptPixels()
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)  # it would set pyqtgraph's hidden label again at every new range

    @property
    def upright(self) -> bool:
        return bool(self.orientation == "left")

    def setLabel(self, text: str | None = None, units: str | None = None, *_: Any, **__: Any) -> None:
        self.text = f"{text} ({units})" if units else text or ""
        self.fit()

    def show_values(self, shown: bool) -> None:
        if shown != self.style["showValues"]:
            self.style["showValues"] = shown
            self.fit()

    def setRange(self, low: float, high: float) -> None:
        super().setRange(low, high)
        self.fit()

    def ticks(self) -> Ticks:
        """The ticks in view, in view coordinates."""
        low, high = sorted(self.range)
        if self.fixed_ticks is not None:
            return [tick for tick in self.fixed_ticks if low <= tick[0] <= high]
        line = theme().font(TYPE_SIZE).pixelSize()
        most = self.size().height() / (2.3 * line) if self.upright else self.size().width() / (4.6 * line)
        return log_ticks(low, high, most) if self.logMode else linear_ticks(low, high, most, self.angles)

    def fit(self) -> None:
        """Take the room that the ticks and the label need."""
        metrics = QFontMetricsF(theme().font(TYPE_SIZE))
        room = _GAP + (metrics.height() + 2 if self.text else 0)
        if self.upright:
            texts = ["0" * self.least_digits, *(text for _, text in self.ticks())]
            room += max(metrics.horizontalAdvance(text) for text in texts) + 2
            if round(room) != self.fixedWidth:
                self.setWidth(round(room))
        else:
            room += metrics.height() if self.style["showValues"] else 0
            if round(room) != self.fixedHeight:
                self.setHeight(round(room))
        self.update()

    def boundingRect(self) -> QRectF:
        spill = 30 * theme().scale
        box = QRectF(QPointF(0, 0), self.size())
        return box.adjusted(0, -spill, 0, spill) if self.upright else box.adjusted(-spill, 0, spill, 0)

    def paint(self, painter: QPainter, *_: Any) -> None:
        state = (self.text, self.style["showValues"], tuple(self.range), self.ticks())
        self.kept.paint(painter, self.boundingRect(), state, self._draw)

    def _draw(self, painter: QPainter) -> None:
        font = theme().font(TYPE_SIZE)
        painter.setFont(font)
        painter.setPen(theme().colour("muted"))
        metrics = QFontMetricsF(font)
        if self.style["showValues"]:
            (self._paint_left if self.upright else self._paint_bottom)(painter, metrics)
        width, height = self.size().width(), self.size().height()
        length = height if self.upright else width
        text = metrics.elidedText(self.text, Qt.TextElideMode.ElideMiddle, length + 24)
        start = (length - metrics.horizontalAdvance(text)) / 2
        painter.setPen(theme().colour("text"))
        if self.upright:
            painter.rotate(-90)
            painter.drawText(QPointF(start - height + min(start, 0), metrics.ascent()), text)
            painter.rotate(90)
        else:
            painter.drawText(QPointF(start, height - metrics.descent()), text)

    def _paint_left(self, painter: QPainter, metrics: QFontMetricsF) -> None:
        scale = Scale(self.range[0], self.range[1], self.size().height(), 0)
        for at, text in (tick for tick in self.ticks() if tick[1]):
            left = self.size().width() - _GAP - metrics.horizontalAdvance(text)
            baseline = min(scale.position(at) + metrics.capHeight() / 2, self.size().height() + 1)
            painter.drawText(QPointF(left, max(baseline, metrics.capHeight() - 1)), text)

    def _paint_bottom(self, painter: QPainter, metrics: QFontMetricsF) -> None:
        scale = Scale(self.range[0], self.range[1], 0, self.size().width())
        taken = -float("inf")
        for at, text in (tick for tick in self.ticks() if tick[1]):
            width = metrics.horizontalAdvance(text)
            left = min(scale.position(at) - width / 2, self.size().width() + 8 - width)
            if left > taken:
                painter.drawText(QPointF(left, _GAP + metrics.ascent() - 1), text)
                taken = left + width + _GAP
