"""The equivalent feedback explorer, and the direct estimates of F_plus in the live plots."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.feedback import DirectController, LoopController


def install(shell: Shell) -> None:
    direct = DirectController(shell.fitting, shell.jobs, shell.selection)

    def build() -> QWidget:
        from lowrank_gui.views.pages.feedback.page import FeedbackPage

        controller = LoopController(shell.fitting, shell.jobs, shell.selection)
        return FeedbackPage(controller, direct, shell.fitting, shell.selection)

    tip = "The many feedback loops that give the same process"
    shell.add_page("feedback", "Feedback", build, "feedback-and-inputs", tip=tip, wide=True)
