"""A step's words, set as large as their room allows. What does not fit goes on to a further page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import unbroken

_COLOURS = {"Look": "accent", "Try": "undecided", "Answer": "good"}
_GAP, _INDENT = 0.55, 0.55
"""Between paragraphs, and from a paragraph's coloured bar to its text, in line heights."""


class Passage(NamedTuple):
    """``lead`` is "Look", "Try", "Answer" or nothing. ``text`` has a line break between paragraphs."""

    lead: str
    text: str


class _Line(NamedTuple):
    top: float
    text: str
    lead: str
    first: bool


class SlideText(QWidget):
    paged = Signal()
    """The number of pages, or the page in sight, has changed."""

    def __init__(self) -> None:
        super().__init__()
        self.page = 0
        self.zoom = 1.0
        self._passages: tuple[Passage, ...] = ()
        self._pages: list[list[_Line]] = [[]]
        self._font = theme().font()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        theme().changed.connect(self._set_again)

    @property
    def pages(self) -> int:
        return len(self._pages)

    def text(self) -> str:
        """The words of the page in sight."""
        return " ".join(line.text for line in self._pages[self.page]).replace("\u00a0", " ")

    def show_passages(self, passages: Sequence[Passage]) -> None:
        if (passages := tuple(one for one in passages if one.text)) != self._passages:
            self._passages, self.page = passages, 0
            self.setAccessibleName("\n".join(" ".join(one).strip() for one in passages))
            self._set_again()

    def set_zoom(self, zoom: float) -> None:
        """Enlarged text takes more pages, and leaves the picture its room."""
        self.zoom = zoom
        self._set_again()

    def turn(self, pages: int) -> bool:
        """Whether there was such a page."""
        if not 0 <= self.page + pages < self.pages:
            return False
        self.page += pages
        self.update()
        self.paged.emit()
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_again()

    def _set_again(self) -> None:
        """Slightly smaller type is better than a second page."""
        fonts = [theme().font(self.zoom * size) for size in (1.17, 1.08, 1.0, 0.9)]
        settings = [(font, self._paginated(font)) for font in fonts]
        self._font, self._pages = min(settings, key=lambda setting: len(setting[1]))
        self.page = min(self.page, self.pages - 1)
        self.update()
        self.paged.emit()

    def _paginated(self, font: QFont) -> list[list[_Line]]:
        metrics, bold = QFontMetricsF(font), QFontMetricsF(_bold(font))
        line, room = metrics.height(), max(self.height(), metrics.height())
        pages: list[list[_Line]] = [[]]
        top = 0.0
        for lead, text in self._passages:
            width = max(self.width() - 2 - _INDENT * line * bool(lead), 3 * line)
            for number, paragraph in enumerate(unbroken(text).split("\n")):
                taken = bold.horizontalAdvance(f"{lead}: ") if lead and not number else 0.0
                texts = list(_wrapped(paragraph, metrics, width, taken))
                if pages[-1] and room - top < len(texts) * line <= room:
                    top = room  # a paragraph that fits on one page is not split
                for row, words in enumerate(texts):
                    if top + line > room:
                        pages.append([])
                        top = 0.0
                    pages[-1].append(_Line(top, words, lead, bool(taken) and not row))
                    top += line
                top += _GAP * line
        return pages

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, bold = QFontMetricsF(self._font), _bold(self._font)
        height = metrics.height()
        with QPainter(self) as painter:
            for line in self._pages[self.page]:
                left, baseline = _INDENT * height * bool(line.lead), line.top + metrics.ascent()
                if line.lead:
                    colour = theme().colour(_COLOURS[line.lead])
                    painter.fillRect(QRectF(0, line.top, height / 6, height + 1), colour)
                if line.first:
                    painter.setFont(bold)
                    painter.setPen(colour)
                    painter.drawText(QPointF(left, baseline), f"{line.lead}:")
                    left += QFontMetricsF(bold).horizontalAdvance(f"{line.lead}: ")
                painter.setFont(self._font)
                painter.setPen(theme().colour("text"))
                painter.drawText(QPointF(left, baseline), line.text)


def _bold(font: QFont) -> QFont:
    font = QFont(font)
    font.setBold(True)
    return font


def _wrapped(text: str, metrics: QFontMetricsF, width: float, taken: float) -> Iterator[str]:
    """The lines of a paragraph. ``taken`` is the width already used on the first."""
    line = ""
    for word in text.split(" "):
        longer = f"{line} {word}" if line else word
        if metrics.horizontalAdvance(longer) > width - taken and (line or taken):
            yield line
            longer, taken = word, 0.0
        while metrics.horizontalAdvance(longer) > width:
            letters = 1
            while metrics.horizontalAdvance(longer[: letters + 1]) <= width:
                letters += 1
            yield longer[:letters]
            longer = longer[letters:]
        line = longer
    yield line
