"""What fills the screen in presentation mode: a title, a few words and one picture."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal, SignalInstance
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.files.lessons import LessonStep
from lowrank_gui.views.stage.panel import PicturePanel
from lowrank_gui.views.stage.slide_text import Passage, SlideText
from lowrank_gui.views.theme import set_role, theme
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel, TitleLabel, plain_caption

TEXT_SHARE = 0.34


def _link(text: str, name: str = "") -> QPushButton:
    button = set_role(QPushButton(text), "link")
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setAccessibleName(name)
    button.setToolTip(name)
    return button


class Stage(QWidget):
    """``moved`` gives +1 or −1, and ``lesson_chosen`` a position in the list of lessons."""

    moved = Signal(int)
    answer_toggled = Signal()
    truth_toggled = Signal()
    left = Signal()
    lesson_chosen = Signal(int)

    def __init__(self, controller: StageController, lessons: Sequence[str]) -> None:
        super().__init__()
        self._controller = controller
        self.title = TitleLabel("", 1.3, wrap=True)
        self.place = PlainLabel(wrap=False, muted=True)
        self.back, self.next = _link(" ‹ ", "Back (Left)"), _link(" › ", "Next (Right)")
        self.leave = _link(" ✕ ", "Back to the window (Esc)")
        self.answer, self.truth, self.more = _link(""), _link(""), _link("")
        self.text = SlideText()
        self.picture = PicturePanel(controller)
        self.lessons = [QPushButton(plain_caption(title)) for title in lessons]
        self._contents = QWidget()
        self._grid = QGridLayout(self)
        self._assemble()
        for button, steps in ((self.back, -1), (self.next, 1), (self.more, 1)):
            button.clicked.connect(partial(_emit, self.moved, steps))
        for position, button in enumerate(self.lessons):
            button.clicked.connect(partial(_emit, self.lesson_chosen, position))
        self.answer.clicked.connect(self.answer_toggled)
        self.truth.clicked.connect(self.truth_toggled)
        self.leave.clicked.connect(self.left)
        self.text.paged.connect(self._show_page)
        controller.selection.truth_changed.connect(self._label_truth)
        theme().changed.connect(self._space)
        self._space()

    def _assemble(self) -> None:
        head = row(self.title, self.back, self.place, self.next, self.leave)
        head.setStretch(0, 1)
        words = QWidget()
        column = QVBoxLayout(words)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.text, 1)
        column.addLayout(row(self.answer, self.truth, None, self.more))
        contents = QVBoxLayout(self._contents)
        for button in self.lessons:
            contents.addWidget(button)
        contents.addStretch(1)
        for part in (words, self.picture, self._contents):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._grid.addLayout(head, 0, 0, 1, 2)
        self._grid.addWidget(words, 1, 0)
        self._grid.addWidget(self.picture, 1, 1)
        self._grid.addWidget(self._contents, 1, 1)
        self._grid.setRowStretch(1, 1)
        self._grid.setColumnStretch(0, round(100 * TEXT_SHARE))
        self._grid.setColumnStretch(1, round(100 * (1 - TEXT_SHARE)))

    def show_step(self, step: LessonStep, position: int, count: int, answered: bool) -> None:
        """The answer takes the place of what led to the question."""
        self._show_frame(step.title, f"{position + 1} / {count}")
        asked = Passage("Try", step.task)
        before = (Passage("", step.text), Passage("Look", step.look), asked)
        self.text.show_passages((asked, Passage("Answer", step.answer)) if answered else before)
        self.answer.setText("Back (A)" if answered else "Answer (A)")
        self.answer.setVisible(bool(step.answer))
        self.picture.show_setup(step.setup)
        self.picture.show()
        self._label_truth()

    def show_contents(self) -> None:
        self.picture.hide()
        self._show_frame("Lessons", "")
        self.text.show_passages([Passage("", "Choose a lesson, or drop a recording on this screen.")])
        self.answer.hide()
        self.truth.hide()

    def _show_frame(self, title: str, place: str) -> None:
        self.title.setText(title)
        self.place.setText(place)
        for part in (self.back, self.place, self.next):
            part.setVisible(bool(place))
        self._contents.setHidden(bool(place))

    def _label_truth(self) -> None:
        dataset = self._controller.documents.document.dataset
        known = dataset is not None and dataset.truth is not None
        self.truth.setVisible(known and not self.picture.isHidden() and self.picture.draws_truth)
        self.truth.setText("No truth (T)" if self._controller.selection.truth_shown else "Truth (T)")

    def _show_page(self) -> None:
        self.more.setText("More ›")
        self.more.setVisible(self.text.page + 1 < self.text.pages)

    def _space(self) -> None:
        em = theme().font().pixelSize()
        self._grid.setContentsMargins(em, em // 2, em // 2, em // 3)
        self._grid.setHorizontalSpacing(em)
        self._grid.setVerticalSpacing(2 * em // 3)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme().colour("surface"))


def _emit(signal: SignalInstance, value: int, checked: bool = False) -> None:
    signal.emit(value)
