"""A read-only table that sorts by any column, and whose cells can be copied or saved as CSV."""

import re
from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSignalBlocker,
    Qt,
)
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from lowrank_gui.files.export.tables import Table, table_text, write_table
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.names import NameDelegate
from lowrank_gui.views.widgets.saving import save_as
from lowrank_gui.views.widgets.text import plain_tip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
# Qt asks for eight roles of each cell that it paints, and looking these up is most of the answer's cost.
_TEXT, _ALIGNMENT, _TIP = (
    int(role)
    for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole)
)
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_BACKGROUND = int(Qt.ItemDataRole.BackgroundRole)
_DARKEST = 0.55
"""The opacity of a fully shaded cell, on which text is still easy to read."""
_MEASURED_CELLS = 2000
_FEWEST_LETTERS = 12
"""The table scrolls before its stretched column gets narrower than this, or than its contents."""


def copy_table(table: Table) -> None:
    """Put a table on the clipboard, as spreadsheets expect it."""
    QApplication.clipboard().setText(table_text(table, "\t"))


def save_table(source: QWidget, table: Table, name: str) -> None:
    """Ask where to save a table as CSV, and save it there."""
    save_as(source, name, ".csv", lambda path: write_table(path, table))


class ExportableView(QTableView):
    """A table view with Copy and Save as CSV in its context menu. ``name`` suggests the file's name."""

    def __init__(self, name: str = "table") -> None:
        super().__init__()
        self.name = name
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.copy_action = QAction("Copy table", self)
        self.copy_action.setShortcut(QKeySequence.StandardKey.Copy)
        self.copy_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.copy_action.triggered.connect(self._copy)
        self.save_action = QAction("Save as CSV…", self)
        self.save_action.triggered.connect(self._save)
        self.addActions([self.copy_action, self.save_action])

    def table(self) -> Table:
        """What is copied and saved, at full precision."""
        raise NotImplementedError

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):  # Qt's own would copy one rounded cell
            self._copy()
        else:
            super().keyPressEvent(event)

    def _copy(self) -> None:
        copy_table(self.table())

    def _save(self) -> None:
        save_table(self, self.table(), self.name)


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.header: tuple[str, ...] = ()
        self.rows: list[tuple[object, ...]] = []
        self.formats: Sequence[str] = ()
        self.tips: Sequence[str] = ()
        self.shades: Sequence[Sequence[float]] = ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.header):
            return None
        if role == _ALIGNMENT:
            return _alignment(self.rows[0][section] if self.rows else "")
        return self.header[section] if role == _TEXT else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _TEXT:
            return self.text(index.row(), index.column())
        if role == _ALIGNMENT:
            return _alignment(self.rows[index.row()][index.column()])
        if role == _BACKGROUND and len(self.shades):
            shade = self.shades[index.row()][index.column()]
            return theme().colour("accent", _DARKEST * shade) if shade > 0.0 else None
        if role == _TIP:
            return plain_tip(self.tips[index.row()] if self.tips else self.text(index.row(), index.column()))
        return None

    def text(self, row: int, column: int) -> str:
        value = self.rows[row][column]
        if not isinstance(value, float | complex):
            return "" if value is None else str(value)
        spec = self.formats[column] if self.formats else ""
        return "–" if value != value else format(value, spec or ".4g").replace("-", "−")


def _alignment(value: object) -> Qt.AlignmentFlag:
    return _LEFT if isinstance(value, str) else _RIGHT


def sorted_rows(values: Sequence[object], descending: bool = False) -> list[int]:
    """The rows in the order of their values. "ch2" precedes "ch10", and empty cells come last either way."""

    def key(row: int) -> tuple[int, Any]:
        value: Any = values[row]
        if isinstance(value, Number):
            return 0, abs(value) if isinstance(value, complex) else value
        parts = re.split(r"(\d{1,18})", str(value).casefold())
        return 1, [int(part) if k % 2 else part for k, part in enumerate(parts)]

    empty = [value is None or value == "" or value != value for value in values]
    filled = sorted((row for row, blank in enumerate(empty) if not blank), key=key, reverse=descending)
    return filled + [row for row, blank in enumerate(empty) if blank]


class RowSorter(QObject):
    """Sorts a view by a click on a header: rising, falling, and then as given.

    Only the order on the screen changes, so the model's row numbers keep their meaning for whoever owns it.
    ``column`` gives the values by which a column sorts.
    """

    def __init__(self, view: QTableView, column: Callable[[int], Sequence[object]]) -> None:
        super().__init__(view)
        self._view, self._column = view, column
        header = view.horizontalHeader()
        header.setSectionsClickable(True)
        header.setSortIndicatorClearable(True)
        self.clear()
        header.sortIndicatorChanged.connect(self.apply)
        view.model().modelReset.connect(self.apply)

    def clear(self) -> None:
        self._view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def order(self) -> list[int]:
        """The model's rows from the top of the view down."""
        rows = self._view.verticalHeader()
        return [rows.logicalIndex(place) for place in range(rows.count())]

    def apply(self) -> None:
        header, rows = self._view.horizontalHeader(), self._view.verticalHeader()
        column, order = header.sortIndicatorSection(), list(range(rows.count()))
        sorting = 0 <= column < header.count()
        header.setSortIndicatorShown(sorting)
        if sorting:
            order = sorted_rows(
                self._column(column), header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            )
        elif not rows.sectionsMoved():
            return
        with QSignalBlocker(rows):  # the view would repaint after each swap
            for place, row in enumerate(order):
                rows.swapSections(place, rows.visualIndex(row))
        self._view.viewport().update()


