"""Projects: new, open, save, autosave, recovery and notes."""

from PySide6.QtGui import QKeySequence

from lowrank_gui.app.project_flow import ProjectFlow
from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.files.project import SUFFIX
from lowrank_gui.views.widgets.windows import bring_up
from lowrank_gui.views.window.notes import NotesWindow


def install(shell: Shell) -> None:
    projects = ProjectController(shell.documents, shell.jobs, shell.data_folder / "recovery", shell)
    flow = ProjectFlow(shell, projects)
    keys = QKeySequence.StandardKey
    shell.add_opener([SUFFIX], "Projects", flow.open)
    shell.add_action("File", "&New project", flow.new, shortcut=keys.New, group=0)
    shell.add_action("File", "&Save project", flow.save, shortcut=keys.Save, group=30)
    shell.add_action("File", "Save project &as…", flow.save_as, shortcut="Ctrl+Shift+S", group=31)
    shell.add_action("File", "Reco&ver unsaved work…", lambda: flow.offer_recovery(True), group=32)
    shell.add_action("Edit", "&Notes…", lambda: _show_notes(shell), shortcut="Ctrl+Shift+N", group=70)
    shell.add_close_guard(flow.allow_close)
    shell.started.connect(flow.offer_recovery)
    shell.closing.connect(projects.autosave.discard)


def _show_notes(shell: Shell) -> None:
    bring_up(shell.window.findChild(NotesWindow) or NotesWindow(shell.documents, shell.window))
