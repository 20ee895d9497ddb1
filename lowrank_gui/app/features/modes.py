"""The Modes step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.controllers.modes import ModesController
        from lowrank_gui.views.pages.modes.page import ModesPage

        return ModesPage(ModesController(shell.fitting, shell.jobs, shell.selection), shell.fitting)

    shell.add_page("modes", "Modes", build, "modes", tip="Natural frequencies, damping and mode shapes")
