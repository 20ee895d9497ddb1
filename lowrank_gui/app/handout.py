"""Makes a handout by playing a lesson out of sight, on a document of its own."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QObject, Qt, QTimer

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.job_scope import JobScope
from lowrank_gui.controllers.lessons import LessonController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.controllers.stage import StageController, StepSelection
from lowrank_gui.core.progress import Progress
from lowrank_gui.files.atomic import atomic_write
from lowrank_gui.files.export.handout import Figure, handout_html
from lowrank_gui.views.stage.panel import PicturePanel
from lowrank_gui.views.stage.printing import figure_of, pdf_of
from lowrank_gui.views.theme import theme

_SIZE = (520, 330)
_LOOK_MILLISECONDS = 40


class HandoutMaker(QObject):
    """It starts at once, and deletes itself when it has ended. ``target`` is a .pdf or an .html file."""

    def __init__(self, shell: Shell, source: Path, target: Path) -> None:
        super().__init__(shell)
        self._shell, self._target = shell, target
        self._figures: list[Figure] = []
        self._said = ""
        self._jobs = jobs = JobScope(shell.jobs, f"handout {uuid4().hex}", self)
        documents, selection = DocumentController(self), SelectionController(self)
        fitting = FitController(documents, jobs, self)
        bench, studies = (
            BenchController(documents, jobs, fitting, self),
            MonteCarloController(documents, jobs, self),
        )
        studies.runner.use_processes = False
        self._pictures = StageController(documents, fitting, selection, bench, studies, jobs)
        self._selection = StepSelection(fitting, selection)
        self._panel = PicturePanel(self._pictures)
        self._panel.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self._panel.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self._panel.resize(*(round(length * theme().scale) for length in _SIZE))
        self._timer = QTimer(self, interval=_LOOK_MILLISECONDS)
        self._timer.timeout.connect(self._take_picture)
        self._lessons = LessonController(documents, jobs, self)
        self._lessons.staged.connect(self._set_up)
        self._lessons.failed.connect(self._fail)
        shell.closing.connect(self.cancel)
        self._lessons.open(source)

    def _set_up(self) -> None:
        lesson, step, pictures = self._lessons.lesson, self._lessons.step, self._pictures
        dataset = pictures.documents.document.dataset
        assert lesson and step and dataset
        self._said = f"Making the handout: step {self._lessons.position + 1} of {len(lesson.steps)}."
        self._shell.notify(self._said, "info", "Cancel", self.cancel)
        pictures.selection.set_unit("Hz" if dataset.raw.dt_known else "rad/sample")
        self._selection.apply(step.setup)
        if step.setup.shown_picture == "study" and step.setup.study:
            pictures.studies.start_preset(step.setup.study)
        self._panel.show_setup(replace(step.setup, offer=()))
        self._panel.show()
        self._timer.start()

    def _take_picture(self) -> None:
        if self._jobs.busy():
            return
        self._timer.stop()
        lesson, picture = self._lessons.lesson, self._panel.picture
        assert lesson and picture
        self._figures.append(figure_of(picture))
        if len(self._figures) < len(lesson.steps):
            self._lessons.move(1)
            return
        html = handout_html(lesson, self._figures)
        content = pdf_of(html, lesson.title) if self._target.suffix.lower() == ".pdf" else html.encode()
        self._jobs.submit("save", partial(_write, self._target, content), self._announce, on_error=self._fail)

    def _announce(self, path: Path) -> None:
        self.cancel()
        self._shell.notify(f"Saved {path}", "ok")

    def _fail(self, problem: object) -> None:
        self.cancel()
        self._shell.notify(f"No handout was made. {problem}", "error")

    def cancel(self) -> None:
        self._timer.stop()
        self._panel.hide()
        self._jobs.close()
        if self._shell.window.notices.text() == self._said:
            self._shell.window.notices.dismiss()
        self._panel.deleteLater()
        self.deleteLater()


def _write(path: Path, content: bytes, progress: Progress) -> Path:
    with atomic_write(path) as stream:
        stream.write(content)
    return path
