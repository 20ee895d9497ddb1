"""The Validate step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.controllers.validation import ValidationController
        from lowrank_gui.views.pages.validate.page import ValidatePage

        controller = ValidationController(shell.documents, shell.fitting, shell.jobs, shell.selection)
        return ValidatePage(controller, shell.documents, shell.fitting, shell.selection)

    def mark() -> None:
        fit = None if shell.fitting.stale else shell.fitting.fit
        poor = fit.poor_fit if fit else ""
        shell.set_mark("validate", "warning" if poor else None, poor)

    shell.fitting.changed.connect(mark)
    shell.add_page(
        "validate", "Validate", build, "validation", tip="How the models do on data they have not seen"
    )
