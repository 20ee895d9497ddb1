"""The part of the window that holds the step list, the pages and the docks."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QSize, QSizeF, Qt
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QMainWindow, QStackedWidget, QWidget

from lowrank_gui.views.widgets.lazy import LazyWidget, scrolling
from lowrank_gui.views.window.step_list import StepList

DOCK_SHARE = 0.38
"""The share of the width that the docks at the right start with."""


@dataclass(frozen=True)
class PageEntry:
    holder: LazyWidget
    frame: QWidget
    help_page: str
    needs_data: bool
    wide: bool


class Workspace(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.setAnimated(False)
        self.pages: dict[str, PageEntry] = {}
        self.docks: dict[str, QDockWidget] = {}
        self.step_list = StepList()
        self._stack = QStackedWidget()
        self._stack.addWidget(QWidget())  # or the first page added would be built with the window
        self._yielding: list[QDockWidget] = []
        self._put_away: list[QDockWidget] = []
        self._shares: dict[QDockWidget, QSizeF] = {}
        self._sizes_given: dict[QDockWidget, QSize] = {}
        self._reserved = 0
        self._wide = False
        self._first_layout: QByteArray | None = None
        self._saved_layout: QByteArray | None = None
        centre = QWidget()
        columns = QHBoxLayout(centre)
        columns.setContentsMargins(0, 0, 0, 0)
        columns.setSpacing(0)
        columns.addWidget(self.step_list)
        columns.addWidget(self._stack, 1)
        self.setCentralWidget(centre)

    def add_page(
        self, key: str, factory: Callable[[], QWidget], help_page: str, needs_data: bool, wide: bool
    ) -> None:
        holder = LazyWidget(factory)
        frame = scrolling(holder)
        frame.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._stack.addWidget(frame)
        self.pages[key] = PageEntry(holder, frame, help_page, needs_data, wide)

    def add_dock(
        self, key: str, title: str, factory: Callable[[], QWidget], area: Qt.DockWidgetArea, stays: bool
    ) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(key)
        dock.setWidget(LazyWidget(factory))
        self.addDockWidget(area, dock)
        self.docks[key] = dock
        if stays:  # queued, so that its feature has sized it
            dock.visibilityChanged.connect(self._arrange_docks, Qt.ConnectionType.QueuedConnection)
        else:
            self._yielding.append(dock)
        return dock

    @property
    def page_in_sight(self) -> QWidget:
        return self._stack.currentWidget() or self._stack

    def show_page(self, key: str) -> None:
        self.set_wide(self.pages[key].wide)
        self._stack.setCurrentWidget(self.pages[key].frame)
        self.step_list.show_current(key)

    def set_wide(self, wide: bool) -> None:
        """Put the plot docks away to give the page the whole width, or bring them back."""
        if wide != self._wide:
            self._wide = wide
            self._arrange_docks()

    def layout_state(self) -> QByteArray | None:
        """The docks as the user left them, for the next start."""
        if self._first_layout is None:
            return self._saved_layout
        for dock in self._put_away:
            dock.show()
        if self._put_away:
            self._resize_docks()
        state = self.saveState()
        for dock in self._put_away:
            dock.hide()
        return state

    def restore_layout(self, state: QByteArray | None) -> None:
        """Use ``state`` when first shown: until then the docks have no sizes to share."""
        self._saved_layout = state

    def reset_layout(self) -> None:
        if self._first_layout is not None:
            self._apply(self._first_layout)
            self._first_shares()
            self._arrange_docks()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._first_layout is None:
            self._first_layout = self.saveState()
            self._first_shares()
            if self._saved_layout:
                self._apply(self._saved_layout)
        self._arrange_docks()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._first_layout is not None and event.oldSize().width() not in (-1, 0, self.width()):
            self._note_shares(QSize(event.oldSize().width(), self.height()))
            self._resize_docks()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self._arrange_docks()

    def _apply(self, state: QByteArray) -> None:
        """Docks that stay are shown and hidden by their features, whatever the state says."""
        hidden = {dock: dock.isHidden() for dock in self.docks.values() if dock not in self._yielding}
        self._put_away.clear()
        self.restoreState(state)
        for dock, was_hidden in hidden.items():
            dock.setHidden(was_hidden)

    def _first_shares(self) -> None:
        self._shares = {
            dock: QSizeF(DOCK_SHARE, 0.4 if position else 0.6) for position, dock in enumerate(self._yielding)
        }
        self._resize_docks()

    def _docked(self) -> list[QDockWidget]:
        return [dock for dock in self._yielding if not dock.isHidden() and not dock.isFloating()]

    def _takes_room(self, dock: QDockWidget) -> bool:
        """Narrow the plots when the lesson dock opens, so that the page does not lose all that width."""
        at_left = self.dockWidgetArea(dock) == Qt.DockWidgetArea.LeftDockWidgetArea
        return at_left and dock not in self._yielding and not dock.isHidden() and not dock.isFloating()

    def _note_shares(self, whole: QSize) -> None:
        """Qt keeps a dock's width in pixels, and forgets its height while it is hidden."""
        for dock in self._docked():
            if dock.size() != self._sizes_given.get(dock):
                room = max(whole.width() - self._reserved, 1)
                self._shares[dock] = QSizeF(dock.width() / room, dock.height() / whole.height())

    def _resize_docks(self) -> None:
        docks = [dock for dock in self._docked() if dock in self._shares]
        layout = self.layout()
        assert layout is not None
        layout.activate()
        self._reserved = sum(dock.width() for dock in self.docks.values() if self._takes_room(dock))
        widths = [round(self._shares[dock].width() * (self.width() - self._reserved)) for dock in docks]
        heights = [round(self._shares[dock].height() * self.height()) for dock in docks]
        self.resizeDocks(docks, widths, Qt.Orientation.Horizontal)
        self.resizeDocks(docks, heights, Qt.Orientation.Vertical)
        layout.activate()
        self._sizes_given = {dock: dock.size() for dock in docks}

    def _arrange_docks(self) -> None:
        if self._first_layout is None:
            return
        if self.isVisible():
            self._note_shares(self.size())
        for dock in self._yielding:
            in_the_way = not self.isVisible() if dock.isFloating() else self._wide
            if in_the_way and not dock.isHidden():
                dock.hide()
                self._put_away.append(dock)
            elif not in_the_way and dock in self._put_away:
                self._put_away.remove(dock)
                dock.show()
        self._resize_docks()
