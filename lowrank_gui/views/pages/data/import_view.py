"""The import view: a file's cells, every guess about them, and the recording that results."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.importing import Draft, ImportController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.files.guesses import value_words
from lowrank_gui.files.options import SEPARATORS, ImportOptions
from lowrank_gui.model.quantities import typed_dt
from lowrank_gui.views.pages.data.parts import Column, keep_narrow, named
from lowrank_gui.views.pages.data.previews import CellTable, ValueTable
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.text import PlainLabel

_ROWS = tuple(range(1, 11))
_OFFERS: dict[str, tuple[Any, ...]] = {
    "encoding": ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030"),
    "separator": tuple(SEPARATORS.values()),
    "header_row": (0, *_ROWS),
    "unit_row": (0, *_ROWS),
    "first_row": _ROWS,
    "time_column": (0,),
    "missing": ("none", "0", "-999", "-9999"),
}


class OptionField(QComboBox):
    """The first entry leaves the option to the guess, and shows that. Other values are picked or typed."""

    chosen = Signal(str, object)

    def __init__(self, option: str, about: Mapping[str, Any]) -> None:
        super().__init__()
        named(self, about["label"], f"{option}: {about['help']}")
        self.option, self._about = option, about
        self._values: list[Any] = []
        keep_narrow(self, 17)
        self.activated.connect(self._picked)
        self.setEditable(not about["choices"] and option != "sheet")
        if editor := self.lineEdit():
            self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.setCompleter(None)  # type: ignore[arg-type]
            editor.editingFinished.connect(self._typed)

    def present(self, given: Any, used: Any, found: tuple[Any, ...]) -> None:
        offered = [*self._about["choices"], *_OFFERS.get(self.option, ()), *found]
        values = list(dict.fromkeys([None, *offered, given]))
        guess = (
            "Automatic" if used is None or given is not None else f"{value_words(self.option, used)} (auto)"
        )
        texts = [guess, *(value_words(self.option, value) for value in values[1:])]
        editor = self.lineEdit()
        if editor and editor.isModified() and editor.hasFocus():
            return
        with QSignalBlocker(self):
            if texts != [self.itemText(k) for k in range(self.count())]:
                self.clear()
                self.addItems(texts)
            self._values = values
            self.setCurrentIndex(values.index(given))
            if editor:
                editor.setText(self.itemText(self.currentIndex()))
                editor.setCursorPosition(0)

    def _picked(self, position: int) -> None:
        self.chosen.emit(self.option, self._values[position])

    def _typed(self) -> None:
        editor = self.lineEdit()
        if editor is None or not editor.isModified():
            return
        editor.setModified(False)
        text = editor.text().strip()
        if (position := self.findText(text)) >= 0 or not text:
            self._picked(max(0, position))
        else:
            self.chosen.emit(
                self.option, int(text) if self._about["kind"] is int and text.isdecimal() else text
            )


class ImportView(QDialog):
    def __init__(self, importer: ImportController, parent: QWidget) -> None:
        super().__init__(parent)
        self._importer = importer
        self._fault: LowRankError | None = None
        self.fields = {
            option.name: OptionField(option.name, option.metadata) for option in fields(ImportOptions)
        }
        self.messages = MessageList()
        self.cells, self.values = CellTable(), ValueTable()
        self.cells_title, self.outcome = heading("In the file"), heading("")
        self.reset = QPushButton("Guess everything", autoDefault=False)
        self.cancel = QPushButton("Cancel", autoDefault=False)
        self.open_button = set_role(QPushButton("Open", autoDefault=False), "primary")
        self._lay_out()
        self.reset.clicked.connect(importer.reset_options)
        self.cancel.clicked.connect(self.reject)
        self.open_button.clicked.connect(importer.accept)
        self.rejected.connect(importer.dismiss)
        importer.draft_changed.connect(self._follow)
        self.resize(1020, 640)
        self._follow()

    def _lay_out(self) -> None:
        self._form = QFormLayout()
        self._form.setVerticalSpacing(5)
        self._labels = {
            option: PlainLabel(field.accessibleName(), wrap=False) for option, field in self.fields.items()
        }
        for option, field in self.fields.items():
            self._form.addRow(self._labels[option], field)
            field.chosen.connect(self._choose)
        options = Column()
        options.items.addLayout(self._form)
        options.items.addStretch(1)
        options.setFixedWidth(self._form.sizeHint().width() + 24)
        tables = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for title, table in ((self.cells_title, self.cells), (self.outcome, self.values)):
            tables.addWidget(part := QWidget())
            inside = QVBoxLayout(part)
            inside.setContentsMargins(0, 4, 0, 0)
            inside.addWidget(title)
            inside.addWidget(table, 1)
        middle = QHBoxLayout()
        middle.addWidget(options)
        middle.addWidget(tables, 1)
        column = QVBoxLayout(self)
        column.addLayout(middle, 1)
        column.addWidget(self.messages)
        column.addLayout(row(self.reset, None, self.cancel, self.open_button))

    def _choose(self, option: str, value: Any) -> None:
        try:
            self._importer.set_option(
                option, typed_dt(value) if option == "dt" and isinstance(value, str) else value
            )
        except LowRankError as error:
            self._fault = LowRankError(str(error), code=option)
            self._refresh()
        else:
            self._follow()

    def _follow(self) -> None:
        self._fault = None
        self._refresh()

    def _refresh(self) -> None:
        draft, busy = self._importer.draft, self._importer.reading
        reading = draft.reading if draft else None
        recording = reading.recording if reading else None
        self.cells.show_cells(reading.cells if reading else [], reading.used if reading else {})
        self.values.show_recording(recording)
        if draft is None:
            return
        error = self._fault or (reading.error if reading else None)
        self.setWindowTitle(f"Import {draft.name}")
        self._show_options(draft, error.code if error else "")
        turned = bool(reading and reading.used.get("orientation") == "rows")
        self.cells_title.setText(
            "In the file, turned so that channels are columns" if turned else "In the file"
        )
        shape = (
            recording and f"{counted(recording.samples, 'sample')} × {counted(recording.channels, 'channel')}"
        )
        self.outcome.setText("Reading…" if busy else f"As read: {shape}" if shape else "Not read")
        remarks = recording.remarks if recording else ()
        doubt = recording.dt_doubt if recording else ""
        notes = [Message(remark, "warning" if remark == doubt else "info") for remark in remarks]
        self.messages.set_messages([*([error] if error else []), *notes])
        self.open_button.setText("Apply" if draft.key else "Open")
        self.open_button.setEnabled(recording is not None and not busy and not self._fault)
        self.reset.setEnabled(bool(draft.options.keywords()))

    def _show_options(self, draft: Draft, culprit: str) -> None:
        used, found = (draft.reading.used, draft.reading.choices) if draft.reading else ({}, {})
        applying = {*used, *found, *draft.options.keywords(), culprit}
        # A reading that failed has not reached every option that applies.
        if "separator" in applying or "sheet" in applying:
            applying |= {"decimal", "header_row", "unit_row", "first_row", "last_row", "orientation"}
        if applying & self.fields.keys():
            applying |= {"time_column", "missing", "dt"}
        for option, field in self.fields.items():
            self._form.setRowVisible(field, option in applying)
            field.present(getattr(draft.options, option), used.get(option), found.get(option, ()))
            set_role(self._labels[option], "bad" if option == culprit else "")
