"""Labels and tooltips that show any text as it is, so that a channel name is never read as markup."""

import html
import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from lowrank_gui.views.theme import theme

MUTED = QPalette.ColorRole.PlaceholderText
_SHORTCUT = re.compile(r"\b(?:(?:Ctrl|Alt|Shift)\+)+(?:Left|Right|F\d+|[A-Z\d]\b|\.)")


def plain_tip(text: str) -> str:
    """``text`` for ``setToolTip``, which would otherwise guess whether it is HTML."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_caption(text: str) -> str:
    """``text`` for a button, tab or menu entry, where ``&`` would mark a shortcut."""
    return " ".join(text.replace("&", "&&").split())


def native_keys(text: str) -> str:
    """``text`` with shortcuts such as Ctrl+K as this system writes them: ⌘K on macOS."""
    return _SHORTCUT.sub(lambda keys: _native(keys[0]) or keys[0], text)


def _native(keys: str) -> str:
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def unbroken(text: str) -> str:
    """``text`` with no line break inside a formula such as ``z + 2`` or ``H y1``, or before a unit."""
    text = re.sub(r" ([+−×/]) ", "\u00a0\\1\u00a0", text)
    text = re.sub(r"(?<=\b[FHKSW]) (?=([FHKSWeu]|[Wy]\d)\b)| (?==)", "\u00a0", text)
    return re.sub(r"(\d) (%|dB|Hz)", "\\1\u00a0\\2", text)


class PlainLabel(QLabel):
    """A plain-text label. ``muted`` is for secondary text."""

    def __init__(self, text: str = "", *, wrap: bool = True, bold: bool = False, muted: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setText(text)
        if bold:
            self.setProperty("role", "heading")
        if muted:
            self.setProperty("role", "muted")


class TitleLabel(PlainLabel):
    """Bold text ``scale`` times as large as the theme's."""

    def __init__(self, text: str = "", scale: float = 1.4, *, wrap: bool = False) -> None:
        super().__init__(text, wrap=wrap)
        self._scale = scale
        self._rescale()
        theme().changed.connect(self._rescale)

    def _rescale(self) -> None:
        self.setStyleSheet(f"font-size: {theme().font(self._scale).pixelSize()}px; font-weight: 600")


class ElidedLabel(QWidget):
    """One line of secondary text that shortens itself instead of widening the window."""

    def __init__(self) -> None:
        super().__init__()
        self._text = ""
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setToolTip(plain_tip(text))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self._text) + 2, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(MUTED))
            shown = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, shown)
