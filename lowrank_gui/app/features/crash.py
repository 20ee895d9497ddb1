"""An unexpected exception starts an autosave and shows a report."""

from PySide6.QtCore import Qt

from lowrank_gui.app.project_flow import ProjectFlow
from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.views.widgets.windows import bring_up
from lowrank_gui.views.window.crash_report import CrashReport, ExceptionHook


def install(shell: Shell) -> None:
    def report(trace: str) -> None:
        shell.find(ProjectController).autosave.save_now()
        dialog = shell.window.findChild(CrashReport) or CrashReport(
            shell.find(ProjectFlow).save, shell.window
        )
        dialog.add(trace)
        bring_up(dialog)

    hook = ExceptionHook(shell)
    # Queued, because the exception may come from another thread or from the middle of a paint.
    hook.caught.connect(report, Qt.ConnectionType.QueuedConnection)
    shell.closing.connect(hook.remove)
