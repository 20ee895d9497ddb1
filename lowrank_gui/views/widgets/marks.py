"""The round status marks. Each has its own shape inside, so colour is never the only sign."""

from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from lowrank_gui.views.theme import theme

Level = Literal["ok", "info", "warning", "error"]

_COLOURS = {"ok": "good", "info": "accent", "warning": "undecided", "error": "bad"}
_STROKES: dict[Level, list[list[tuple[float, float]]]] = {
    "ok": [[(-0.42, 0.02), (-0.12, 0.34), (0.44, -0.3)]],
    "info": [[(0, -0.08), (0, 0.48)], [(0, -0.48), (0, -0.47)]],
    "warning": [[(0, -0.48), (0, 0.08)], [(0, 0.47), (0, 0.48)]],
    "error": [[(-0.34, -0.34), (0.34, 0.34)], [(-0.34, 0.34), (0.34, -0.34)]],
}


def level_colour(level: Level, soft: bool = False) -> QColor:
    """The colour of a mark, or the ``soft`` tint behind its text."""
    return theme().colour(_COLOURS[level] + ("_soft" if soft else ""))


def paint_mark(painter: QPainter, square: QRectF, level: Level) -> None:
    centre, radius = square.center(), square.height() / 2
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(level_colour(level))
    painter.drawEllipse(centre, radius, radius)
    painter.setPen(
        QPen(theme().colour("surface"), radius / 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
    )
    for stroke in _STROKES[level]:
        painter.drawPolyline([centre + QPointF(x, y) * radius for x, y in stroke])
    painter.restore()
