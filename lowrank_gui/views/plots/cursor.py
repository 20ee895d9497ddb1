"""A vertical line that follows the mouse, with a box of readings beside it."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter
from PySide6.QtWidgets import QWidget

from lowrank_gui.presenters.curves import Colour
from lowrank_gui.views.theme import theme

if TYPE_CHECKING:
    from lowrank_gui.views.plots.plot import Plot

_PADDING = 5


class Cursor(QWidget):
    """It lies over the plot and is no part of it, so it is never exported."""

    def __init__(self, plot: "Plot") -> None:
        super().__init__(plot)
        self.rows: list[tuple[Colour, str]] = []
        self._x = 0.0
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def show_at(self, x: float, rows: list[tuple[Colour, str]]) -> None:
        """Put the line at the data value ``x``."""
        plot: Any = self.parentWidget()
        self._x, self.rows = x, rows
        self.setGeometry(plot.box.sceneBoundingRect().toRect())
        self.show()
        self.update()

    def line_position(self) -> float:
        """The line's x in the plot's pixels."""
        plot: Any = self.parentWidget()
        return float(plot.pixel_of(self._x, 1.0).x())

    def paintEvent(self, event: Any) -> None:
        x = self.line_position() - self.x()
        font = theme().font(0.9)
        metrics = QFontMetricsF(font)
        room = max(x, self.width() - x) - 4 * _PADDING
        rows = self.rows[: max(1, int((self.height() - 3 * _PADDING) / metrics.height()))]
        texts = [metrics.elidedText(text, Qt.TextElideMode.ElideRight, room) for _, text in rows]
        width = max(metrics.horizontalAdvance(text) for text in texts) + 2 * _PADDING
        left = x + _PADDING if x < self.width() / 2 else x - _PADDING - width
        with QPainter(self) as painter:
            painter.setPen(theme().colour("axis"))
            painter.drawLine(QLineF(x, 0, x, self.height()))
            painter.setPen(theme().colour("border"))
            painter.setBrush(theme().colour("surface", 0.92))
            painter.drawRect(QRectF(left, _PADDING, width, len(rows) * metrics.height() + _PADDING))
            painter.setFont(font)
            for index, ((colour, _), text) in enumerate(zip(rows, texts, strict=True)):
                painter.setPen(theme().colour(colour))
                baseline = 1.5 * _PADDING + index * metrics.height() + metrics.ascent()
                painter.drawText(QPointF(left + _PADDING, baseline), text)
