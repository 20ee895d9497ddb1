"""The line W = G·Q with the factors of Q, each a button that selects its zero."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QLineF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QScrollArea, QSizePolicy, QWidget

from lowrank_gui.core.wording.numbers import counted, digits
from lowrank_gui.views.pages.diagnose.names import mixed, symbol
from lowrank_gui.views.plots.scales import number_text
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import PlainLabel, plain_tip

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation
    from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero

_UNFACTORED = {
    "marginal": "marginal, stays in G",
    "doubtful": "undecided, now in G",
    "possible": "not ruled out",
    "delay": "like a delay",
}


def polynomial_text(coefficients: Sequence[float], figures: int = 4) -> str:
    """A polynomial of degree 2 at most, from its coefficients in falling powers of z."""
    text = ""
    for value, power in zip(coefficients, ("z²", "z", "")[-len(coefficients) :], strict=True):
        if abs(value) > 1e-9:
            size = number_text(abs(value), figures)
            sign = "" if not text else " − " if value < 0 else " + "
            text += sign + ("" if size == "1" and power else size) + power
    return text


def chip_lines(zero: NotableZero) -> tuple[str, str, str]:
    """The upper line, the lower line, and the remark beside them."""
    # Near the circle, four figures would make the two lines of a factor the same.
    figures = 4 if zero.value is None else digits(zero.value) + 1
    if zero.factor is None:
        if zero.value is None:
            return counted(zero.multiplicity, "sample"), _UNFACTORED[zero.kind], ""
        place = number_text(zero.value.real, figures) + (
            f" ± {number_text(zero.value.imag, figures)}j" if zero.value.imag else ""
        )
        return f"z = {place}", _UNFACTORED[zero.kind], ""
    top, bottom = (polynomial_text(part.tolist(), figures) for part in zero.factor.polynomials())
    remarks = [f"×{zero.multiplicity}"] * (zero.multiplicity > 1)
    if zero.is_pole:
        top, bottom = bottom, top
    shift = "advance" if zero.is_pole else "delay"
    doubt = "unconfirmed" if zero.unneeded else "undecided"
    remarks += {"delay": [shift], "doubtful": [doubt], "spare": ["not needed"]}.get(zero.kind, [])
    remarks += [f"like {'an' if zero.is_pole else 'a'} {shift}"] * zero.like_delay
    return top, bottom, " ".join(remarks)


def _tint(zero: NotableZero) -> str:
    """Red is for what limits a user: a sure zero, or a delay that H must undo."""
    if zero.kind == "spare":
        return "accent"
    if zero.kind == "delay" or zero.like_delay:
        return "bad" if zero.block == "W1" or zero.is_pole else "accent"
    return "bad" if zero.kind == "outside" else "undecided"


class FactorChip(QAbstractButton):
    def __init__(self, zero: NotableZero, note: str) -> None:
        super().__init__()
        self.zero = zero
        self.lines = chip_lines(zero)
        self.setCheckable(True)
        self.setAccessibleName(note)
        self.setToolTip(plain_tip(note))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

    def _widths(self) -> tuple[int, int]:
        top, bottom, remark = map(self.fontMetrics().horizontalAdvance, self.lines)
        return max(top, bottom, 12), remark + 8 * bool(remark)

    def sizeHint(self) -> QSize:
        return QSize(sum(self._widths()) + 24, 2 * self.fontMetrics().height() + 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, (fraction, remark) = theme(), self._widths()
        tint = _tint(self.zero)
        middle, centred = self.height() / 2, Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            outline = look.pen("accent", 2.5, "dot" if self.hasFocus() else "solid")
            painter.setPen(outline if self.isChecked() or self.hasFocus() else look.pen(tint, 0.8))
            painter.setBrush(
                look.colour(f"{tint}_soft" if self.isChecked() or self.underMouse() else "surface")
            )
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(2, 2, -2, -2), 6, 6)
            painter.setPen(look.pen("text"))
            painter.drawText(QRectF(10, 3, fraction + 4, middle - 3), centred, self.lines[0])
            painter.drawText(QRectF(10, middle, fraction + 4, middle - 3), centred, self.lines[1])
            if self.zero.factor is not None:
                painter.drawLine(QLineF(11, middle, fraction + 13, middle))
            painter.drawText(QRectF(fraction + 14, 0, remark, self.height()), centred, self.lines[2])


def equation(factorisation: Factorisation) -> str:
    """What stands before the factors."""
    block, outer, inner = (symbol(letter, factorisation) for letter in "WGQ")
    text, sign = f"{block} = {outer}·{inner}", {1: "", -1: "−", 0: "±"}[factorisation.sign]
    if factorisation.wide:
        many, few = len(factorisation.inputs), len(factorisation.outputs)
        text += f", where {inner} mixes {many} {mixed(factorisation)} into {few}"
        return f"{text} and has the factors" if factorisation.has_factors else text
    if factorisation.has_factors:
        return f"{text}, where {inner if factorisation.scalar else f'det {inner}'} = {sign}".strip()
    return (
        f"{text}, where {inner} = {sign}1" if factorisation.scalar else f"{text}, where {inner} is constant"
    )


class FactorStrip(QScrollArea):
    """``chosen`` gives the zero of a clicked factor, or None when it was the selected one."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.chips: list[FactorChip] = []
        self.equation = PlainLabel(wrap=False, bold=True)
        self.divider = PlainLabel(wrap=False, bold=True)
        self.divider.setIndent(18)
        self._factorisation: Factorisation | None = None
        content = QWidget()
        self._line = QHBoxLayout(content)
        self._line.setContentsMargins(0, 0, 0, 0)
        self._line.addWidget(self.equation)
        self._line.addWidget(self.divider)
        self._line.addStretch(1)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)

    def show_factors(self, factorisation: Factorisation, selected: NotableZero | None) -> None:
        if factorisation is not self._factorisation:
            self._factorisation = factorisation
            self._rebuild(factorisation)
        for chip in self.chips:
            chip.setChecked(chip.zero is selected)
            if chip.zero is selected:
                self.ensureWidgetVisible(chip, 20, 0)
        self._fit_height()

    def _rebuild(self, factorisation: Factorisation) -> None:
        for chip in self.chips:
            self._line.removeWidget(chip)
            chip.hide()
            chip.deleteLater()
        self.equation.setText(equation(factorisation))
        self.chips = [
            FactorChip(zero, note)
            for zero, note in zip(factorisation.zeros, factorisation.notes, strict=True)
        ]
        self.chips.sort(
            key=lambda chip: (chip.zero.factor is None, chip.zero.kind == "spare", chip.zero.like_delay)
        )
        self.divider.setText(f"Not in {symbol('Q', factorisation)}:")
        self.divider.setVisible(any(chip.zero.factor is None for chip in self.chips))
        for position, chip in enumerate(self.chips, start=1):
            chip.clicked.connect(self._choose)
            self._line.insertWidget(position + (chip.zero.factor is None), chip)
            chip.show()

    def _choose(self) -> None:
        chip = self.sender()
        if isinstance(chip, FactorChip):
            self.chosen.emit(chip.zero if chip.isChecked() else None)

    def _fit_height(self) -> None:
        bar = self.horizontalScrollBar()
        height = max(
            [2 * self.fontMetrics().height() + 10, *(chip.sizeHint().height() for chip in self.chips)]
        )
        self.setFixedHeight(height + (bar.sizeHint().height() if bar.maximum() else 0))

    def event(self, event: QEvent) -> bool:
        """The type size changes while presenting, and a fixed height would not follow it."""
        handled = super().event(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.LayoutRequest):
            self._fit_height()
        return handled

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_height()
