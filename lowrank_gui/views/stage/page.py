"""The page on which a lesson shows a picture that no step of the analysis has."""

from PySide6.QtWidgets import QVBoxLayout

from lowrank_gui.controllers.lessons import LessonController
from lowrank_gui.controllers.stage import StageController
from lowrank_gui.views.stage.panel import PicturePanel
from lowrank_gui.views.widgets.page import Follower


class PicturePage(Follower):
    def __init__(self, controller: StageController, lessons: LessonController) -> None:
        super().__init__()
        self._lessons = lessons
        self.panel = PicturePanel(controller)
        QVBoxLayout(self).addWidget(self.panel)
        self.follow(lessons.staged)

    def refresh(self) -> None:
        if (step := self._lessons.staged_step) and step.setup.show == "picture":
            self.panel.show_setup(step.setup)
