"""What a feature sees of the program: the controllers, and the places where it can plug in."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMenu, QWidget

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.recent import RecentFiles
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.marks import Level
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page
from lowrank_gui.views.window.main_window import MainWindow
from lowrank_gui.views.window.start_page import Section, StartEntry
from lowrank_gui.views.window.step_list import STEPS, position_of

START = "start"
FIRST_HELP_PAGE = "first-analysis"
Shortcut = str | QKeySequence.StandardKey


@dataclass(frozen=True)
class Opener:
    suffixes: tuple[str, ...]
    description: str
    open: Callable[[Path], object]
    default: bool


class Shell(QObject):
    """One window with its controllers.

    ``preferences`` and ``data_folder`` are where things are remembered between runs. A feature that
    needs a controller of its own makes it a child of the shell, where other features can ``find`` it.
    Views never see the shell.
    """

    page_changed = Signal(str)
    started = Signal()
    """The window is on screen and every feature is installed."""
    closing = Signal()
    """The close guards have agreed, and the jobs are about to be stopped."""

    def __init__(self, preferences: QSettings, data_folder: Path, executor: Executor | None = None) -> None:
        super().__init__()
        theme().apply()
        self.preferences = preferences
        self.data_folder = data_folder
        self.jobs = JobRunner(executor, self)
        self.documents = DocumentController(self)
        self.fitting = FitController(self.documents, self.jobs, self)
        self.selection = SelectionController(self)
        self.recent = RecentFiles(preferences, self)
        self.window = MainWindow(self.jobs)
        self.openers: list[Opener] = []
        self.current_page = START
        self._workspace = self.window.workspace
        self._page_actions: dict[str, QAction] = {}
        self._dataset = self.documents.document.dataset
        self.setParent(self.window)
        self._workspace.step_list.chosen.connect(self.go_to)
        self.documents.changed.connect(self._follow_data)
        self.jobs.failed.connect(self._report_failure)
        self.window.dropped.connect(self.open)
        self.window.closing.connect(self._close)

    def add_page(
        self,
        key: str,
        title: str,
        factory: Callable[[], QWidget],
        help_page: str = FIRST_HELP_PAGE,
        *,
        tip: str = "",
        needs_data: bool | None = None,
        wide: bool = False,
        listed: bool = True,
    ) -> None:
        """Add a step or a tool, built by ``factory`` when first seen.

        ``help_page`` is a page of the manual, such as ``"diagnosis"``. The steps after Data need data
        unless told otherwise. A ``wide`` page puts the plot docks away while it is in sight. One that is
        not ``listed`` is reached by its feature alone.
        """
        needs_data = key in STEPS[1:] if needs_data is None else needs_data
        self._workspace.add_page(key, partial(self._build_page, factory), help_page, needs_data, wide)
        if not listed:
            return
        self._workspace.step_list.add_page(key, title, tip)
        position = position_of(key)
        self._page_actions[key] = self.add_action(
            "View",
            title,
            lambda: self.go_to(key),
            shortcut=f"Ctrl+{(position + 1) % 10}" if position < 10 else "",
            tip=tip,
            group=min(position, 9),
        )
        self._enable_pages()

    def add_dock(
        self,
        key: str,
        title: str,
        factory: Callable[[], QWidget],
        area: Qt.DockWidgetArea = Qt.DockWidgetArea.RightDockWidgetArea,
        *,
        stays: bool = False,
    ) -> QDockWidget:
        """Add a dock, built when first seen. One that ``stays`` is shown and hidden by its feature alone."""
        dock = self._workspace.add_dock(key, title, factory, area, stays)
        if not stays:
            self.window.menus.add("View", dock.toggleViewAction(), 20)
        return dock

    def add_action(
        self,
        menu: str,
        text: str,
        act: Callable[..., object],
        *,
        shortcut: Shortcut = "",
        tip: str = "",
        group: int = 50,
        checkable: bool = False,
    ) -> QAction:
        """Add an entry to a menu such as ``"File"`` or ``"File/Export"``.

        Entries sort by ``group``, with a line between the tens. ``act`` takes no argument, or the new
        state if ``checkable``.
        """
        action = QAction(text, self.window)
        action.setCheckable(checkable)
        action.setToolTip(tip)
        if isinstance(shortcut, QKeySequence.StandardKey):
            action.setShortcuts(shortcut)
        elif shortcut:
            action.setShortcut(QKeySequence(shortcut))
        action.triggered.connect(lambda checked=False: act(checked) if checkable else act())
        self.window.menus.add(menu, action, group)
        self.window.addAction(action)  # shortcuts must work with the menu bar hidden
        return action

    def add_menu(self, menu: str, title: str, group: int = 50) -> QMenu:
        """The submenu ``menu/title``, made if it is not there."""
        return self.window.menus.submenu(menu, title, group)

    def add_start_entry(self, section: Section, title: str, detail: str, act: Callable[[], object]) -> None:
        page = self.window.start_page
        page.set_entries(section, [*page.entries[section], StartEntry(title, detail, act)])

    def add_opener(
        self, suffixes: Iterable[str], description: str, open: Callable[[Path], object], default: bool = False
    ) -> None:
        """Open files with suffixes such as ``".csv"``. The ``default`` opener also gets all unknown ones."""
        known = tuple(suffix.lower() for suffix in suffixes)
        self.openers.append(Opener(known, description, open, default or not known))

    def add_close_guard(self, guard: Callable[[], bool]) -> None:
        """The window closes only if ``guard()`` is true."""
        self.window.close_guards.append(guard)

    def find(self, kind: type) -> Any:
        """The controller of that class that a feature made a child of the shell, or ``None``."""
        return self.findChild(kind)

    def page(self, key: str) -> Any:
        """The widget of a page, built if need be."""
        return self._workspace.pages[key].holder.content()

    def dock(self, key: str) -> Any:
        """The widget inside a dock, built if need be."""
        holder: Any = self._workspace.docks[key].widget()
        return holder.content()

    @property
    def help_page(self) -> str:
        """The page of the manual for the view in sight."""
        entry = self._workspace.pages.get(self.current_page)
        return entry.help_page if entry else FIRST_HELP_PAGE

    def go_to(self, key: str) -> None:
        """Show a page, or the start page for ``"start"``."""
        if key == self.current_page or (key != START and not self._available(key)):
            return
        self.current_page = key
        if key == START:
            self.window.show_start()
        else:
            self._workspace.show_page(key)
            self.window.show_workspace()
        self.page_changed.emit(key)

    def set_mark(self, key: str, level: Level | None, tip: str = "") -> None:
        """Set the status mark beside a step."""
        self._workspace.step_list.set_mark(key, level, tip)

    def notify(
        self, text: str, level: Level = "info", action: str = "", act: Callable[[], object] | None = None
    ) -> None:
        """Show plain text at the foot of the window, with a button if there is an ``action``."""
        self.window.notices.post(Message(text, level, action, act))

    def open(self, path: str | Path) -> None:
        """Hand a file to its opener, which calls ``remember`` once it has read it."""
        path = Path(path)
        openers = [opener for opener in self.openers if path.suffix.lower() in opener.suffixes]
        openers += [opener for opener in self.openers if opener.default]
        if openers:
            self.window.notices.dismiss()
            openers[0].open(path)
        else:
            self.notify(f"{path.name} is not a kind of file that can be opened.", "error")

    def remember(self, path: str | Path) -> None:
        """Put a file at the head of the recent files."""
        self.recent.add(Path(path))

    def show(self) -> None:
        """Show the window as it was last left."""
        geometry, docks = (self.preferences.value(f"window/{key}") for key in ("geometry", "docks"))
        if isinstance(geometry, QByteArray):
            self.window.restoreGeometry(geometry)
            self.window.setWindowState(self.window.windowState() & ~Qt.WindowState.WindowFullScreen)
        elif not self.window.testAttribute(Qt.WidgetAttribute.WA_Resized):
            self.window.fit_to_screen()
        self._workspace.restore_layout(docks if isinstance(docks, QByteArray) else None)
        self.window.show()

    def _build_page(self, factory: Callable[[], QWidget]) -> QWidget:
        page = factory()
        if isinstance(page, Page):
            page.page_requested.connect(self.go_to)
        return page

    def _available(self, key: str) -> bool:
        entry = self._workspace.pages.get(key)
        return entry is not None and (self.documents.document.dataset is not None or not entry.needs_data)

    def _enable_pages(self) -> None:
        for key, action in self._page_actions.items():
            action.setEnabled(self._available(key))
            self._workspace.step_list.set_available(key, self._available(key))

    def _follow_data(self) -> None:
        """Opening a data set leaves the start page, and closing the last goes back to it."""
        before, self._dataset = self._dataset, self.documents.document.dataset
        if self._dataset is before:
            return
        has_data = self._dataset is not None
        if not has_data and (self.current_page in STEPS or not self._available(self.current_page)):
            self.go_to(START)
        if has_data != (before is not None):
            self._enable_pages()
        if has_data and self.current_page == START:
            self.go_to(min(self._workspace.pages, key=position_of, default=START))

    def _report_failure(self, text: str) -> None:
        self.notify(text, "error")

    def _close(self) -> None:
        self.closing.emit()
        self.preferences.setValue("window/geometry", self.window.saveGeometry())
        self.preferences.setValue("window/docks", self._workspace.layout_state())
        self.preferences.sync()
        self.jobs.shut_down()
