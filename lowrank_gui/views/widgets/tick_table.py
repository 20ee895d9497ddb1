"""A table whose rows each have a tick box."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem

from lowrank_gui.views.widgets.names import NameDelegate
from lowrank_gui.views.widgets.table import DataTable, Index


class _TickBox(NameDelegate):
    def __init__(self, table: "TickTable") -> None:
        super().__init__(table)
        self._table = table

    def initStyleOption(self, option: Any, index: Index) -> None:
        super().initStyleOption(option, index)
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasCheckIndicator
        option.checkState = (
            Qt.CheckState.Checked if self._table.is_ticked(index.row()) else Qt.CheckState.Unchecked
        )

    def editorEvent(self, event: Any, model: Any, option: QStyleOptionViewItem, index: Index) -> bool:
        if event.type() != QEvent.Type.MouseButtonRelease or event.button() != Qt.MouseButton.LeftButton:
            return False
        styled = QStyleOptionViewItem(option)
        self.initStyleOption(styled, index)
        part = QStyle.SubElement.SE_ItemViewItemCheckIndicator
        if (
            not self._table.style()
            .subElementRect(part, styled, self._table)
            .contains(event.position().toPoint())
        ):
            return False
        self._table.toggle(index.row())
        return True


class TickTable(DataTable):
    """``ticked`` gives the row and the state that the user asks for. Only ``set_ticks`` changes a box."""

    ticked = Signal(int, bool)

    def __init__(self, name: str) -> None:
        self._ticks: Sequence[bool] = ()
        super().__init__(name)
        self.setItemDelegateForColumn(0, _TickBox(self))

    def set_ticks(self, ticks: Sequence[bool]) -> None:
        self._ticks = ticks
        self.viewport().update()

    def is_ticked(self, row: int) -> bool:
        return row < len(self._ticks) and self._ticks[row]

    def toggle(self, row: int) -> None:
        self.ticked.emit(row, not self.is_ticked(row))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.toggle(self.currentIndex().row())
        else:
            super().keyPressEvent(event)
