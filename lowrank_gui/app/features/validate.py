"""The Validate step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.views.pages.validate.page import ValidatePage

        return ValidatePage(shell)

    shell.add_page(
        "validate", "Validate", build, "validation", tip="How the models do on data they have not seen"
    )
