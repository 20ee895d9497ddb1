"""The frame of the program: menu bar, top line, start page or workspace, notices and the bottom strip."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPalette
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QMainWindow,
    QSizePolicy,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.notices import NoticeBar
from lowrank_gui.views.window.activity import ActivityBar
from lowrank_gui.views.window.menus import Menus
from lowrank_gui.views.window.start_page import StartPage
from lowrank_gui.views.window.tab_order import tab_stops
from lowrank_gui.views.window.workspace import Workspace

FIRST_SIZE = QSize(1500, 900)
FRAME_ALLOWANCE = QSize(16, 56)


class MainWindow(QMainWindow):
    """``top`` and ``bottom`` are the strips that features fill with the finding and the model board."""

    dropped = Signal(Path)
    closing = Signal()

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self.close_guards: list[Callable[[], bool]] = []
        self.menus = Menus(self.menuBar())
        self.start_page = StartPage()
        self.workspace = Workspace()
        self.notices = NoticeBar()
        self.activity = ActivityBar(jobs)
        self.top = Strip()
        self.bottom = Strip()
        self.stage: QWidget | None = None
        self._finding_held = False
        self._start_frame = scrolling(self.start_page)
        self._view: QWidget = self._start_frame
        self._stack = QStackedWidget()
        self._stack.addWidget(self._start_frame)
        self._stack.addWidget(self.workspace)
        self.setCentralWidget(self._lay_out())
        self.setWindowTitle("lowrank-gui")
        self.setAcceptDrops(True)
        self.show_start()

    def fit_to_screen(self) -> None:
        """Take the size for a first start, which on a small screen is all of it."""
        room = self.screen().availableSize() - FRAME_ALLOWANCE
        self.resize(FIRST_SIZE.boundedTo(room))
        if self.size() != FIRST_SIZE:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def show_start(self) -> None:
        self._show(self._start_frame)
        self.start_page.open_button.setFocus()

    def show_workspace(self) -> None:
        if self._view is not self.workspace:
            self._show(self.workspace)
            self.workspace.step_list.setFocus()

    def set_stage(self, stage: QWidget | None) -> None:
        """Show ``stage`` in place of everything but the notices, or with None bring everything back."""
        self.stage = stage
        if stage is not None and self._stack.indexOf(stage) < 0:
            self._stack.addWidget(stage)
        self.menuBar().setHidden(stage is not None)
        self._foot.setHidden(stage is not None)
        self._show(self._view)

    def hold_back_finding(self, held: bool) -> None:
        """Hide the top line and the steps' marks, which would answer a lesson's question."""
        if held == self._finding_held:
            return
        self._finding_held = held
        self.workspace.step_list.hide_marks(held)
        self._show(self._view)

    def focusNextPrevChild(self, forward: bool) -> bool:
        workspace, focused = self.workspace, self.focusWidget()
        stops = tab_stops(self, workspace.step_list, workspace.page_in_sight) if workspace.isVisible() else []
        if focused is None or focused not in stops:
            return super().focusNextPrevChild(forward)
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        stops[(stops.index(focused) + (1 if forward else -1)) % len(stops)].setFocus(reason)
        return True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        for path in _files(event.mimeData()):
            self.dropped.emit(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if all(guard() for guard in self.close_guards):
            self.closing.emit()
            event.accept()
        else:
            event.ignore()

    def _show(self, view: QWidget) -> None:
        self._view, shown = view, self.stage or view
        for strip in (self.bottom, self._bottom_rule):
            strip.setVisible(shown is self.workspace)
        for strip in (self.top, self._top_rule):
            strip.setVisible(shown is self.workspace and not self._finding_held)
        self._stack.setCurrentWidget(shown)
        # A stack is as large as its largest view, and in large type the workspace outgrows the screen.
        policy = QSizePolicy.Policy.Ignored if self.stage else QSizePolicy.Policy.Preferred
        self._stack.setSizePolicy(policy, policy)

    def _lay_out(self) -> QWidget:
        self._top_rule, self._bottom_rule = _rule(), _rule()
        self._foot = QWidget()
        foot = QHBoxLayout(self._foot)
        foot.setContentsMargins(10, 4, 10, 4)
        foot.addWidget(self.bottom, 1000)
        foot.addStretch(1)
        foot.addWidget(self.activity)
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.top)
        column.addWidget(self._top_rule)
        column.addWidget(self._stack, 1)
        column.addWidget(self.notices)
        column.addWidget(self._bottom_rule)
        column.addWidget(self._foot)
        return centre


class Strip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._line = QHBoxLayout(self)
        self._line.setContentsMargins(0, 0, 0, 0)

    def add(self, widget: QWidget) -> None:
        self._line.addWidget(widget)


def _rule() -> QFrame:
    rule = QFrame()
    rule.setAutoFillBackground(True)
    rule.setBackgroundRole(QPalette.ColorRole.Mid)
    rule.setFixedHeight(1)
    return rule


def _files(mime: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]
