"""The list in which channels are ticked, marked as inputs and renamed."""

from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QVBoxLayout, QWidget

from lowrank_gui.controllers.data import DataController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.model.dataset import Role
from lowrank_gui.views.pages.data.parts import named, text_button
from lowrank_gui.views.widgets.names import NameDelegate
from lowrank_gui.views.widgets.notices import post_notice
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import ROOT, Index
from lowrank_gui.views.widgets.text import plain_tip

NAME, GAPS, INPUT = range(3)
_HEADER = ("Channel", "Gaps", "Input")
_Data = Qt.ItemDataRole
_ANSWERED = frozenset(map(int, (_Data.DisplayRole, _Data.EditRole, _Data.CheckStateRole, _Data.ToolTipRole)))
"""Qt asks each cell for many other roles whenever it paints."""


class _Channels(QAbstractTableModel):
    def __init__(self, source: DataController, parent: QWidget) -> None:
        super().__init__(parent)
        self.source = source
        self.names: tuple[str, ...] = ()
        self.roles: tuple[Role, ...] = ()
        self._owner = parent

    def refresh(self) -> None:
        dataset = self.source.dataset
        names, roles = (dataset.names, dataset.roles) if dataset else ((), ())
        resized = len(names) != len(self.names)
        if resized:
            self.beginResetModel()
        self.names, self.roles = names, roles
        if resized:
            self.endResetModel()
        elif names:
            self.dataChanged.emit(self.index(0, NAME), self.index(len(names) - 1, INPUT))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(_HEADER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return (
            _HEADER[section]
            if orientation == Qt.Orientation.Horizontal and role == _Data.DisplayRole
            else None
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS[index.column()]

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in _ANSWERED:
            return None
        channel, column, overview = index.row(), index.column(), self.source.current
        missing = overview.missing[channel] if overview and channel < len(overview.missing) else 0
        if role in (_Data.DisplayRole, _Data.EditRole):
            return (self.names[channel], f"{missing:,}" if missing else "", "")[column]
        if role == _Data.CheckStateRole and column != GAPS:
            ticked = self.roles[channel] != "unused" if column == NAME else self.roles[channel] == "input"
            return Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
        if role == _Data.ToolTipRole:
            tips = (
                self.names[channel],
                counted(missing, "missing value"),
                "A measured input u that drives the others",
            )
            return plain_tip(tips[column])
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if role == _Data.CheckStateRole:
            ticked = Qt.CheckState(value) == Qt.CheckState.Checked
            roles: tuple[Role, Role] = ("unused", "output") if index.column() == NAME else ("output", "input")
            self.source.set_role([index.row()], roles[ticked])
            return True
        try:
            self.source.rename(index.row(), str(value))
        except LowRankError as error:
            post_notice(self._owner, str(error), "error")
        return True


_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE = _PLAIN | Qt.ItemFlag.ItemIsUserCheckable
_FLAGS = (_TICKABLE | Qt.ItemFlag.ItemIsEditable, _PLAIN, _TICKABLE)


class _Table(QTableView):
    toggled = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().column() != INPUT:
            self.toggled.emit()
        else:
            super().keyPressEvent(event)


class ChannelList(QWidget):
    """Space, and the context menu, act on all the selected channels. All and None act on those found."""

    pointed = Signal(int)
    selection_changed = Signal()

    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data = data
        self._key: str | None = None
        self._channels = _Channels(data, self)
        tip = "List the channels whose names hold any of these words"
        self.search = named(QLineEdit(placeholderText="Find", clearButtonEnabled=True), "Find channels", tip)
        self.all = text_button("All", "Tick every channel listed")
        self.none = text_button("None", "Untick every channel listed")
        self.table = named(_Table(), "Channels")
        self._set_up_table()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(row(self.search, self.all, self.none))
        column.addWidget(self.table, 1)
        self.search.textChanged.connect(self._filter)
        self.all.clicked.connect(self._tick_listed)
        self.none.clicked.connect(self._untick_listed)

    def _set_up_table(self) -> None:
        table = self.table
        table.setModel(self._channels)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setEditTriggers(QTableView.EditTrigger.DoubleClicked | QTableView.EditTrigger.EditKeyPressed)
        table.setProperty("first", True)  # one Tab from the list of steps
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.setItemDelegateForColumn(NAME, NameDelegate(table))
        table.verticalHeader().hide()
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setResizeContentsPrecision(0)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, act in (
            ("Use as outputs", partial(self._set_selected, "output")),
            ("Mark as inputs", partial(self._set_selected, "input")),
            ("Untick", partial(self._set_selected, "unused")),
            ("Tick only these", self._only_selected),
            ("Rename", self._rename),
        ):
            action = QAction(text, table)
            action.triggered.connect(lambda _=False, act=act: act())
            table.addAction(action)
        table.toggled.connect(self._toggle_selected)
        table.selectionModel().selectionChanged.connect(self._selected)

    def refresh(self) -> None:
        self._channels.refresh()
        if self._key != (key := self._data.dataset.key if self._data.dataset else None):
            self._key = key
            self.search.clear()
            self.table.clearSelection()
            self.table.scrollToTop()
        overview = self._data.overview
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.table.setColumnHidden(GAPS, not (overview and any(overview.missing)))
        for column in (GAPS, INPUT):
            self.table.setColumnWidth(column, self.table.horizontalHeader().sectionSizeHint(column))
        self._filter()

    @property
    def selected(self) -> list[int]:
        chosen = {index.row() for index in self.table.selectionModel().selectedRows()}
        return [channel for channel in self._listed() if channel in chosen]

    def _listed(self) -> list[int]:
        words = self.search.text().lower().replace(",", " ").split()
        if not words:
            return list(range(len(self._channels.names)))
        return [
            k for k, name in enumerate(self._channels.names) if any(word in name.lower() for word in words)
        ]

    def _filter(self) -> None:
        listed = set(self._listed())
        for channel in range(len(self._channels.names)):
            self.table.setRowHidden(channel, channel not in listed)

    def _selected(self) -> None:
        self.selection_changed.emit()
        self.pointed.emit(self.table.currentIndex().row())

    def _tick(self, channels: list[int]) -> None:
        self._data.set_role([k for k in channels if self._channels.roles[k] == "unused"], "output")

    def _tick_listed(self) -> None:
        self._tick(self._listed())

    def _untick_listed(self) -> None:
        self._data.set_role(self._listed(), "unused")

    def _set_selected(self, role: Role) -> None:
        self._data.set_role(self.selected, role)

    def _toggle_selected(self) -> None:
        if any(self._channels.roles[channel] == "unused" for channel in self.selected):
            self._tick(self.selected)
        else:
            self._set_selected("unused")

    def _only_selected(self) -> None:
        self._data.tick_only(self.selected)

    def _rename(self) -> None:
        if self.table.currentIndex().isValid():
            self.table.edit(self.table.currentIndex().siblingAtColumn(NAME))
