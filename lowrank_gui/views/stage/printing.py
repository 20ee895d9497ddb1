"""The pictures of a handout, and its pages as PDF."""

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import (
    QPageLayout,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
    QTextDocument,
    QTextFormat,
)

from lowrank_gui.files.export.handout import Figure
from lowrank_gui.views.plots.export import image_of
from lowrank_gui.views.stage.pictures.base import Picture

_SHARPNESS = 3
_DPI = 96


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def figure_of(picture: Picture) -> Figure:
    if picture.figure.isHidden():
        return Figure(b"", 0.0, picture.message.text())
    image, buffer = image_of(picture.figure, _SHARPNESS), _buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return Figure(bytes(buffer.data().data()), image.height() / image.width(), picture.caption.text())


def paginated(html: str, paper: QPaintDevice) -> QTextDocument:
    """A table that would be split starts a new page, unless it is longer than one."""
    page, document = QSizeF(paper.width(), paper.height()), QTextDocument()
    document.documentLayout().setPaintDevice(paper)
    document.setHtml(html)
    document.setPageSize(page)
    for table in document.rootFrame().childFrames():
        box = document.documentLayout().frameBoundingRect(table)
        if box.top() // page.height() != box.bottom() // page.height() and box.height() < page.height():
            look = table.frameFormat()
            look.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            table.setFrameFormat(look)
    return document


def pdf_of(html: str, title: str) -> bytes:
    """On A4 paper."""
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(20, 15, 20, 15), QPageLayout.Unit.Millimeter)
    writer.setTitle(title)
    writer.setCreator("lowrank-gui")
    document = paginated(html, writer)
    page = document.pageSize()
    with QPainter(writer) as painter:
        for number in range(document.pageCount()):
            if number:
                writer.newPage()
                painter.translate(0, -page.height())
            document.drawContents(painter, QRectF(0, number * page.height(), page.width(), page.height()))
    return bytes(buffer.data().data())
