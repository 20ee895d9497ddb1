"""Paints marks with a QPainter, in pixels, the same way on the screen and on paper."""

from dataclasses import dataclass, field
from functools import singledispatch

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter, QPolygonF

from lowrank_gui.views.plots.marks import (
    Area,
    BandMark,
    Bars,
    Guide,
    Heat,
    Line,
    Mark,
    Points,
    Symbol,
    Text,
    as_columns,
)
from lowrank_gui.views.plots.scales import Scale
from lowrank_gui.views.plots.strokes import polygon, stretches, stroke
from lowrank_gui.views.theme import theme

_CORNERS = {
    "square": ((-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)),
    "diamond": ((0, -1.15), (1.15, 0), (0, 1.15), (-1.15, 0)),
    "triangle": ((0, -1.1), (1.1, 0.8), (-1.1, 0.8)),
}


@dataclass(frozen=True)
class Canvas:
    """A painter, the rectangle to paint in, and the scales from data to its pixels."""

    painter: QPainter
    frame: QRectF
    x: Scale
    y: Scale
    quick: bool = False
    labels: list[QRectF] = field(default_factory=list)
    """Where texts have been painted so far."""


@singledispatch
def paint_mark(mark: Mark, canvas: Canvas) -> None:
    raise TypeError(f"no way to paint a {type(mark).__name__}")


@paint_mark.register
def _line(mark: Line, canvas: Canvas) -> None:
    pen = theme().pen(mark.colour, mark.width, mark.style, mark.opacity)
    x = canvas.x(mark.x)
    for y in canvas.y(as_columns(mark.y)).T:
        stroke(canvas.painter, x, y, pen, canvas.quick)


@paint_mark.register
def _points(mark: Points, canvas: Canvas) -> None:
    if not np.size(mark.x):
        return
    painter, radius = canvas.painter, mark.size * theme().scale / 2
    if mark.symbol == "dot":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme().colour(mark.colour, mark.opacity))
    else:
        painter.setPen(theme().pen(mark.colour, mark.width, opacity=mark.opacity))
        painter.setBrush(Qt.BrushStyle.NoBrush)
    x, near = canvas.x(mark.x), canvas.frame.adjusted(-radius, -radius, radius, radius)
    for y in canvas.y(as_columns(mark.y)).T:
        seen = (x >= near.left()) & (x <= near.right()) & (y >= near.top()) & (y <= near.bottom())
        for across, down in zip(x[seen].tolist(), y[seen].tolist(), strict=True):
            _symbol(painter, mark.symbol, across, down, radius)


def _symbol(painter: QPainter, symbol: Symbol, x: float, y: float, radius: float) -> None:
    if symbol in ("dot", "circle"):
        painter.drawEllipse(QPointF(x, y), radius, radius)
    elif symbol == "cross":
        arm = 0.9 * radius
        painter.drawLine(QLineF(x - arm, y - arm, x + arm, y + arm))
        painter.drawLine(QLineF(x - arm, y + arm, x + arm, y - arm))
    elif symbol == "plus":
        painter.drawLine(QLineF(x - radius, y, x + radius, y))
        painter.drawLine(QLineF(x, y - radius, x, y + radius))
    else:
        painter.drawPolygon(QPolygonF([QPointF(x + a * radius, y + b * radius) for a, b in _CORNERS[symbol]]))


def _fill_with(mark: Mark, painter: QPainter) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme().colour(mark.colour, mark.opacity))


@paint_mark.register
def _bars(mark: Bars, canvas: Canvas) -> None:
    _fill_with(mark, canvas.painter)
    x = np.asarray(mark.x, float)
    base = float(np.nan_to_num(canvas.y(mark.base), nan=canvas.frame.bottom()))
    edges = np.column_stack([canvas.x(x - mark.width / 2), canvas.x(x + mark.width / 2), canvas.y(mark.y)])
    for left, right, top in edges[np.isfinite(edges).all(axis=1)].tolist():
        canvas.painter.drawRect(QRectF(left, top, max(right - left, 1.0), base - top).normalized())


@paint_mark.register
def _area(mark: Area, canvas: Canvas) -> None:
    _fill_with(mark, canvas.painter)
    x, y = canvas.x(mark.x), canvas.y(mark.y)
    for run in stretches(np.isfinite(x + y)):
        canvas.painter.drawPolygon(polygon(x[run], y[run]))


