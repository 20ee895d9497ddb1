"""A widget that shows typeset transfer functions or matrices."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QAction, QContextMenuEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.formulas import Transfer
from lowrank_gui.views.formula.boxes import Box, column
from lowrank_gui.views.formula.notation import Notation
from lowrank_gui.views.plots.menu import show_plot_menu
from lowrank_gui.views.theme import theme

if TYPE_CHECKING:
    from lowrank_gui.core.lti.time_constant_form import TimeConstantForm

_MARGIN = 8
_WIDEST_HINT = 520


class FormulaView(QWidget):
    """Long formulas wrap to its width, and it asks for the height that they then need."""

    is_figure = True

    def __init__(self, size: float = 1.3, digits: int = 4, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.transfers: tuple[Transfer, ...] = ()
        self.matrices: dict[str, Array] = {}
        self.forms: tuple[tuple[str, TimeConstantForm], ...] = ()
        self.factored = False
        self._size, self._digits, self._matrix_digits = size, digits, digits
        self._boxes: dict[int, Box] = {}
        self._notation = Notation(size, digits)
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setAccessibleName("Formula")
        copy = QAction("Copy as &text", self)
        copy.triggered.connect(self._copy)
        self.addAction(copy)
        theme().changed.connect(self._set_again)

    def show_transfer(self, name: str, num: ArrayLike, den: ArrayLike, factored: bool = False) -> None:
        """One scalar system, from coefficients of 1, z⁻¹, …"""
        self.show_transfers([Transfer(name, np.asarray(num, float), np.asarray(den, float))], factored)

    def show_transfers(self, transfers: Iterable[Transfer], factored: bool = False) -> None:
        """Several, one under another."""
        transfers = tuple(transfers)
        if self.matrices or self.forms or (transfers, factored) != (self.transfers, self.factored):
            self.transfers, self.matrices, self.forms, self.factored = transfers, {}, (), factored
            self._set_again()

    def show_matrices(self, matrices: dict[str, Array], digits: int = 4) -> None:
        self.transfers, self.matrices, self.forms, self._matrix_digits = (), matrices, (), digits
        self._set_again()

    def show_continuous(self, forms: Iterable[tuple[str, TimeConstantForm]]) -> None:
        """Named functions of s, one under another."""
        self.transfers, self.matrices, self.forms = (), {}, tuple(forms)
        self._set_again()

    def clear(self) -> None:
        self.show_transfers(())

    def text(self) -> str:
        """What is shown, as plain text at full precision."""
        lines = [transfer.text() for transfer in self.transfers]
        lines += [f"{name} = {form.text(exact=True)}" for name, form in self.forms]
        for name, values in self.matrices.items():
            rows = (", ".join(map(repr, line)) for line in np.atleast_2d(values).tolist())
            lines.append(f"{name} = [{'; '.join(rows)}]")
        return "\n".join(lines)

    def box(self, width: int) -> Box:
        """The typeset content for a widget of that width."""
        if width not in self._boxes:
            notation, room = self._notation, width - 2 * _MARGIN
            boxes = [notation.transfer(transfer, self.factored, room) for transfer in self.transfers]
            boxes += [notation.continuous(name, form, room) for name, form in self.forms]
            boxes += [notation.matrices(self.matrices, room)] if self.matrices else []
            self._boxes = dict(list(self._boxes.items())[-3:])
            self._boxes[width] = column(boxes, notation.em)
        return self._boxes[width]

    def figure_rect(self) -> QRect:
        """The part that is written on, which is what an export holds."""
        width = math.ceil(self.box(self.width()).width) + 2 * _MARGIN
        return QRect(0, 0, width, self.heightForWidth(self.width()))

    def heightForWidth(self, width: int) -> int:
        return math.ceil(self.box(width).height) + 2 * _MARGIN

    def sizeHint(self) -> QSize:
        width = round(_WIDEST_HINT * theme().scale)
        return QSize(math.ceil(self.box(width).width) + 2 * _MARGIN, self.heightForWidth(width))

    def minimumSizeHint(self) -> QSize:
        """Matrices cannot wrap, so in a scroll area they scroll."""
        return QSize(math.ceil(self.box(0).width) + _MARGIN if self.matrices else 0, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        box, rect = self.box(self.width()), event.rect()
        visible = (rect.left(), rect.top(), rect.right(), rect.bottom())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            box.paint(painter, _MARGIN, _MARGIN + box.ascent, visible)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos())

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text())

    def _set_again(self) -> None:
        self._boxes = {}
        size, digits = (
            (0.85 * self._size, self._matrix_digits) if self.matrices else (self._size, self._digits)
        )
        self._notation = Notation(size, digits)
        self.updateGeometry()
        self.update()
