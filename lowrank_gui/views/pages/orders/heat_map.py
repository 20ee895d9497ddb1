"""An order table as a heat map that can be clicked and walked with the arrow keys."""

from itertools import product

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Criterion
from lowrank_gui.files.export.tables import Table
from lowrank_gui.views.plots.menu import show_plot_menu
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.table import copy_table, save_table

Orders = tuple[int, ...]
Cell = tuple[int, int]

ROW_LENGTH = 10
"""A long table over one order is wrapped into rows this long, and a very long one into longer rows."""
_STEPS = {Qt.Key.Key_Left: (0, -1), Qt.Key.Key_Right: (0, 1), Qt.Key.Key_Up: (-1, 0), Qt.Key.Key_Down: (1, 0)}
_CENTRE = Qt.AlignmentFlag.AlignCenter


def _short(value: float) -> str:
    if value >= 1e6:
        return f"{value / 1e6:.0f}M"
    if value >= 1e3:
        return f"{value / 1e3:.{int(value < 1e4)}f}k"
    return f"{value:.{int(value < 10)}f}"


class OrderMap(QWidget):
    """Cells show the criterion above its minimum. A star and a frame mark the orders in use."""

    picked = Signal(tuple)
    is_figure = True

    def __init__(self) -> None:
        super().__init__()
        self.table: OrderTable | None = None
        self.chosen: Orders = ()
        self.best: Orders = ()
        self.stale = False
        self._criterion: Criterion = "bic"
        self._cells: dict[Cell, Orders] = {}
        self._excess: dict[Orders, float] = {}
        self._shape = (1, 1)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.addAction("Copy table").triggered.connect(self._copy)
        self.addAction("Save table as CSV…").triggered.connect(self._save)

    def show_table(self, table: OrderTable, criterion: Criterion, chosen: Orders, stale: bool) -> None:
        self.table, self._criterion, self.chosen, self.stale = table, criterion, chosen, stale
        self.best = table.best(criterion)
        candidates = list(product(*table.orders))
        length = len(table.orders[-1])
        if self._wrapped and length > 1.4 * ROW_LENGTH:
            length = ROW_LENGTH if length <= 4.1 * ROW_LENGTH else 3 * ROW_LENGTH // 2
        self._cells = {divmod(position, length): orders for position, orders in enumerate(candidates)}
        self._excess = dict(zip(candidates, table.excess(criterion).ravel().tolist(), strict=True))
        self._shape = (-(-len(candidates) // length), length)
        self.updateGeometry()
        self.update()

    def exported(self) -> Table:
        assert self.table is not None
        values = zip(
            self._excess, self.table.bic.ravel().tolist(), self.table.aic.ravel().tolist(), strict=True
        )
        rows = [(*orders, bic, aic) for orders, bic, aic in values if np.isfinite(bic)]
        return Table((*self.table.axes, "BIC", "AIC"), rows)

    def box_of(self, orders: Orders) -> QRectF:
        return next(self._box(cell) for cell, candidate in self._cells.items() if candidate == orders)

    def minimumSizeHint(self) -> QSize:
        line, rows = self.fontMetrics().height(), self._shape[0]
        return QSize(10 * line, int(max(rows * 1.2, 2.4) * line) + 4 if self._wrapped else 9 * line)

    def sizeHint(self) -> QSize:
        line, rows = self.fontMetrics().height(), self._shape[0]
        return QSize(20 * line, int(rows * (2.6 if rows <= 5 else 1.35) * line + self._margin()) + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.table is None:
            return
        worst = max((value for value in self._excess.values() if np.isfinite(value)), default=0.0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.3 if self.stale else 1.0)
            painter.setFont(theme().font(0.9))
            for cell, orders in self._cells.items():
                self._paint_cell(painter, self._box(cell), orders, worst)
            if not self._wrapped:
                self._paint_axes(painter, self.table)
            if self.chosen in self._excess:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.setPen(theme().pen(1 if self.hasFocus() else "text", 3))
                painter.drawRoundedRect(self.box_of(self.chosen), 3, 3)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pick(self._orders_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() == Qt.Key.Key_Home:
            self._pick(self.best)
        elif event.key() in _STEPS:
            self._pick(self._neighbour(*_STEPS[Qt.Key(event.key())]))
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.describe(self._orders_at(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def describe(self, orders: Orders | None) -> str:
        if orders is None or self.table is None:
            return ""
        place = ", ".join(f"{axis} = {order}" for axis, order in zip(self.table.axes, orders, strict=True))
        value, name = self._excess[orders], self._criterion.upper()
        if not np.isfinite(value):
            return f"{place}: not fitted"
        return f"{place}: " + (f"the least {name}" if value == 0 else f"{name} is {value:,.1f} higher")

    @property
    def _wrapped(self) -> bool:
        return self.table is None or len(self.table.axes) == 1

    def _margin(self) -> float:
        return 0.0 if self._wrapped else 2.2 * self.fontMetrics().height()

    def _box(self, cell: Cell) -> QRectF:
        margin, line, (rows, columns) = self._margin() + 2, self.fontMetrics().height(), self._shape
        width = min((self.width() - margin - 2) / columns, 7.0 * line)
        height = min((self.height() - margin - 2) / rows, 3.8 * line)
        return QRectF(margin + cell[1] * width, margin + cell[0] * height, width, height)

    def _orders_at(self, point: QPointF) -> Orders | None:
        return next((orders for cell, orders in self._cells.items() if self._box(cell).contains(point)), None)

    def _neighbour(self, down: int, across: int) -> Orders | None:
        """The next fitted cell that way. In a wrapped table, left and right run on into the next row."""
        start = self.chosen if self.chosen in self._excess else self.best
        row, column = next(cell for cell, orders in self._cells.items() if orders == start)
        while True:
            row, column = row + down, column + across
            if self._wrapped:
                row, column = divmod(row * self._shape[1] + column, self._shape[1])
            orders = self._cells.get((row, column))
            if orders is None or np.isfinite(self._excess[orders]):
                return orders

    def _pick(self, orders: Orders | None) -> None:
        if orders is not None and not self.stale:
            self.picked.emit(orders)

    def _paint_cell(self, painter: QPainter, box: QRectF, orders: Orders, worst: float) -> None:
        value = self._excess[orders]
        fitted = np.isfinite(value)
        heat = float(1 - np.log1p(value) / np.log1p(max(worst, 10.0))) if fitted else 0.0
        known = fitted or orders == self.chosen
        inner = box.adjusted(1, 1, -1, -1)
        painter.setPen(Qt.PenStyle.NoPen)
        # Nothing lies between 0.55 and 1, where neither dark nor light text would read.
        strength = 1.0 if value == 0 else 0.1 + 0.45 * heat**1.5
        for colour in (theme().colour("surface"), theme().colour("accent", strength)) if fitted else ():
            painter.setBrush(colour)
            painter.drawRoundedRect(inner, 3, 3)
        painter.setPen(theme().colour("on_accent" if strength == 1 else "text" if known else "disabled"))
        text, star = "0" if value == 0 else _short(value) if fitted else "–", orders == self.chosen
        if self._wrapped:
            self._paint_pair(painter, inner, str(orders[0]) + " ★" * star, text)
            return
        metrics = painter.fontMetrics()

        def fits(words: str) -> bool:
            return metrics.horizontalAdvance(words) < inner.width() and metrics.ascent() < inner.height()

        if star:
            text = f"★ {text}" if fitted and fits(f"★ {text} ") else "★"
        if star or fits(text):
            painter.drawText(box, _CENTRE | Qt.TextFlag.TextDontClip, text)

    def _paint_pair(self, painter: QPainter, box: QRectF, order: str, value: str) -> None:
        """The order in bold, over its value where there is room."""
        line = painter.fontMetrics().height()
        if box.height() >= 2 * line:
            painter.drawText(box.translated(0, line / 2), _CENTRE, value)
            box = box.translated(0, -line / 2)
        painter.setFont(theme().font(0.9, bold=True))
        painter.drawText(box, _CENTRE | Qt.TextFlag.TextDontClip, order)
        painter.setFont(theme().font(0.9))

    def _paint_axes(self, painter: QPainter, table: OrderTable) -> None:
        half, first = self._margin() / 2, self._box((0, 0))
        whole = first.united(self._box((self._shape[0] - 1, self._shape[1] - 1)))
        flags = _CENTRE | Qt.TextFlag.TextDontClip
        painter.setPen(theme().colour("muted"))
        for row, order in list(enumerate(table.orders[0]))[:: int(0.8 * half // first.height()) + 1]:
            painter.drawText(QRectF(half, self._box((row, 0)).top(), half, first.height()), flags, str(order))
        for column, order in list(enumerate(table.orders[1]))[:: int(half // first.width()) + 1]:
            painter.drawText(
                QRectF(self._box((0, column)).left(), half, first.width(), half), flags, str(order)
            )
        painter.drawText(QRectF(whole.left(), 0, whole.width(), half), flags, table.axes[1])
        painter.save()
        painter.translate(half / 2, whole.center().y())
        painter.rotate(-90 if len(table.axes[0]) > 1 else 0)
        painter.drawText(QRectF(-1, -1, 2, 2), flags, table.axes[0])
        painter.restore()

    def _copy(self) -> None:
        copy_table(self.exported())

    def _save(self) -> None:
        save_table(self, self.exported(), self.accessibleName())
