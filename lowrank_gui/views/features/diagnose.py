"""The Diagnose step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.views.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.views.diagnose.page import DiagnosePage

        return DiagnosePage(shell)

    shell.add_page(
        "diagnose", "Diagnose", build, "diagnosis", tip="Which block is not minimum phase, and why"
    )
