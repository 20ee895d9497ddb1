"""The feedback page and its two tabs."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QTabWidget

from lowrank_gui.controllers.feedback import DirectController, LoopController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.model.loop_choice import Start
from lowrank_gui.views.pages.feedback.direct import DirectPanel
from lowrank_gui.views.pages.feedback.explorer import Explorer
from lowrank_gui.views.widgets.page import Page
from lowrank_gui.views.widgets.text import ElidedLabel


class FeedbackPage(Page):
    def __init__(
        self,
        controller: LoopController,
        direct: DirectController,
        fitting: FitController,
        selection: SelectionController,
    ) -> None:
        super().__init__("Feedback")
        self.controller = controller
        self.explorer = Explorer(self.controller, fitting, selection)
        self.direct = DirectPanel(direct, fitting, selection)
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
            self.controller.leave_example()

    def choose_pair(self, start: Start) -> None:
        """Show a preset, as its button does."""
        self.tabs.setCurrentWidget(self.explorer)
        self.controller.choose_pair(start)
