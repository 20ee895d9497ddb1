"""A heat map with a named row for each channel or entry."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetricsF

from lowrank_gui.presenters.curves import HeatRows
from lowrank_gui.views.plots.axis import TYPE_SIZE
from lowrank_gui.views.plots.marks import Heat
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import plain_tip


class HeatRowsPlot(Plot):
    """It names as many rows as have room, and any row under the mouse. A click gives the row's entry."""

    entry_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.rows: HeatRows | None = None
        self.set_grid(False)
        self.box.sigResized.connect(self._name_rows)
        self.box.sigYRangeChanged.connect(self._name_rows)
        self.hovered.connect(self._hover)
        self.clicked.connect(self._click)

    def draw_rows(
        self, rows: HeatRows | None, label: str = "", factor: float = 1.0, log: bool = False
    ) -> None:
        """``factor`` turns the rows' x into the unit that ``label`` names. The first row is at the top."""
        self.rows = rows
        self.set_labels(x=label)
        self.set_log(x=log)
        self.draw([Heat(rows.x * factor, rows.values[:, ::-1], name="row from the bottom")] if rows else [])
        if rows:
            self.set_view((rows.x[0] * factor, rows.x[-1] * factor), (-0.5, len(rows.names) - 0.5))
        self._name_rows()

    def _name_rows(self) -> None:
        names = self.rows.names if self.rows else ()
        metrics, (low, high) = QFontMetricsF(theme().font(TYPE_SIZE)), self.box.viewRange()[1]
        every = 1 + int((high - low) * metrics.height() / max(self.box.height(), 1.0))
        room, middle = 0.3 * self.width(), Qt.TextElideMode.ElideMiddle
        ticks = [
            (float(len(names) - 1 - k), metrics.elidedText(names[k], middle, room))
            for k in range(0, len(names), every)
        ]
        if ticks != self.y_axis.fixed_ticks:
            self.y_axis.fixed_ticks = ticks
            self.y_axis.fit()

    def _row_at(self, y: float) -> int | None:
        count = len(self.rows.names) if self.rows else 0
        return count - 1 - round(y) if 0 <= round(y) < count else None

    def _hover(self, x: float, y: float) -> None:
        row = self._row_at(y)
        self.setToolTip(plain_tip(self.rows.names[row]) if self.rows and row is not None else "")

    def _click(self, x: float, y: float) -> None:
        if self.rows and (row := self._row_at(y)) is not None:
            self.entry_clicked.emit(self.rows.entries[row])
