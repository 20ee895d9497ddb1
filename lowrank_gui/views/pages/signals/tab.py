"""What the tabs of the Signals step have in common."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.controllers.signals import SignalsController, Task
from lowrank_gui.views.widgets.save_dialog import ask_save_path, file_name

FIRST_SAMPLES = 200
"""A longer record opens on this many samples, since more cannot be told apart."""


class SignalsTab(QWidget):
    """``measures`` is true while the tab shows errors, which in-sample data would flatter."""

    task: Task
    measures = False

    def __init__(self, controller: SignalsController) -> None:
        super().__init__()
        self.controller = controller
        self._content = QWidget()
        self.column = QVBoxLayout(self._content)
        self.column.setContentsMargins(0, 6, 0, 0)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(self._content)

    def set_filled(self, filled: bool) -> None:
        """A tab without an answer is blank, so that nothing of another record stays in sight."""
        self._content.setVisible(filled)

    def show_answer(self, answer: Any) -> None:
        """Draw what the controller has for the tab's task."""
        raise NotImplementedError

    def redraw(self) -> None:
        if answer := self.controller.answer(self.task):
            self.show_answer(answer)

    def save(self) -> None:
        if dataset := self.controller.dataset:
            name = f"{Path(dataset.name).stem} {self.task}"
            suggested, task = Path(file_name(name, ".csv")), self.task
            ask_save_path(
                self.window(),
                "Save as CSV",
                suggested,
                "CSV table",
                lambda path: self.controller.save(task, path),
            )


def button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: act())
    return made


def beside(left: QWidget, right: QWidget, shares: tuple[int, int] = (1, 2)) -> QLayout:
    """Two parts that share the width by ``shares`` alone, and ask for no height."""
    layout = QHBoxLayout()
    for part, share in zip((left, right), shares, strict=True):
        layout.addWidget(yielding(part), share)
    return layout


def yielding(part: QWidget) -> QWidget:
    """A tab would otherwise ask for its plot's preferred size, and the page would scroll."""
    part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return part


def percent(share: float) -> float | None:
    """A cell of a table: blank for NaN."""
    return 100 * float(share) if share == share else None
