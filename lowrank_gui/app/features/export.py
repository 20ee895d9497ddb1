"""File > Export: the report, the script, models, tables and data."""

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def show() -> None:
        from lowrank_gui.views.window.export_dialog import ExportDialog

        (shell.window.findChild(ExportDialog) or ExportDialog(shell)).open()

    tip = "The report, a script, the model, tables or the prepared data"
    shell.add_action("File", "&Export…", show, shortcut="Ctrl+E", tip=tip, group=40)
