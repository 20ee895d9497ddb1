"""Any plot, or any widget that holds plots, as a picture for a paper or as a table."""

from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRect, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter, QRegion
from PySide6.QtWidgets import QWidget

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.atomic import atomic_write
from lowrank_gui.files.export.tables import Table
from lowrank_gui.views.theme import theme

_SCREEN_DPI = 96
_PNG_SCALE = 4


def plots_in(widget: QWidget) -> list[Any]:
    """The widget if it is a plot, else the plots that show in it."""
    if hasattr(widget, "paint_figure"):
        return [widget]
    children = widget.findChildren(QWidget)
    return [child for child in children if hasattr(child, "paint_figure") and child.isVisibleTo(widget)]


def _frames(widget: QWidget) -> tuple[list[tuple[Any, QRect]], QRect]:
    frames = [(plot, QRect(plot.mapTo(widget, QPoint()), plot.size())) for plot in plots_in(widget)]
    whole = QRect()
    for _, frame in frames:
        whole = whole.united(frame)
    return frames, whole if frames else getattr(widget, "figure_rect", widget.rect)()


def _paint(widget: QWidget, device: QPaintDevice, scale: float = 1.0) -> None:
    frames, whole = _frames(widget)
    with theme().on_paper(), QPainter(device) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(scale, scale)
        painter.fillRect(QRect(QPoint(), whole.size()), Qt.GlobalColor.white)
        for plot, frame in frames:
            plot.paint_figure(painter, QRectF(frame.translated(-whole.topLeft())))
        if not frames:
            widget.render(painter, QPoint(), QRegion(whole), QWidget.RenderFlag.DrawChildren)


def image_of(widget: QWidget, scale: int = _PNG_SCALE) -> QImage:
    image = QImage(_frames(widget)[1].size() * scale, QImage.Format.Format_RGB32)
    _paint(widget, image, scale)
    dots_per_metre = round(scale * _SCREEN_DPI / 0.0254)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    return image


def _write_png(widget: QWidget, buffer: QBuffer) -> None:
    image_of(widget).save(buffer, "PNG")  # type: ignore[call-overload]


def _write_svg(widget: QWidget, buffer: QBuffer) -> None:
    from PySide6.QtSvg import QSvgGenerator

    size = _frames(widget)[1].size()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default, SVG Tiny, cannot clip
    generator.setOutputDevice(buffer)
    generator.setResolution(_SCREEN_DPI)
    generator.setSize(size)
    generator.setViewBox(QRect(QPoint(), size))
    generator.setTitle(widget.accessibleName() or "Plot")
    generator.setDescription("Made with lowrank-gui")
    _paint(widget, generator)


def _write_pdf(widget: QWidget, buffer: QBuffer) -> None:
    inches = QSizeF(_frames(widget)[1].size()) / _SCREEN_DPI
    writer = QPdfWriter(buffer)
    writer.setResolution(_SCREEN_DPI)
    writer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setCreator("lowrank-gui")
    _paint(widget, writer)


_WRITERS = {".png": _write_png, ".svg": _write_svg, ".pdf": _write_pdf}


def image_bytes(widget: QWidget, suffix: str) -> bytes:
    """The content of a ``.png``, ``.svg`` or ``.pdf`` file, on white whatever the theme."""
    if suffix.lower() not in _WRITERS:
        raise LowRankError(f"A plot is saved as .png, .svg or .pdf, not as '{suffix}'.")
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    _WRITERS[suffix.lower()](widget, buffer)
    return bytes(buffer.data().data())


def save_image(widget: QWidget, path: Path) -> None:
    content = image_bytes(widget, path.suffix)
    with atomic_write(path) as stream:
        stream.write(content)


def plotted_table(widget: QWidget) -> Table:
    """The plotted series as columns. Neighbours that share their x values share an x column."""
    header: list[str] = []
    columns: list[Array] = []
    last_x = None
    for plot in plots_in(widget):
        for name, x, y in plot.plotted_series():
            if last_x is None or not np.array_equal(x, last_x, equal_nan=True):
                header.append(plot.x_axis.text or plot.x_name or "x")
                columns.append(last_x := np.asarray(x))
            header.append(": ".join(filter(None, (name, plot.y_axis.text))) or "y")
            columns.append(np.asarray(y))
    return Table(header, list(zip_longest(*(column.tolist() for column in columns))))
