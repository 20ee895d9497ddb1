"""The questions around a project: where to save it, what to do with unsaved work, whether to recover."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from lowrank_gui.app.shell import START, Shell
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.controllers.recovery import Leftover
from lowrank_gui.files.project import SUFFIX
from lowrank_gui.views.widgets.save_dialog import ask_save_path, file_name

Action = Callable[[], object]
_Role = QMessageBox.ButtonRole
_Answers = dict[str, tuple[_Role, Action | None]]


class ProjectFlow(QObject):
    """Asks its questions without blocking. Each takes a callback, which runs if the answer allows."""

    def __init__(self, shell: Shell, projects: ProjectController) -> None:
        super().__init__(shell)
        self._shell, self._projects = shell, projects
        self._may_close = False
        self._asking = False
        projects.changed.connect(self._show_title)
        projects.opened.connect(self._show_work)
        projects.stored.connect(shell.remember)
        projects.said.connect(shell.notify)
        projects.open_failed.connect(self._show_error)
        projects.autosave.failed.connect(self._show_error)
        projects.save_failed.connect(self._offer_another_place)

    @property
    def folder(self) -> Path:
        """Where a save dialog starts: beside the project, or else beside the data."""
        dataset = self._shell.documents.document.dataset
        known = self._projects.path or (dataset and dataset.source)
        return Path(known).absolute().parent if known else Path.home()

    def new(self) -> None:
        self._save_or_discard(self._projects.new)

    def open(self, path: Path) -> None:
        self._projects.open(path, self._save_or_discard)

    def save(self, then: Action | None = None) -> None:
        if self._projects.path:
            self._projects.save(self._projects.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Action | None = None) -> None:
        suggested = self.folder / file_name(self._projects.name, SUFFIX)
        save = partial(self._projects.save, then=then)
        ask_save_path(self._shell.window, "Save project", suggested, "lowrank-gui project", save)

    def allow_close(self) -> bool:
        """The window's close guard. When it says no, it closes the window itself once all is settled."""
        if self._may_close or not (self._projects.unsaved or self._projects.saving):
            return True
        self._save_or_discard(self._close)
        return False

    def offer_recovery(self, on_request: bool = False) -> None:
        leftovers = self._projects.autosave.leftovers()
        if leftovers:
            self._ask_about(leftovers[0], len(leftovers) - 1)
        elif on_request:
            self._shell.notify("There is no unsaved work to recover.")

    def _ask_about(self, leftover: Leftover, older: int) -> None:
        def discard() -> None:
            self._projects.autosave.delete(leftover)
            self.offer_recovery()

        subject = f"Changes to {leftover.origin.name} were" if leftover.origin else "The work was"
        details = f"{subject} autosaved on {leftover.saved_at:%Y-%m-%d at %H:%M}."
        details += " File > Recover unsaved work offers the older work." if older else ""
        answers: _Answers = {
            "&Recover": (_Role.AcceptRole, partial(self._projects.recover, leftover, self._save_or_discard)),
            "&Discard": (_Role.DestructiveRole, discard),
            "&Later": (_Role.RejectRole, None),
        }
        _ask(self._shell.window, "The program ended with unsaved work. Recover it?", details, answers)

    def _save_or_discard(self, then: Action) -> None:
        """Call ``then`` once the present work is saved or given up."""
        if self._projects.saving:
            self._projects.after_saving(partial(self._save_or_discard, then))
        elif not self._projects.unsaved:
            then()
        elif not self._asking:
            # Checking again after the save catches changes made while it ran.
            answers: _Answers = {
                "&Save": (_Role.AcceptRole, partial(self.save, partial(self._save_or_discard, then))),
                "&Discard": (_Role.DestructiveRole, then),
                "Cancel": (_Role.RejectRole, None),
            }
            question = f"Save your work on {self._projects.name or 'this project'}?"
            self._asking = True
            box = _ask(self._shell.window, question, "Changes that are not saved will be lost.", answers)
            box.finished.connect(self._answered)

    def _answered(self) -> None:
        self._asking = False

    def _close(self) -> None:
        self._may_close = True
        self._shell.window.close()
        self._may_close = False

    def _show_title(self) -> None:
        name = " ".join(self._projects.name.split()).replace("[*]", "[*][*]")
        self._shell.window.setWindowTitle(f"{name}[*] – lowrank-gui" if name else "lowrank-gui[*]")
        self._shell.window.setWindowModified(self._projects.unsaved)

    def _show_work(self) -> None:
        """A project with no data set would otherwise leave the start page in sight."""
        document = self._shell.documents.document
        if self._shell.current_page == START and not document.empty:
            self._shell.go_to("bench" if document.design else "data")

    def _show_error(self, text: str) -> None:
        self._shell.notify(text, "error")

    def _offer_another_place(self, text: str) -> None:
        self._shell.notify(text, "error", "Save as…", self.save_as)


def _ask(parent: QWidget, question: str, details: str, answers: _Answers) -> QMessageBox:
    """The first answer is the default. Its action runs after the box has gone."""
    # One plain text, because Qt guesses the format of the informative text.
    box = QMessageBox(QMessageBox.Icon.Question, "Unsaved work", f"{question}\n\n{details}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for caption, (role, action) in answers.items():
        button = box.addButton(caption, role)
        if role == _Role.AcceptRole:
            box.setDefaultButton(button)
        if action:
            button.clicked.connect(lambda _=False, action=action: QTimer.singleShot(0, parent, action))
    box.open()
    return box
