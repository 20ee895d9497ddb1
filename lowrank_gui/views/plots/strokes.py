"""Polylines from arrays, and a quick way to stroke thick ones."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEngine, QPainter, QPen, QPolygonF

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data import runs


def polygon(x: Array, y: Array) -> QPolygonF:
    points: QPolygonF = pg.functions.create_qpolygonf(len(x))
    memory = pg.functions.ndarray_from_qpolygonf(points)
    memory[:, 0], memory[:, 1] = x, y
    return points


def stretches(finite: Array) -> list[slice]:
    """The stretches over which a boolean array is true."""
    if finite.all():
        return [slice(0, len(finite))] if len(finite) else []
    return [slice(start, stop) for start, stop in runs.stretches(finite)]


def stroke(painter: QPainter, x: Array, y: Array, pen: QPen, quick: bool) -> None:
    """Draw a curve given in pixels, broken at NaN.

    Qt's software rasteriser has a fast path for pens one device pixel wide only. With ``quick``, a thick
    curve is drawn as several thin ones side by side.
    """
    quick = (
        quick
        and pen.style() == Qt.PenStyle.SolidLine
        and painter.paintEngine().type() == QPaintEngine.Type.Raster
    )
    for run in stretches(np.isfinite(x) & np.isfinite(y)):
        if quick:
            _stroke_as_hairlines(painter, x[run], y[run], pen)
        else:
            painter.setPen(pen)
            painter.drawPolyline(polygon(x[run], y[run]))


def _stroke_as_hairlines(painter: QPainter, x: Array, y: Array, pen: QPen) -> None:
    ratio = painter.device().devicePixelRatioF()
    width = pen.widthF() * ratio
    hairline = QPen(pen.color(), 0)
    painter.setPen(hairline)
    if width <= 1.2 or len(x) < 2:
        painter.drawPolyline(polygon(x, y))
        return
    along_x, along_y = np.gradient(x), np.gradient(y)
    length = np.hypot(along_x, along_y) + 1e-12
    reach = (width - 1) / 2 / ratio
    for offset in np.linspace(-reach, reach, math.ceil((width - 1) / 0.6) + 1):
        painter.drawPolyline(polygon(x - offset * along_y / length, y + offset * along_x / length))
