"""Tables of a recording's values and of a file's cells. Only the cells in sight are ever formatted."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.presenters.time_axis import date_text
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.table import ROOT, Index

_Data = Qt.ItemDataRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
MOST_ROWS = 100_000
"""Qt's header keeps an entry for each row, and building millions would stall the window."""


class _Preview(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0" * 13))
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)


class _Values(QAbstractTableModel):
    recording: Recording | None = None

    @property
    def _stamped(self) -> bool:
        return self.recording is not None and self.recording.times is not None and self.recording.dt_known

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() or self.recording is None else min(MOST_ROWS, self.recording.samples)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() or self.recording is None else self.recording.channels + self._stamped

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _Data.DisplayRole or self.recording is None:
            return None
        if orientation == Qt.Orientation.Vertical:
            return section
        if self._stamped and section == 0:
            return "Date" if self.recording.dated else "Time (s)"
        return self.recording.names[section - self._stamped]

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _Data.TextAlignmentRole:
            return _RIGHT
        if role != _Data.DisplayRole or self.recording is None:
            return None
        if self._stamped and index.column() == 0 and self.recording.times is not None:
            time = float(self.recording.times[index.row()])
            return date_text(time) if self.recording.dated else f"{time:.9g}"
        value = self.recording.values[index.row(), index.column() - self._stamped]
        return "missing" if value != value else f"{value:.7g}"


class ValueTable(_Preview):
    def __init__(self) -> None:
        super().__init__("Values")
        self._values = _Values(self)
        self.setModel(self._values)

    def show_recording(self, recording: Recording | None) -> None:
        if recording is not self._values.recording:
            self._values.beginResetModel()
            self._values.recording = recording
            self._values.endResetModel()
            if recording and recording.dated:
                self.setColumnWidth(
                    0, self.fontMetrics().horizontalAdvance(f" {self._values.index(1, 0).data()}00")
                )


class _PreviewCells(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.cells: list[list[Any]] = []
        self.used: Mapping[str, Any] = {}
        self.width = 0

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.cells)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self.width

    def part(self, row: int) -> str:
        """What the row with this number is taken for: "names", "units", "skipped", or "" for data."""
        named = {self.used.get("unit_row"): "units", self.used.get("header_row"): "names"}
        inside = (self.used.get("first_row") or 1) <= row <= (self.used.get("last_row") or row)
        return named.get(row, "" if inside else "skipped")

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _Data.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return f"{section + 1} {self.part(section + 1)}"
        header, time = self.used.get("header_row") or 0, self.used.get("time_column")
        name = self._text(header - 1, section).strip() if 0 < header <= len(self.cells) else None
        return f"{section + 1} time" if time and time in (section + 1, name) else section + 1

    def _text(self, row: int, column: int) -> str:
        cell = self.cells[row][column] if column < len(self.cells[row]) else ""
        return cell[:300] if isinstance(cell, str) else f"{cell:.10g}"

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _Data.DisplayRole:
            return self._text(index.row(), index.column())
        if role == _Data.BackgroundRole and self.part(index.row() + 1) in ("names", "units"):
            return theme().colour("accent_soft")
        if role == _Data.ForegroundRole and self.part(index.row() + 1) == "skipped":
            return theme().colour("disabled")
        return None


class CellTable(_Preview):
    """The start of a file, with what each row is taken for beside it."""

    def __init__(self) -> None:
        super().__init__("The file's cells")
        self._cells = _PreviewCells(self)
        self.setModel(self._cells)

    def show_cells(self, cells: list[list[Any]], used: Mapping[str, Any]) -> None:
        model = self._cells
        if cells is not model.cells:
            model.beginResetModel()
            model.cells, model.used, model.width = cells, used, max(map(len, cells), default=0)
            model.endResetModel()
            self.horizontalHeader().setStretchLastSection(model.width == 1)
