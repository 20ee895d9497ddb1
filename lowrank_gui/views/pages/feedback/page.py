"""The feedback page and its two tabs."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QTabWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.feedback import DirectController, LoopController
from lowrank_gui.model.loop_choice import Start
from lowrank_gui.views.pages.feedback.direct import DirectPanel
from lowrank_gui.views.pages.feedback.explorer import Explorer
from lowrank_gui.views.widgets.page import Page
from lowrank_gui.views.widgets.text import ElidedLabel


class FeedbackPage(Page):
    def __init__(self, shell: Shell, direct: DirectController) -> None:
        super().__init__("Feedback")
        self.loop = LoopController(shell.fitting, shell.jobs, shell.selection)
        self.explorer = Explorer(self.loop, shell.fitting, shell.selection)
        self.direct = DirectPanel(direct, shell.fitting, shell.selection)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.explorer, "Equivalent pairs")
        self.tabs.addTab(self.direct, "F₊ from data")
        hint = ElidedLabel()
        hint.setText("y1 = F y2 + K e and y2 = H y1. The data fix H and W, but not F and K.")
        self.header.addWidget(hint)
        self.body.addWidget(self.tabs, 1)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.loop.leave_example()

    def choose_pair(self, start: Start) -> None:
        """Show a preset, as its button does."""
        self.tabs.setCurrentWidget(self.explorer)
        self.loop.choose_pair(start)
