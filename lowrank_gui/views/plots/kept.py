"""The pixels of a part that seldom changes."""

import math
from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap

from lowrank_gui.views.theme import theme


class KeptPixels:
    """Axes and legends touch the data's frame, so Qt has them painted with every frame of a drag.

    Qt's own cache of an item is no help: it keeps old pixels when an item that overhangs the view is resized.
    """

    def __init__(self) -> None:
        self.enabled = True
        self._key: object = None
        self._pixels = QPixmap()

    def paint(self, painter: QPainter, area: QRectF, state: object, draw: Callable[[QPainter], None]) -> None:
        """Paint ``area``, calling ``draw`` only if it, the theme or ``state`` has changed."""
        if not self.enabled:
            draw(painter)
            return
        ratio, origin = painter.device().devicePixelRatioF(), painter.worldTransform().map(area.topLeft())
        # On whole device pixels, or the text would be blurred or shifted.
        area = area.adjusted(-(origin.x() * ratio % 1) / ratio, -(origin.y() * ratio % 1) / ratio, 0, 0)
        key = (state, area.getRect(), ratio, theme().dark, theme().scale)
        if key != self._key:
            self._key = key
            size = (max(1, math.ceil(length * ratio)) for length in (area.width(), area.height()))
            self._pixels = QPixmap(*size)
            self._pixels.setDevicePixelRatio(ratio)
            self._pixels.fill(Qt.GlobalColor.transparent)
            with QPainter(self._pixels) as inner:
                inner.translate(-area.topLeft())
                draw(inner)
        painter.drawPixmap(area.topLeft(), self._pixels)
