"""A small typesetter. A box is placed by the left end of its baseline, with y downwards."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from lowrank_gui.presenters.curves import Colour
from lowrank_gui.views.theme import theme


class Glyphs(NamedTuple):
    text: str
    font: QFont
    colour: Colour


class Box(NamedTuple):
    """Text, rules, or other boxes at given offsets."""

    width: float = 0.0
    ascent: float = 0.0
    descent: float = 0.0
    glyphs: Glyphs | None = None
    parts: tuple[tuple[float, float, "Box"], ...] = ()
    rules: tuple[QLineF, ...] = ()

    @property
    def height(self) -> float:
        return self.ascent + self.descent

    def paint(
        self, painter: QPainter, x: float, y: float, visible: tuple[float, float, float, float]
    ) -> None:
        """``visible`` is the left, top, right and bottom of what needs painting."""
        left, top, right, bottom = visible
        if (
            x > right + 2
            or x + self.width < left - 2
            or y - self.ascent > bottom + 2
            or y + self.descent < top - 2
        ):
            return
        if self.glyphs:
            painter.setFont(self.glyphs.font)
            painter.setPen(theme().colour(self.glyphs.colour))
            painter.drawText(QPointF(x, y), self.glyphs.text)
        if self.rules:
            painter.setPen(theme().pen("text", 1.1))
            painter.drawLines([rule.translated(x, y) for rule in self.rules])
        for across, down, part in self.parts:
            part.paint(painter, x + across, y + down, visible)


def _group(parts: Sequence[tuple[float, float, Box]], rules: Sequence[QLineF] = (), width: float = 0) -> Box:
    ascents = [box.ascent - y for _, y, box in parts] or [0.0]
    descents = [box.descent + y for _, y, box in parts] or [0.0]
    width = max([width] + [x + box.width for x, _, box in parts])
    return Box(width, max(ascents), max(descents), None, tuple(parts), tuple(rules))


def row(*boxes: Box) -> Box:
    parts, x = [], 0.0
    for box in boxes:
        parts.append((x, 0.0, box))
        x += box.width
    return _group(parts)


def column(boxes: Sequence[Box], gap: float = 0.0, centred: bool = False) -> Box:
    """Boxes one under another, on the baseline of the first."""
    width = max((box.width for box in boxes), default=0.0)
    parts, y = [], -boxes[0].ascent if boxes else 0.0
    for box in boxes:
        parts.append(((width - box.width) / 2 if centred else 0.0, y + box.ascent, box))
        y += box.height + gap
    return _group(parts)


def flow(boxes: Sequence[Box], width: float, gap: float = 0.0, centred: bool = True) -> Box:
    """Boxes in lines no longer than ``width``, but for a box that is longer by itself."""
    lines: list[list[Box]] = [[]]
    used = 0.0
    for box in boxes:
        if lines[-1] and used + box.width > width:
            lines.append([])
            used = 0.0
        lines[-1].append(box)
        used += box.width
    return column([row(*line) for line in lines], gap, centred)


class Setter:
    """Makes boxes in a serif type of ``size`` times the theme's."""

    def __init__(self, size: float) -> None:
        self.em = float(theme().font(size).pixelSize())
        self._size = size
        self._texts: dict[tuple[str, float, bool, Colour], Box] = {}
        self._fonts: dict[tuple[float, bool], tuple[QFont, QFontMetricsF]] = {}

    def text(self, text: str, size: float = 1.0, italic: bool = False, colour: Colour = "text") -> Box:
        key = (text, size, italic, colour)
        if key not in self._texts:
            self._texts[key] = self._measured(*key)
        return self._texts[key]

    def _measured(self, text: str, size: float, italic: bool, colour: Colour) -> Box:
        if (size, italic) not in self._fonts:
            font = theme().font(self._size * size)
            font.setFamilies(["Cambria", "Palatino", "P052", "DejaVu Serif", "Times New Roman"])
            font.setStyleHint(QFont.StyleHint.Serif)
            font.setItalic(italic)
            self._fonts[size, italic] = (font, QFontMetricsF(font))
        font, metrics = self._fonts[size, italic]
        em = self.em * size
        return Box(metrics.horizontalAdvance(text), 0.85 * em, 0.3 * em, Glyphs(text, font, colour))

    def space(self, ems: float) -> Box:
        return Box(ems * self.em)

    def raised(self, text: str, size: float = 1.0, colour: Colour = "text", italic: bool = False) -> Box:
        return _group([(0.05 * self.em, -0.42 * self.em * size, self.text(text, 0.7 * size, italic, colour))])

    def lowered(self, text: str) -> Box:
        return _group([(0.03 * self.em, 0.22 * self.em, self.text(text, 0.7, italic=text.isalpha()))])

    def on_axis(self, box: Box) -> Box:
        """A box centred on the height of the equals sign."""
        return _group([(0.0, (box.ascent - box.descent) / 2 - 0.28 * self.em, box)])

    def fraction(self, above: Box, below: Box) -> Box:
        width, axis, gap = max(above.width, below.width) + 0.5 * self.em, -0.28 * self.em, 0.16 * self.em
        parts = [
            ((width - above.width) / 2, axis - gap - above.descent, above),
            ((width - below.width) / 2, axis + gap + below.ascent, below),
        ]
        return _group(parts, [QLineF(0, axis, width, axis)], width)

    def matrix(self, cells: Sequence[Sequence[Box]]) -> Box:
        """Cells set flush right in their columns, between square brackets."""
        widths = [max(cell.width for cell in cells_below) for cells_below in zip(*cells, strict=True)]
        lines = [
            row(
                *(
                    row(Box(width - cell.width + 0.4 * self.em), cell, self.space(0.4))
                    for cell, width in zip(line, widths, strict=True)
                )
            )
            for line in cells
        ]
        body = self.on_axis(column(lines, 0.25 * self.em))
        top, bottom, serif = -body.ascent, body.descent, 0.25 * self.em
        rules = [
            rule
            for x, inward in ((0.0, serif), (body.width, -serif))
            for rule in (
                QLineF(x, top, x, bottom),
                QLineF(x, top, x + inward, top),
                QLineF(x, bottom, x + inward, bottom),
            )
        ]
        return _group([(0.0, 0.0, body)], rules)
