"""The Diagnose step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.controllers.diagnosis import DiagnosisController
        from lowrank_gui.views.pages.diagnose.page import DiagnosePage

        controller = DiagnosisController(shell.documents, shell.fitting, shell.jobs, shell.selection)
        page = DiagnosePage(controller, shell.fitting, shell.selection)
        page.docks_requested.connect(lambda: shell.window.workspace.set_wide(False))
        return page

    def mark() -> None:
        fit = shell.fitting.fit
        if fit is None or shell.fitting.stale:
            shell.set_mark("diagnose", None)
            return
        tip = "\n".join(verdict.text for verdict in fit.verdicts.values() if not verdict.missing)
        shell.set_mark("diagnose", "ok" if fit.plain else "warning", tip)

    shell.fitting.changed.connect(mark)
    shell.add_page(
        "diagnose", "Diagnose", build, "diagnosis", tip="Which block is not minimum phase, and why"
    )
