"""One block's order table, with boxes to type its orders and a curve where there is room."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Criterion
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.views.pages.orders.heat_map import OrderMap, Orders
from lowrank_gui.views.pages.step import NumberBox
from lowrank_gui.views.plots.marks import Guide, Line, Points
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.text import ElidedLabel

HIGHEST_ORDER = 500
"""Only a bound for the boxes. The data set the real limit, and the fit says so."""
_TABLES = {
    "H": "Denominator and numerator of the relation",
    "G1": "ARMA model of y1 alone",
    "F_u": "Denominator and numerator of the input response",
}
_MEANINGS = {
    "q": "The degree of the denominator",
    "r": "The degree of the numerator",
    "AR": "The autoregressive degree",
    "MA": "The moving-average degree",
}


class OrderPanel(QWidget):
    """``changed`` gives the block's name and its new orders, or ``None`` for automatic."""

    changed = Signal(str, object)

    def __init__(self, block: str, axes: tuple[str, ...], with_curve: bool) -> None:
        super().__init__()
        self.block, block = block, written(block)
        self.map = OrderMap()
        self.map.setAccessibleName(f"Orders of {block}")
        self.map.picked.connect(self._pick)
        self.boxes = [
            NumberBox(f"{axis} of {block}", _MEANINGS.get(axis, "The number of states")) for axis in axes
        ]
        self.automatic = QPushButton("Auto")
        self.automatic.setToolTip(f"Let the data choose the orders of {block} again")
        self.automatic.clicked.connect(self._release)
        self.curve = Plot("", f"Order of {block}") if with_curve else None
        controls: list[QWidget | str | None] = [heading(block), None]
        for axis, box in zip(axes, self.boxes, strict=True):
            box.valueChanged.connect(self._pick_typed)
            controls += [axis, box]
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(row(*controls, self.automatic))
        if len(axes) == 2 and (meaning := _TABLES.get(self.block.split()[0])):
            caption = ElidedLabel()
            caption.setText(meaning)
            column.addWidget(caption)
        column.addWidget(self.map, 0 if with_curve else 1)
        if self.curve:
            self.curve.set_log(y=True)
            self.curve.setMinimumHeight(130)
            self.curve.clicked.connect(self._pick_point)
            column.addWidget(self.curve, 1)

    def show_table(
        self, table: OrderTable, criterion: Criterion, in_use: Orders, fixed: bool, stale: bool
    ) -> None:
        """Of two tables for one setting, one has no orders ``in_use``."""
        self.map.show_table(table, criterion, in_use, stale)
        chosen = in_use or table.best(criterion)
        self.automatic.setEnabled(fixed)
        for box, order, candidates in zip(self.boxes, chosen, table.orders, strict=True):
            box.display(order, min(candidates), HIGHEST_ORDER)
        if self.curve:
            self._draw_curve(self.curve, table, criterion, chosen[0])
            self.curve.set_stale(stale)

    def _draw_curve(self, curve: Plot, table: OrderTable, criterion: Criterion, chosen: int) -> None:
        name, orders = criterion.upper(), np.array(table.orders[0], float)
        values = 1 + table.excess(criterion)
        values[~np.isfinite(values)] = np.nan
        least = orders == self.map.best[0]
        curve.set_labels(y=f"1 + Δ{name}")
        step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if orders.max() <= 15 * step or step == 100)
        curve.set_ticks([(k, str(k)) for k in range(0, HIGHEST_ORDER, step)])
        curve.draw(
            [
                Guide(x=chosen, colour="text", name="in use"),
                Line(orders, values, name=name),
                Points(orders, values, size=6),
                Points(orders[least], values[least], name="least", symbol="circle", size=14),
            ]
        )

    def _pick(self, orders: Orders) -> None:
        self.changed.emit(self.block, tuple(orders))

    def _pick_typed(self) -> None:
        self._pick(tuple(box.value() for box in self.boxes))

    def _pick_point(self, x: float, y: float) -> None:
        if self.map.table and not self.map.stale:
            self._pick((min(self.map.table.orders[0], key=lambda order: abs(order - x)),))
            self.map.setFocus()

    def _release(self) -> None:
        self.map.setFocus()
        self.changed.emit(self.block, None)
