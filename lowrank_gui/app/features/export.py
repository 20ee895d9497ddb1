"""File > Export: the report, the script, models, tables and data."""

from lowrank_gui.app.project_flow import ProjectFlow
from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def show() -> None:
        from lowrank_gui.controllers.exports import ExportController
        from lowrank_gui.views.window.export_dialog import ExportDialog

        if (dialog := shell.window.findChild(ExportDialog)) is None:
            controller = ExportController(shell.documents, shell.fitting, shell.jobs, shell)
            dialog = ExportDialog(controller, lambda: shell.find(ProjectFlow).folder, shell.window)
            dialog.announced.connect(shell.window.notices.post)
        dialog.open()

    tip = "The report, a script, the model, tables or the prepared data"
    shell.add_action("File", "&Export…", show, shortcut="Ctrl+E", tip=tip, group=40)
