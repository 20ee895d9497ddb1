"""Sets the real views up for each lesson step, and puts them back when the lesson ends."""

from __future__ import annotations

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QFileDialog, QWidget

from lowrank_gui.app.shell import START, Shell
from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.job_scope import JobScope
from lowrank_gui.controllers.lessons import LessonController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.files.lessons import SUFFIX
from lowrank_gui.views.docks.lesson_panel import WIDTH_IN_LINES, LessonPanel
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.save_dialog import ask_save_path
from lowrank_gui.views.widgets.text import plain_caption

if TYPE_CHECKING:
    from lowrank_gui.controllers.stage import StageController, StepSelection

PICTURE = "picture"
_PAUSED = "The lesson waits while you look at other data."
WIDEST_SHARE = 0.22
"""The most of the window that the lesson's text takes from the views."""


class LessonPlayer(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.controller = LessonController(shell.documents, shell.jobs, self)
        self._shell = shell
        self._found: tuple[str, str, bool] | None = None
        self._ran_study = False
        shell.add_page(PICTURE, "", self._build_page, "teaching", needs_data=True, wide=True, listed=False)
        self.dock = shell.add_dock(
            "lesson", "Lesson", self._build, Qt.DockWidgetArea.LeftDockWidgetArea, stays=True
        )
        self.dock.hide()
        self.dock.installEventFilter(self)
        shell.window.workspace.installEventFilter(self)
        self.controller.starting.connect(self._remember_view)
        self.controller.staged.connect(self._set_up)
        self.controller.ended.connect(self._put_back)
        self.controller.failed.connect(self._report)
        self.controller.copied.connect(self._announce_copy)
        self.controller.paused_changed.connect(self._step_aside)
        shell.fitting.changed.connect(self._hold_back_finding)
        shell.window.close_guards.insert(0, self._end_before_closing)
        theme().changed.connect(self._fit_dock)

    @property
    def panel(self) -> LessonPanel:
        panel: LessonPanel = self._shell.dock("lesson")
        return panel

    @property
    def studies(self) -> MonteCarloController:
        studies: MonteCarloController = self._shell.find(MonteCarloController)
        return studies

    @cached_property
    def _selection(self) -> StepSelection:
        from lowrank_gui.controllers.stage import StepSelection

        return StepSelection(self._shell.fitting, self._shell.selection)

    def pictures(self, name: str) -> StageController:
        """Controllers for one place where pictures are shown."""
        from lowrank_gui.controllers.stage import StageController

        shell = self._shell
        bench, jobs = shell.find(BenchController), JobScope(shell.jobs, name, self)
        return StageController(shell.documents, shell.fitting, shell.selection, bench, self.studies, jobs)

    def ask_open(self) -> None:
        kinds = f"Lessons (*{SUFFIX} *.txt *.md);;All files (*)"
        dialog = QFileDialog(self._shell.window, "Open a lesson", "", kinds)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(self._open_named)
        dialog.open()

    def ask_copy(self, source: Path) -> None:
        def copy(target: Path) -> None:
            self.controller.copy(source, target)

        ask_save_path(
            self._shell.window, "Save a copy of the lesson", Path.home() / source.name, "Lesson", copy
        )

    def ask_handout(self, source: Path | None, suffix: str) -> None:
        """With no ``source``, of the lesson that is playing."""
        from lowrank_gui.app.handout import HandoutMaker

        if source := source or self.controller.path:
            suggested, make = Path.home() / (source.stem + suffix), partial(HandoutMaker, self._shell, source)
            ask_save_path(self._shell.window, "Save the handout", suggested, "Handout", make)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Closing the lesson's dock ends the lesson. Resizing the window fits it again."""
        if watched is self.dock and event.type() == QEvent.Type.Close:
            self.controller.end()
        elif watched is not self.dock and event.type() == QEvent.Type.Resize:
            self._fit_dock()
        return False

    def _end_before_closing(self) -> bool:
        """This guard runs first, so that nobody is asked to save a lesson's own data."""
        if self.controller.nothing_to_save:
            self.controller.end()
        return True

    def _build(self) -> QWidget:
        return LessonPanel(self.controller)

    def _build_page(self) -> QWidget:
        from lowrank_gui.views.stage.page import PicturePage

        return PicturePage(self.pictures(PICTURE), self.controller)

    def _open_named(self, name: str) -> None:
        self.controller.open(Path(name))

    def _set_up(self) -> None:
        shell, lesson, step = self._shell, self.controller.lesson, self.controller.step
        assert lesson is not None and step is not None
        self.dock.setWindowTitle(plain_caption(lesson.title))
        if shell.window.notices.text() == _PAUSED:
            shell.window.notices.dismiss()
        self._hold_back_finding()
        self._show_page(step.setup)
        if self.dock.isHidden():
            self.dock.show()
            self._fit_dock()
        self._selection.apply(step.setup)

    def _hold_back_finding(self) -> None:
        """A failed fit is always told."""
        step = None if self.controller.paused else self.controller.step
        held = step is not None and not step.setup.verdict and self._shell.fitting.error is None
        self._shell.window.hold_back_finding(held)

    def _step_aside(self) -> None:
        """Other data get the whole window, until the lesson is taken up again."""
        shell, paused = self._shell, self.controller.paused
        self._hold_back_finding()
        self.dock.setHidden(paused)
        self._fit_dock()
        if paused:
            self._selection.forget()
            self._restore_page()
            shell.notify(_PAUSED, "info", "Back to the lesson", partial(self.controller.move, 0))

    def _restore_page(self) -> None:
        shell, workspace = self._shell, self._shell.window.workspace
        if shell.current_page == PICTURE:
            shell.go_to("data")
        if shell.current_page in workspace.pages:
            workspace.set_wide(workspace.pages[shell.current_page].wide)

    def _show_page(self, setup: Setup) -> None:
        shell = self._shell
        shell.go_to(setup.show)
        if shell.current_page != setup.show:
            return
        workspace = shell.window.workspace
        workspace.set_wide(workspace.pages[setup.show].wide or not setup.plots)
        if setup.show == "diagnose":
            shell.page("diagnose").show_tab(setup.tab)
        elif setup.show == "feedback":
            shell.page("feedback").choose_pair(setup.pair)
        elif setup.show == "montecarlo" and setup.study:
            self._start_study(setup.study)

    def _start_study(self, preset: str) -> None:
        """A study of the user's own may have taken long, so it is replaced only on request."""
        studies, self._ran_study = self.studies, True
        has_results = studies.running or studies.result is not None
        if has_results and studies.study == PRESETS[preset].study:
            studies.look_at(**vars(PRESETS[preset].focus))
        elif has_results and studies.study not in (known.study for known in PRESETS.values()):
            text = "Your own Monte Carlo study is still here. This step describes another."
            self._shell.notify(
                text, "info", "Run the lesson's study", partial(studies.start_preset, preset, keep=False)
            )
        else:
            studies.start_preset(preset, keep=False)

    def _remember_view(self) -> None:
        self._ran_study = False
        shell = self._shell
        self._found = (shell.current_page, shell.selection.block, shell.selection.truth_shown)

    def _put_back(self) -> None:
        shell = self._shell
        self.dock.hide()
        self._selection.forget()
        self._hold_back_finding()
        if self._found is not None:
            page, block, truth = self._found
            shell.selection.set_root(None)
            shell.selection.set_block(block)
            shell.selection.set_truth_shown(truth)
            if page != START or shell.documents.document.dataset is None:
                shell.go_to(page)
        self._restore_page()
        if self.studies.preset is not None and self._ran_study:
            self.studies.show_kept()
        shell.notify("The lesson has ended, and its data set is closed. Edit > Undo brings the data back.")

    def _fit_dock(self) -> None:
        if not self.dock.isHidden():
            width = WIDTH_IN_LINES * QFontMetrics(theme().font()).height()
            width = min(width, int(WIDEST_SHARE * self._shell.window.width()))
            self._shell.window.workspace.resizeDocks([self.dock], [width], Qt.Orientation.Horizontal)

    def _report(self, text: str) -> None:
        self._shell.notify(text, "error")

    def _announce_copy(self, path: Path) -> None:
        self._shell.notify(
            f"Edit {path} in any text editor, then choose Lessons > Reload to see your changes.", "ok"
        )
