"""Every piece of text that a window paints, with its true size and place, and what is wrong with them."""

from itertools import combinations
from typing import NamedTuple
from unittest.mock import patch

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF
from PySide6.QtGui import QFontInfo, QFontMetricsF, QPaintDevice, QPaintEngine, QPainter, QRegion
from PySide6.QtWidgets import QLabel, QScrollBar, QWidget

from lowrank_gui.views.plots.kept import KeptPixels


class Writing(NamedTuple):
    """``ink`` is in the window's pixels. ``room`` is the part of the window that it is clipped to."""

    text: str
    pixels: float
    ink: QRectF
    room: QRectF


class _Engine(QPaintEngine):
    def __init__(self):
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self.found = []

    def drawTextItem(self, point, item):
        painter, font = self.painter(), item.font()
        if text := item.text().strip():
            place = painter.combinedTransform()
            ink = place.mapRect(QFontMetricsF(font).tightBoundingRect(item.text()).translated(point))
            clip = place.mapRect(painter.clipBoundingRect()) if painter.hasClipping() else None
            self.found.append(
                (text, QFontInfo(font).pixelSize() * abs(place.determinant()) ** 0.5, ink, clip)
            )

    def begin(self, device):
        return True

    def end(self):
        return True

    def type(self):
        return QPaintEngine.Type.User

    def _ignore(self, *_):
        pass

    updateState = drawPath = drawPixmap = drawImage = drawTiledPixmap = _ignore
    drawPolygon = drawLines = drawRects = drawEllipse = drawPoints = _ignore


class _Paper(QPaintDevice):
    def __init__(self, like):
        super().__init__()
        self.engine, self._like = _Engine(), like

    def paintEngine(self):
        return self.engine

    def metric(self, metric):
        return self._like.metric(metric)


def writings(window):
    """Each widget is painted by itself, so that its text can be held against its own edges."""
    found = []
    with patch.object(KeptPixels, "paint", lambda self, painter, area, state, draw: draw(painter)):
        for widget in filter(QWidget.isVisible, window.findChildren(QWidget)):
            paper, corner = _Paper(window), QPointF(widget.mapTo(window, QPoint()))
            with QPainter(paper) as painter:
                QWidget.render(widget, painter, QPoint(), QRegion(), QWidget.RenderFlag(0))
            seen = QRectF(_in_sight(widget, window))
            for text, pixels, ink, clip in paper.engine.found:
                room = seen if clip is None else seen & clip.translated(corner)
                found.append(Writing(text, pixels, ink.translated(corner), room))
    return found


def _in_sight(widget, window):
    area = window.rect()
    while widget is not window:
        area &= QRect(widget.mapTo(window, QPoint()), widget.size())
        widget = widget.parentWidget()
    return area


def faults(window, least_pixels):
    """Text that is small, cut off, shortened or on top of other text, and anything that scrolls."""
    written = writings(window)
    found = [f"{one.text!r} is {one.pixels:.0f} px" for one in written if one.pixels < least_pixels]
    found += [
        f"{one.text!r} is cut" for one in written if not one.room.adjusted(-1, -1, 1, 1).contains(one.ink)
    ]
    found += [f"{one.text!r} is shortened" for one in written if "…" in one.text]
    found += [
        f"{one.text!r} overlaps {other.text!r}"
        for one, other in combinations(written, 2)
        if one.ink.adjusted(1, 1, -1, -1).intersects(other.ink.adjusted(1, 1, -1, -1))
    ]
    found += [
        f"{bar.parent().parent()} scrolls" for bar in window.findChildren(QScrollBar) if bar.isVisible()
    ]
    found += [
        f"{label.text()!r} lacks a line"
        for label in window.findChildren(QLabel)
        if label.isVisible() and label.wordWrap() and label.heightForWidth(label.width()) > label.height()
    ]
    return found