class DataTable(ExportableView):
    """Rows of text and numbers. Numbers show rounded, and are sorted and exported whole.

    Sorting leaves the row numbers of indexes and selections those of ``set_table``.
    """

    def __init__(self, name: str = "table", stretch: int = 0) -> None:
        """``stretch`` is the column that takes the spare width."""
        super().__init__(name)
        self._stretch = stretch
        self._most_rows = 0
        self._blank: list[int] = []
        self._full_width = self._other_width = self._least_stretch = 0
        self._cells = cells = _Cells(self)
        self.setModel(self._cells)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setItemDelegate(NameDelegate(self, " "))  # padded, to keep numbers clear of the next column
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMaximumSectionSize(2000)
        self.sorter = RowSorter(self, lambda column: [row[column] for row in cells.rows])
        self.horizontalHeader().sortIndicatorChanged.connect(self._measure)
        theme().changed.connect(self._measure)

    def set_table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        formats: Sequence[str] = (),
        tips: Sequence[str] = (),
        shades: Sequence[Sequence[float]] = (),
    ) -> None:
        """``formats`` holds a format specification for each column, and ``tips`` a tooltip for each row.

        ``shades`` makes it a heat map, with a number from 0 to 1 for each cell.
        """
        cells = self._cells
        if tuple(header) != cells.header:
            self.sorter.clear()
        cells.beginResetModel()
        cells.header, cells.rows = tuple(header), [tuple(row) for row in rows]
        cells.formats, cells.tips, cells.shades = formats, tips, shades
        cells.endResetModel()
        self._measure()

    def table(self) -> Table:
        return Table(self._cells.header, [self._cells.rows[row] for row in self.sorter.order()])

    def fit_height(self, most_rows: int = 6) -> None:
        """Be as tall as the rows need, and scroll past ``most_rows``."""
        self._most_rows = most_rows
        self._measure()

    def sizeHintForColumn(self, column: int) -> int:
        """Qt would lay out every cell, through the model. Only the widest of the longest texts matters."""
        cells, metrics = self._cells, self.fontMetrics()
        rows = min(len(cells.rows), max(30, _MEASURED_CELLS // max(1, len(cells.header))))
        texts = [cells.text(row, column) for row in range(rows)] if column < len(cells.header) else []
        if not texts:
            return 0
        longest = sorted(dict.fromkeys(texts), key=len)[-6:]
        row = texts.index(max(longest, key=metrics.horizontalAdvance))
        # With a little to spare, or the delegate would shorten the very text that was measured.
        return self.sizeHintForIndex(cells.index(row, column)).width() + metrics.averageCharWidth()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._drop_blanks()
        self._fit_stretch()

    def _fit_stretch(self) -> None:
        header = self.horizontalHeader()
        if self._stretch >= header.count():
            return
        cramped = self.viewport().width() - self._other_width < self._least_stretch
        mode = QHeaderView.ResizeMode.Interactive if cramped else QHeaderView.ResizeMode.Stretch
        header.setSectionResizeMode(self._stretch, mode)
        if cramped:
            header.resizeSection(self._stretch, self._least_stretch)

    def _drop_blanks(self) -> None:
        """Short of room, the blank columns go before the table scrolls."""
        narrow = self._full_width > self.viewport().width()
        for column in self._blank:
            self.setColumnHidden(column, narrow)

    def _measure(self) -> None:
        self.ensurePolished()
        header, line = self.horizontalHeader(), self.fontMetrics().height() + 8
        self.verticalHeader().setDefaultSectionSize(line)
        for column in self._blank:
            self.setColumnHidden(column, False)
        self.resizeColumnsToContents()
        cells = self._cells.rows
        columns = range(header.count()) if cells and self._stretch >= header.count() else ()
        self._blank = [k for k in columns if all(row[k] is None for row in cells)]
        self._full_width = header.length()
        self._drop_blanks()
        if self._stretch < header.count():
            self._other_width = header.length() - header.sectionSize(self._stretch)
            letters = self.fontMetrics().horizontalAdvance("n" * _FEWEST_LETTERS)
            self._least_stretch = min(self.sizeHintForColumn(self._stretch), letters)
            self._fit_stretch()
        if self._most_rows:
            rows = min(len(self._cells.rows), self._most_rows)
            self.setFixedHeight(header.sizeHint().height() + rows * line + 2 * self.frameWidth())
