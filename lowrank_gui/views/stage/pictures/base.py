"""What the pictures have in common."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.views.widgets.page import Follower
from lowrank_gui.views.widgets.text import PlainLabel

_Figure = TypeVar("_Figure", bound=QWidget)


class Picture(Follower):
    """A subclass names its figure with ``hold``, and draws in ``draw``. It works only while in sight."""

    needs_fit = True

    def __init__(self, controller: StageController) -> None:
        super().__init__()
        self.controller = controller
        self.setup = Setup()
        self.figure: QWidget = self
        self.message, self.caption = PlainLabel(muted=True), PlainLabel()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        for label, stretch in ((self.message, 1), (self.caption, 0)):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self.column.addWidget(label, stretch)
        selection = controller.selection
        self.follow(controller.fitting.changed, selection.block_changed, selection.truth_changed)
        self.follow(selection.axis_changed)

    @property
    def draws_truth(self) -> bool:
        return False

    @property
    def block(self) -> str:
        return self.controller.selection.block

    def choose_block(self, block: str) -> None:
        self.controller.selection.set_block(block)

    def hold(self, figure: _Figure) -> _Figure:
        self.figure = figure
        figure.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.column.insertWidget(self.column.indexOf(self.message), figure, 1)
        return figure

    def show_setup(self, setup: Setup) -> None:
        if setup != self.setup:
            self.setup = setup
            self._notice()

    def draw(self) -> str | None:
        """Draw the figure. If there is none, return the reason, or an empty text while it is on its way."""
        raise NotImplementedError

    def refresh(self) -> None:
        self.caption.clear()
        reason, fitting = self.draw(), self.controller.fitting
        if fitting.error is not None and self.needs_fit:
            reason = ""
        if reason == "":
            cancelled = fitting.state == "cancelled"
            reason = str(fitting.error or ("The fit was cancelled." if cancelled else "Working…"))
        self.message.setText(reason or "")
        self.message.setVisible(reason is not None)
        self.figure.setVisible(reason is None)
        self.caption.setVisible(reason is None and bool(self.caption.text()))
