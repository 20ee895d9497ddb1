"""Choosing what to export, and of which model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.exports import ExportController
from lowrank_gui.files.export.formats import FORMATS
from lowrank_gui.presenters.exports import ExportSubject
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.save_dialog import ask_save_path, file_name
from lowrank_gui.views.widgets.text import PlainLabel


@dataclass(frozen=True)
class Choice:
    """``ending`` finishes the suggested file name."""

    caption: str
    detail: str
    ending: str
    needs_model: bool = True
    needs_data: bool = False

    @property
    def suffix(self) -> str:
        return Path("name" + self.ending).suffix


CHOICES = (
    Choice("&Report", "One HTML page with the data, choices, findings and plots", "-report.html"),
    Choice(
        "&Python script", "Reads the data and identifies this model again", "_identify.py", needs_data=True
    ),
    Choice("&MAT file", "Every block, for ss in MATLAB or Octave", "-model.mat"),
    Choice("&JSON", "Every block, for python-control or any other language", "-model.json"),
    Choice("&LaTeX", "Formulas and matrices for a paper", "-model.tex"),
    Choice("&Frequency response", "Gain and phase of the blocks, as CSV", "-response.csv"),
    Choice(
        "All &tables", "Rank, partitions, orders, roots and coefficients: CSV files in a ZIP", "-tables.zip"
    ),
    Choice("Prepared &data", "The ticked channels after the steps, as CSV", "-prepared.csv", False, True),
)


class ExportDialog(QDialog):
    """``folder()`` is where the first save dialog starts. ``announced`` carries a ``Message``."""

    announced = Signal(object)

    def __init__(self, controller: ExportController, folder: Callable[[], Path], window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Export")
        self._exports, self._first_folder, self._window = controller, folder, window
        self._subjects: list[ExportSubject] = []
        self._folder: Path | None = None
        self.models = QComboBox()
        self.models.setMinimumContentsLength(24)
        self.models.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.formats = QButtonGroup(self)
        self.hint = PlainLabel(muted=True)
        self._lay_out()
        self._exports.changed.connect(self._refresh)
        self._exports.written.connect(self._announce)
        self.models.currentIndexChanged.connect(self._enable)
        self.formats.idToggled.connect(self._enable)
        self._refresh()

    @property
    def _choice(self) -> Choice:
        return CHOICES[self.formats.checkedId()]

    @property
    def _subject(self) -> ExportSubject:
        return self._subjects[self.models.currentIndex()]

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.setVerticalSpacing(9)
        for position, choice in enumerate(CHOICES):
            button = QRadioButton(choice.caption)
            button.setChecked(position == 0)
            self.formats.addButton(button, position)
            grid.addWidget(button, position, 0)
            grid.addWidget(PlainLabel(choice.detail, wrap=False, muted=True), position, 1)
        buttons = QDialogButtonBox()
        self.save_button = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.copy_button = buttons.addButton("&Copy", QDialogButtonBox.ButtonRole.ActionRole)
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.save_button.setDefault(True)
        self.save_button.clicked.connect(self._save)
        self.copy_button.clicked.connect(self._copy)
        buttons.rejected.connect(self.reject)
        label = QLabel("M&odel")
        label.setBuddy(self.models)
        column = QVBoxLayout(self)
        column.setContentsMargins(18, 16, 18, 14)
        column.setSpacing(14)
        column.addLayout(row(label, self.models, None))
        column.addLayout(grid)
        column.addWidget(self.hint)
        column.addWidget(buttons)

    def _refresh(self) -> None:
        self._subjects = self._exports.subjects()
        names = [" ".join(subject.name.split()) for subject in self._subjects]
        if names != [self.models.itemText(k) for k in range(self.models.count())]:
            self.models.clear()
            self.models.addItems(names)
        self._enable()

    def _enable(self) -> None:
        obstacle = self._obstacle()
        self.hint.setText(obstacle or "To export a single plot or table, right-click it.")
        self.save_button.setEnabled(not obstacle)
        self.copy_button.setEnabled(not obstacle and FORMATS[self._choice.suffix].text is not None)

    def _obstacle(self) -> str:
        if self.models.currentIndex() not in range(len(self._subjects)):
            return "There is nothing to export yet. Open a recording or an example."
        if self._choice.needs_data and self._subject.dataset is None:
            return "This model was not identified from data. Choose another."
        if self._choice.needs_model and self._subject.model is None:
            return (
                "The fit is still running…" if self._exports.fitting else "The present choices give no model."
            )
        return ""

    def _save(self) -> None:
        choice, subject = self._choice, self._subject
        write = self._exports.write_model if choice.needs_model else self._exports.write_data
        folder = self._folder or self._first_folder()
        suggested = folder / file_name(subject.title, choice.ending)
        self.accept()
        then: Callable[[Path], None] = partial(write, subject=subject)
        ask_save_path(self._window, "Export to", suggested, choice.caption.replace("&", ""), then)

    def _copy(self) -> None:
        self._exports.make_text(self._choice.suffix, self._subject, self._put_on_clipboard)
        self.accept()

    def _put_on_clipboard(self, text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        self.announced.emit(Message("The model is on the clipboard.", "ok"))

    def _announce(self, path: Path) -> None:
        self._folder = path.parent
        action, target = ("Open", path) if path.suffix == ".html" else ("Show folder", path.parent)
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(target))
        self.announced.emit(Message(f"Exported {path.name}.", "ok", action, show))
