"""The text of the current lesson step, and the buttons that move through the lesson."""

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QVBoxLayout, QWidget

from lowrank_gui.controllers.lessons import LessonController
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel, TitleLabel, native_keys, plain_caption, unbroken

WIDTH_IN_LINES = 19


class _Card(QFrame):
    """A heading over a text, on a tint. It hides when it has no text."""

    def __init__(self, heading: str, role: str) -> None:
        super().__init__()
        self.label = PlainLabel()
        column = QVBoxLayout(set_role(self, role))
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addWidget(PlainLabel(heading, bold=True))
        column.addWidget(self.label)

    def show_text(self, text: str) -> None:
        self.label.setText(_spaced(text))
        self.setVisible(bool(text))


def _spaced(text: str) -> str:
    return unbroken(text).replace("\n", "\n\n")


class LessonPanel(QWidget):
    def __init__(self, controller: LessonController) -> None:
        super().__init__()
        self._controller = controller
        self.title = TitleLabel(scale=1.25, wrap=True)
        self.text = PlainLabel()
        self.look = _Card("Look", "info-banner")
        self.task = _Card("Try", "undecided-banner")
        self.answer = _Card("Answer", "good-banner")
        self.reveal = QPushButton("Show the answer")
        self.steps = QPushButton()
        self.menu = QMenu(self)
        self.back = QPushButton("Back")
        self.next = set_role(QPushButton("Next"), "primary")
        self._assemble()
        self.reveal.clicked.connect(self._ask_answer)
        self.menu.triggered.connect(self._go_to)
        self.back.clicked.connect(self._go_back)
        self.next.clicked.connect(self._go_on)
        controller.changed.connect(self._show_step)
        controller.answered.connect(self._show_answer)
        self._show_step()

    def _assemble(self) -> None:
        sheet = QWidget()
        lines = QVBoxLayout(sheet)
        lines.setContentsMargins(10, 8, 10, 8)
        lines.setSpacing(8)
        for part in (self.title, self.text, self.look, self.task, self.reveal, self.answer):
            lines.addWidget(part)
        lines.addStretch(1)
        self.area = scrolling(sheet)
        self.area.setBackgroundRole(QPalette.ColorRole.Base)
        self.steps.setMenu(self.menu)
        self.steps.setToolTip("Go to a step. Choosing this one again sets it up afresh.")
        self.back.setToolTip(native_keys("Alt+Left"))
        self.next.setToolTip(native_keys("Alt+Right"))
        buttons = row(self.back, self.steps, self.next)
        buttons.setStretch(1, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 2, 6)
        column.addWidget(self.area, 1)
        column.addLayout(buttons)

    def sizeHint(self) -> QSize:
        return QSize(WIDTH_IN_LINES * self.fontMetrics().height(), 400)

    def _ask_answer(self) -> None:
        self._controller.show_answer()

    def _show_answer(self) -> None:
        step, shown = self._controller.step, self._controller.answer_shown
        self.answer.show_text(step.answer if step and shown else "")
        self.reveal.setVisible(bool(step and step.answer) and not shown)
        # The sheet has its new height only once the layout has run.
        QTimer.singleShot(30, self, self._scroll_to_answer)

    def _scroll_to_answer(self) -> None:
        if self.answer.isVisible():
            self.area.verticalScrollBar().setValue(self.answer.y())

    def _show_step(self) -> None:
        lesson, step, position = self._controller.lesson, self._controller.step, self._controller.position
        if lesson is None or step is None:
            return
        self.title.setText(step.title)
        self.text.setText(_spaced(step.text))
        self.text.setVisible(bool(step.text))
        self.look.show_text(step.look)
        self.task.show_text(step.task)
        self._show_answer()
        self.area.verticalScrollBar().setValue(0)
        self.steps.setText(f"{position + 1} of {len(lesson.steps)}")
        titles = [plain_caption(f"{number}. {one.title}") for number, one in enumerate(lesson.steps, start=1)]
        if titles != [entry.text() for entry in self.menu.actions()]:
            self.menu.clear()
            for title in titles:
                self.menu.addAction(title)
        self.menu.setDefaultAction(self.menu.actions()[position])
        self.back.setEnabled(position > 0)
        self.next.setText("Next" if position + 1 < len(lesson.steps) else "Finish")

    def _go_to(self, entry: QAction) -> None:
        self._controller.go(self.menu.actions().index(entry))

    def _go_back(self) -> None:
        self._controller.move(-1)

    def _go_on(self) -> None:
        lesson = self._controller.lesson
        if lesson is not None and self._controller.position + 1 == len(lesson.steps):
            self._controller.end()
        else:
            self._controller.move(1)