@paint_mark.register
def _band(mark: BandMark, canvas: Canvas) -> None:
    _fill_with(mark, canvas.painter)
    x = canvas.x(mark.x)
    for low, high in zip(canvas.y(as_columns(mark.low)).T, canvas.y(as_columns(mark.high)).T, strict=True):
        for run in stretches(np.isfinite(x + low + high)):
            outline = polygon(np.append(x[run], x[run][::-1]), np.append(low[run], high[run][::-1]))
            canvas.painter.drawPolygon(outline)


@paint_mark.register
def _heat(mark: Heat, canvas: Canvas) -> None:
    """One column of the picture for each pixel, so that uneven and logarithmic steps need no cells."""
    x, frame = np.nan_to_num(canvas.x(mark.x), nan=-1e6), canvas.frame
    left, right = max(frame.left(), x[0]), min(frame.right(), x[-1])
    if right - left < 1:
        return
    nearest = np.searchsorted((x[1:] + x[:-1]) / 2, np.linspace(left, right, int(right - left) + 1))
    values = np.nan_to_num(mark.values[nearest]).T
    top, bottom = (float(canvas.y(y)) for y in (-0.5, len(values) - 0.5))
    values = values if top < bottom else values[::-1]
    shades = np.array([theme().colour(key).getRgb() for key in (mark.colour, mark.opposite)], np.uint8)
    pixels = np.ascontiguousarray(shades[(values < 0).astype(int)])
    pixels[..., 3] = 255 * np.minimum(np.abs(values), 1.0)
    image = QImage(pixels.data, pixels.shape[1], len(pixels), QImage.Format.Format_RGBA8888)
    canvas.painter.drawImage(QRectF(left, min(top, bottom), right - left, abs(bottom - top)), image.copy())


@paint_mark.register
def _guide(mark: Guide, canvas: Canvas) -> None:
    frame = canvas.frame
    canvas.painter.setPen(theme().pen(mark.colour, mark.width, mark.style, mark.opacity))
    if mark.x is not None and np.isfinite(x := float(canvas.x(mark.x))):
        canvas.painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()))
    if mark.y is not None and np.isfinite(y := float(canvas.y(mark.y))):
        canvas.painter.drawLine(QLineF(frame.left(), y, frame.right(), y))


@paint_mark.register
def _text(mark: Text, canvas: Canvas) -> None:
    x, y, frame = float(canvas.x(mark.x)), float(canvas.y(mark.y)), canvas.frame
    if not np.isfinite(x + y) or not frame.adjusted(-2, -2, 2, 2).contains(x, y):
        return
    font = theme().font(0.9, mark.bold)
    size = QFontMetricsF(font).size(0, mark.text)
    left = x + mark.offset[0] * theme().scale - mark.anchor[0] * size.width()
    top = y + mark.offset[1] * theme().scale - mark.anchor[1] * size.height()
    left = max(frame.left() + 2, min(left, frame.right() - size.width() - 2))
    top = max(frame.top(), min(top, frame.bottom() - size.height()))
    if (box := _clear_place(QRectF(QPointF(left, top), size), canvas)) is None:
        return
    canvas.labels.append(box)
    canvas.painter.setFont(font)
    canvas.painter.setPen(theme().colour(mark.colour, mark.opacity))
    canvas.painter.drawText(box, Qt.TextFlag.TextDontClip, mark.text)


def _clear_place(box: QRectF, canvas: Canvas) -> QRectF | None:
    """The nearest place within two lines that no earlier text takes. Further off it would mislead."""
    for lines in (0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2):
        moved = box.translated(0, lines * box.height())
        inside = canvas.frame.top() <= moved.top() and moved.bottom() <= canvas.frame.bottom()
        if (inside or not lines) and not any(map(moved.adjusted(0, 1, 0, -1).intersects, canvas.labels)):
            return moved
    return None


def paint_sample(mark: Mark, painter: QPainter, box: QRectF) -> None:
    """Paint a mark's sample in the legend."""
    middle = box.center()
    if isinstance(mark, Line | Guide):
        painter.setPen(theme().pen(mark.colour, mark.width, mark.style, max(mark.opacity, 0.6)))
        painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
    elif isinstance(mark, Points):
        sample = Points(
            np.zeros(1),
            np.zeros(1),
            colour=mark.colour,
            symbol=mark.symbol,
            size=min(max(mark.size, 6), 11),
            width=mark.width,
            opacity=max(mark.opacity, 0.45),
        )
        across, down = Scale(-1, 1, box.left(), box.right()), Scale(-1, 1, box.top(), box.bottom())
        _points(sample, Canvas(painter, box, across, down))
    else:
        _fill_with(mark, painter)
        painter.drawRect(box.adjusted(2, box.height() / 5, -2, -box.height() / 5))
