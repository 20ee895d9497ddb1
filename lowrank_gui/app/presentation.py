"""Presentation mode: full screen, large type, thick lines, arrow keys, and the truth held back."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.app.shell import Shell
from lowrank_gui.views.theme import set_role, theme
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.window.step_list import position_of

DESIGN_HEIGHT = 620
"""The type is enlarged until the screen holds as much as a window this many pixels high does."""
SCALES = (1.0, 2.6)
KEYS = "← and → move a step. T reveals the truth, A the answer. + and − change the size. Esc leaves."


class Presentation(QObject):
    """The arrow keys move through the lesson, or through the steps when no lesson is open."""

    toggled = Signal(bool)

    def __init__(self, shell: Shell, player: LessonPlayer) -> None:
        super().__init__(shell)
        self.active = False
        self._shell, self._player = shell, player
        self._found = (shell.window.windowState(), 1.0, True)
        self._began_in_lesson = False
        self.truth_button = set_role(QPushButton(), "link")
        self.leave_button = set_role(QPushButton("Leave (Esc)"), "link")
        self._buttons = QWidget()
        self._buttons.setLayout(line := row(self.truth_button, self.leave_button))
        line.setContentsMargins(0, 0, 0, 0)
        self._buttons.hide()
        shell.window.bottom.add(self._buttons)
        self.truth_button.clicked.connect(self._toggle_truth)
        self.leave_button.clicked.connect(self.leave)
        self._shortcuts = [
            self._shortcut(self._forward, "Right", "PgDown"),
            self._shortcut(self._backward, "Left", "PgUp"),
            self._shortcut(self._toggle_truth, "T"),
            self._shortcut(self._answer, "A"),
            self._shortcut(self._enlarge, "+", "="),
            self._shortcut(self._shrink, "-"),
            self._shortcut(self.leave, "Esc"),
        ]
        shell.selection.truth_changed.connect(self._label_truth)
        shell.page_changed.connect(self._free_keys)
        player.controller.staged.connect(self._free_keys)
        shell.documents.changed.connect(self._label_truth)
        shell.closing.connect(self.leave)
        player.controller.ended.connect(self._after_lesson)

    def set_active(self, active: bool) -> None:
        if active == self.active:
            return
        self.active = active
        shell, window = self._shell, self._shell.window
        if active:
            self._found = (window.windowState(), theme().scale, shell.selection.truth_shown)
            self._began_in_lesson = self._player.controller.lesson is not None
        state, scale, truth = self._found
        if active:
            state, truth = state | Qt.WindowState.WindowFullScreen, False
            scale = min(max(window.screen().geometry().height() / DESIGN_HEIGHT, 1.25), SCALES[1])
            shell.notify(KEYS)
        elif step := self._player.controller.step:
            truth = step.setup.truth
        shell.set_presenting(active)
        shell.selection.set_truth_shown(truth)
        self._buttons.setVisible(active)
        self._label_truth()
        for shortcut in self._shortcuts:
            shortcut.setEnabled(active)
        theme().set_scale(scale)
        window.setWindowState(state)
        self._free_keys()
        self.toggled.emit(active)

    def leave(self) -> None:
        self.set_active(False)

    def _shortcut(self, act: Callable[[], None], *keys: str) -> QShortcut:
        shortcut = QShortcut(self._shell.window)
        shortcut.setKeys([QKeySequence(key) for key in keys])
        shortcut.setEnabled(False)
        shortcut.activated.connect(act)
        return shortcut

    def _free_keys(self) -> None:
        """A number field that has the focus would keep the arrow keys for its cursor."""
        if self.active:
            self._shell.window.setFocus()

    def _move(self, steps: int) -> None:
        shell = self._shell
        shell.window.notices.dismiss()
        if self._player.controller.lesson is not None:
            self._player.controller.move(steps)
            return
        pages = sorted(shell.window.workspace.pages, key=position_of)
        if shell.current_page in pages and 0 <= (place := pages.index(shell.current_page) + steps) < len(
            pages
        ):
            shell.go_to(pages[place])

    def _forward(self) -> None:
        self._move(1)

    def _backward(self) -> None:
        self._move(-1)

    def _answer(self) -> None:
        if self._player.controller.lesson is not None:
            self._player.panel.show_answer()

    def _toggle_truth(self) -> None:
        self._shell.selection.set_truth_shown(not self._shell.selection.truth_shown)

    def _label_truth(self) -> None:
        dataset = self._shell.documents.document.dataset
        self.truth_button.setVisible(dataset is not None and dataset.truth is not None)
        self.truth_button.setText(f"{'Hide' if self._shell.selection.truth_shown else 'Reveal'} truth (T)")

    def _after_lesson(self) -> None:
        if not self.active:
            return
        if self._began_in_lesson:  # the player has just restored the user's own setting
            self._found = (*self._found[:2], self._shell.selection.truth_shown)
            self._began_in_lesson = False
        self._shell.selection.set_truth_shown(False)

    def _enlarge(self) -> None:
        theme().set_scale(min(theme().scale + 0.15, SCALES[1]))

    def _shrink(self) -> None:
        theme().set_scale(max(theme().scale - 0.15, SCALES[0]))
