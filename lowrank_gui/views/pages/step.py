"""What the Rank, Partition and Orders steps have in common."""

from PySide6.QtWidgets import QPushButton, QSpinBox

from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding, Topic
from lowrank_gui.core.settings import Settings
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page


class StepPage(Page):
    """A choice that the data make until the user overrides it, with the evidence for it."""

    def __init__(self, controller: SettingsController, topic: Topic, title: str, explanation: str) -> None:
        super().__init__(title, explanation)
        self.controller = controller
        self.fitting, self.documents = controller.fitting, controller.documents
        self._topic = topic
        self.automatic = QPushButton("Back to automatic")
        self.automatic.setToolTip(f"Let the data choose the {topic} again")
        self.automatic.clicked.connect(self.make_automatic)
        self.follow(self.fitting.changed)

    @property
    def settings(self) -> Settings:
        return self.documents.document.settings

    def make_automatic(self) -> None:
        raise NotImplementedError

    def show_overridden(self, overridden: bool) -> None:
        if self.automatic.hasFocus() and not overridden:
            self.automatic.clearFocus()
        self.automatic.setEnabled(overridden)
        self.automatic.setText("Back to automatic" if overridden else "Automatic")

    def remarks(self) -> list[Message | Finding | LowRankError]:
        """This step's error and findings, or the way to the step where the fit failed."""
        error = self.fitting.error
        remarks: list[Message | Finding | LowRankError] = [*self.fitting.messages(self._topic)]
        if error is not None and error.topic != self._topic:
            topic, step = error.topic, error.topic.capitalize()
            text = f"There is no result until the problem in the {step} step is mended."
            remarks.append(Message(text, "info", f"Go to {step}", lambda: self.page_requested.emit(topic)))
        return remarks

    def waiting_text(self) -> str:
        """What an empty plot says."""
        return "Identifying…" if self.fitting.state == "fitting" else "There is no result to show."


class NumberBox(QSpinBox):
    """Reports a typed number once it is complete, and is silent when the program sets it."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self.setKeyboardTracking(False)

    def display(self, value: int, least: int, most: int) -> None:
        """Leaves a half-typed number alone when nothing has changed."""
        state = (min(least, value), max(most, value), value)
        if state != (self.minimum(), self.maximum(), self.value()):
            self.blockSignals(True)
            self.setRange(state[0], state[1])
            self.setValue(value)
            self.blockSignals(False)
