"""A plot's title and legend. They sit above the data, so they never hide any, and are plain text."""

from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter
from PySide6.QtWidgets import QGraphicsWidget

from lowrank_gui.views.plots.kept import KeptPixels
from lowrank_gui.views.plots.marks import Mark
from lowrank_gui.views.plots.painting import paint_sample
from lowrank_gui.views.theme import theme

_MOST_ROWS = 3
_TEXT = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip


def _look(mark: Mark) -> tuple[object, ...]:
    traits = ("name", "colour", "opacity", "width", "style", "symbol", "size")
    return type(mark), *(getattr(mark, trait, None) for trait in traits)


class Header(QGraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self.kept = KeptPixels()
        self._arrangements = 0
        self.entries: list[Mark] = []
        self._placed: list[tuple[Mark | None, str, QRectF]] = []
        self.setMinimumWidth(0)
        self.setPreferredWidth(0)
        self.arrange()

    def set_entries(self, entries: list[Mark]) -> None:
        """During a drag only the values change, and the legend need not be painted again."""
        if list(map(_look, entries)) != list(map(_look, self.entries)):
            self.entries = entries
            self.arrange()

    def resizeEvent(self, event: Any) -> None:
        self.arrange()

    def arrange(self) -> None:
        """Flow the title and the entries into rows, and take the height that they need."""
        plain, bold = QFontMetricsF(theme().font(0.9)), QFontMetricsF(theme().font(0.95, bold=True))
        room, line = max(self.size().width(), 60.0), bold.height() + 2
        pieces: list[tuple[Mark | None, str]] = [(None, self.title)] if self.title else []
        pieces += [(mark, mark.name) for mark in self.entries]
        self._placed = []
        self._arrangements += 1
        left, row = 0.0, 0
        for index, (mark, text) in enumerate(pieces):
            metrics, sample = (plain, 1.6 * line) if mark else (bold, 0.0)
            text = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, room - sample)
            width = sample + metrics.horizontalAdvance(text)
            last_row = row == _MOST_ROWS - 1
            if left and left + width + (2 * line if last_row and index < len(pieces) - 1 else 0) > room:
                if last_row:
                    self._placed.append(
                        (None, f"+{len(pieces) - index}", QRectF(left, row * line, line, line))
                    )
                    break
                left, row = 0.0, row + 1
            self._placed.append((mark, text, QRectF(left, row * line, width, line)))
            left += width + 0.7 * line
        height = (row + 1) * line + 2 if pieces else 4
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        self.kept.paint(painter, self.boundingRect(), self._arrangements, self._draw)

    def _draw(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark, text, box in self._placed:
            if mark:
                paint_sample(mark, painter, QRectF(box.left(), box.top(), 1.35 * box.height(), box.height()))
                box = box.adjusted(1.6 * box.height(), 0, 0, 0)
            painter.setFont(theme().font(0.9) if mark else theme().font(0.95, bold=True))
            painter.setPen(theme().colour("text"))
            painter.drawText(box, _TEXT, text)
