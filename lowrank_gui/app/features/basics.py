"""Opening, recent files, undo, cancelling and quitting."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog

from lowrank_gui.app.shell import START, Opener, Shell
from lowrank_gui.views.widgets.text import plain_caption, plain_tip
from lowrank_gui.views.window.start_page import StartEntry

Keys = QKeySequence.StandardKey


def install(shell: Shell) -> None:
    FileCommands(shell)
    HistoryCommands(shell)
    BackButton(shell)
    shell.add_action("File", "&Quit", shell.window.close, shortcut="Ctrl+Q", group=99)
    shell.add_action("View", "Start page", lambda: shell.go_to(START), shortcut="Ctrl+Shift+H", group=10)
    shell.add_action("View", "Reset layout", shell.window.workspace.reset_layout, group=29)
    cancel = shell.add_action(
        "Models", "&Cancel work in progress", shell.jobs.cancel_labelled, shortcut="Ctrl+.", group=90
    )
    cancel.setEnabled(False)
    shell.jobs.activity_changed.connect(lambda: cancel.setEnabled(shell.jobs.activity() is not None))


class FileCommands(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        shell.add_action("File", "&Open…", self._ask, shortcut=Keys.Open, group=11)
        self._menu = shell.add_menu("File", "Open &recent", group=12)
        shell.window.start_page.open_requested.connect(self._ask)
        shell.recent.changed.connect(self._list_recent)
        self._list_recent()

    def _ask(self) -> None:
        shell = self._shell
        folder = next((str(path.parent) for path in shell.recent.paths), "")
        path, _ = QFileDialog.getOpenFileName(shell.window, "Open", folder, _filters(shell.openers))
        if path:
            shell.open(path)

    def _list_recent(self) -> None:
        paths = self._shell.recent.paths
        entries = [StartEntry(path.name, str(path.parent), partial(self._reopen, path)) for path in paths]
        self._shell.window.start_page.set_entries("recent", entries)
        for action in self._menu.actions():
            self._menu.removeAction(action)
            action.deleteLater()
        for path in paths:
            action = self._menu.addAction(plain_caption(path.name))
            action.setToolTip(plain_tip(str(path)))
            action.triggered.connect(lambda checked=False, path=path: self._reopen(path))
        self._menu.addSeparator()
        self._menu.addAction("Clear list").triggered.connect(self._shell.recent.clear)
        self._menu.setEnabled(bool(paths))

    def _reopen(self, path: Path) -> None:
        if path.exists():
            self._shell.open(path)
        else:
            forget = partial(self._shell.recent.remove, path)
            self._shell.notify(f"{path} is no longer there.", "error", "Remove from the list", forget)


def _filters(openers: list[Opener]) -> str:
    kinds = {opener.description: opener.suffixes for opener in openers if opener.suffixes}
    kinds = {"Recordings and projects": sum(kinds.values(), ()), **kinds}
    named = [
        f"{kind} ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in suffixes)})"
        for kind, suffixes in kinds.items()
        if suffixes
    ]
    return ";;".join([*named, "All files (*)"])


class BackButton(QObject):
    """Lets the start page return to the page that it was reached from."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._page = "data"
        shell.window.start_page.back_button.clicked.connect(self._go)
        shell.page_changed.connect(self._note)
        shell.documents.changed.connect(self._note)

    def _note(self) -> None:
        if self._shell.current_page != START:
            self._page = self._shell.current_page
        self._shell.window.start_page.back_button.setVisible(bool(self._shell.documents.document.datasets))

    def _go(self) -> None:
        self._shell.go_to(self._page)


class HistoryCommands(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._documents = shell.documents
        self._undo = shell.add_action("Edit", "&Undo", shell.documents.undo, shortcut=Keys.Undo, group=0)
        self._redo = shell.add_action("Edit", "&Redo", shell.documents.redo, group=1)
        self._redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        shell.documents.changed.connect(self._relabel)
        self._relabel()

    def _relabel(self) -> None:
        for action, verb, label in (
            (self._undo, "&Undo", self._documents.undo_label),
            (self._redo, "&Redo", self._documents.redo_label),
        ):
            action.setEnabled(label is not None)
            action.setText(f"{verb}: {plain_caption(label)}" if label else verb)
