"""Presentation mode: the full screen, one idea and one large picture at a time, and the truth held back."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.app.shell import Shell
from lowrank_gui.files.lessons import LessonStep
from lowrank_gui.presenters.tour import tour
from lowrank_gui.views.theme import theme

if TYPE_CHECKING:
    from lowrank_gui.views.stage.view import Stage

LEAST_PIXELS = 22
"""The smallest type that the back row can read on a projector 768 pixels high."""
_SCREEN_IN_EMS = (57, 32)
_ZOOMS = (0.9, 1.8)
KEYS = "← → step.  A: answer.  T: truth.  + −: text size.  Esc: back to the window."


class Presentation(QObject):
    """The arrow keys move through the lesson, or with none through the pictures of the current data set."""

    toggled = Signal(bool)

    def __init__(self, shell: Shell, player: LessonPlayer, lessons: dict[Path, str]) -> None:
        super().__init__(shell)
        self.active = False
        self._shell, self._player, self._lessons = shell, player, lessons
        self._found = (shell.window.windowState(), 1.0, True)
        self._began_in_lesson = False
        self._picture = ""
        self._shortcuts = [
            self._shortcut(self._forward, "Right", "PgDown"),
            self._shortcut(self._backward, "Left", "PgUp"),
            self._shortcut(self._toggle_truth, "T"),
            self._shortcut(self._toggle_answer, "A"),
            self._shortcut(self._enlarge, "+", "="),
            self._shortcut(self._shrink, "-"),
            self._shortcut(self.leave, "Esc"),
        ]
        playing = player.controller
        for signal in (playing.staged, playing.answered, playing.paused_changed):
            signal.connect(self._show)
        shell.page_changed.connect(self._show)
        shell.fitting.changed.connect(self._show)
        shell.closing.connect(self.leave)
        playing.ended.connect(self._after_lesson)

    @cached_property
    def stage(self) -> Stage:
        from lowrank_gui.views.stage.view import Stage

        stage = Stage(self._player.pictures("stage"), list(self._lessons.values()))
        stage.setParent(self._shell.window)
        stage.moved.connect(self._move)
        stage.answer_toggled.connect(self._toggle_answer)
        stage.truth_toggled.connect(self._toggle_truth)
        stage.left.connect(self.leave)
        stage.lesson_chosen.connect(self._start_lesson)
        return stage

    def set_active(self, active: bool) -> None:
        if active == self.active:
            return
        self.active = active
        (self._enter if active else self._return)()
        for shortcut in self._shortcuts:
            shortcut.setEnabled(active)
        self.toggled.emit(active)

    def leave(self) -> None:
        self.set_active(False)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        """The type follows the window, which may be sent to another screen."""
        if event.type() == QEvent.Type.Resize:
            self._fit_type(self._shell.window.size())
        return False

    def _enter(self) -> None:
        shell, window, step = self._shell, self._shell.window, self._player.controller.staged_step
        self._found = (window.windowState(), theme().scale, shell.selection.truth_shown)
        self._began_in_lesson = self._player.controller.lesson is not None
        shell.selection.set_truth_shown(step is not None and step.setup.truth)
        self._show()
        window.set_stage(self.stage)
        self._fit_type(window.screen().geometry().size())
        window.setWindowState(window.windowState() | Qt.WindowState.WindowFullScreen)
        window.installEventFilter(self)
        window.setFocus()
        shell.notify(KEYS)

    def _return(self) -> None:
        shell, window, step = self._shell, self._shell.window, self._player.controller.staged_step
        state, scale, truth = self._found
        window.removeEventFilter(self)
        if window.notices.text() == KEYS:
            window.notices.dismiss()
        theme().set_scale(scale)
        window.setWindowState(state)
        window.set_stage(None)
        shell.selection.set_truth_shown(step.setup.truth if step else truth)

    def _fit_type(self, screen: QSize) -> None:
        em = min(screen.width() / _SCREEN_IN_EMS[0], screen.height() / _SCREEN_IN_EMS[1])
        # A screen with fewer pixels makes each one larger, so the least size shrinks with it.
        theme().set_text_pixels(round(em), min(LEAST_PIXELS, round(0.92 * em)))

    def _shortcut(self, act: Callable[[], None], *keys: str) -> QShortcut:
        shortcut = QShortcut(self._shell.window)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.setEnabled(False)
        shortcut.activated.connect(act)
        return shortcut

    def _tour(self) -> tuple[list[LessonStep], int]:
        """The steps, and the place in them of the page that the window is on."""
        shell, studies = self._shell, self._player.studies
        dataset, studied = shell.documents.document.dataset, studies.running or studies.result is not None
        steps = (
            tour(shell.fitting.fit, shell.current_page, dataset.design is not None, studied)
            if dataset
            else []
        )
        here = [k for k, step in enumerate(steps) if step.setup.show == shell.current_page] or [0]
        return steps, next((k for k in here if steps and steps[k].setup.picture == self._picture), here[0])

    def _show(self) -> None:
        if not self.active:
            return
        playing = self._player.controller
        if playing.lesson and (step := playing.staged_step):
            self.stage.show_step(step, playing.position, len(playing.lesson.steps), playing.answer_shown)
        elif playing.lesson is None or playing.paused:
            steps, place = self._tour()
            if steps:
                self.stage.show_step(steps[place], place, len(steps), False)
            else:
                self.stage.show_contents()

    def _move(self, count: int) -> None:
        playing = self._player.controller
        self._shell.window.notices.dismiss()
        if self.stage.text.turn(count):
            return
        if playing.lesson is not None and not playing.paused:
            playing.move(count)
            return
        steps, place = self._tour()
        if 0 <= place + count < len(steps):
            setup = steps[place + count].setup
            self._picture = setup.shown_picture
            self._shell.go_to(setup.show)
            self._show()

    def _forward(self) -> None:
        self._move(1)

    def _backward(self) -> None:
        self._move(-1)

    def _start_lesson(self, position: int) -> None:
        self._shell.window.notices.dismiss()
        self._player.controller.open(list(self._lessons)[position])

    def _toggle_answer(self) -> None:
        self._player.controller.show_answer(not self._player.controller.answer_shown)

    def _toggle_truth(self) -> None:
        self._shell.selection.set_truth_shown(not self._shell.selection.truth_shown)

    def _after_lesson(self) -> None:
        if not self.active:
            return
        if self._began_in_lesson:  # the player has just restored the user's own setting
            self._found = (*self._found[:2], self._shell.selection.truth_shown)
            self._began_in_lesson = False
        self._shell.selection.set_truth_shown(False)
        self._show()

    def _enlarge(self) -> None:
        self.stage.text.set_zoom(min(self.stage.text.zoom + 0.1, _ZOOMS[1]))

    def _shrink(self) -> None:
        self.stage.text.set_zoom(max(self.stage.text.zoom - 0.1, _ZOOMS[0]))
