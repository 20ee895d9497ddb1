"""The Signals step."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell


def install(shell: Shell) -> None:
    def build() -> QWidget:
        from lowrank_gui.controllers.signals import SignalsController
        from lowrank_gui.views.pages.signals.page import SignalsPage

        controller = SignalsController(shell.documents, shell.fitting, shell.jobs, shell.selection)
        controller.written.connect(lambda path: shell.notify(f"Saved {path}", "ok"))
        return SignalsPage(controller, shell.fitting)

    tip = "Rebuild sensors, see the sources, forecast, and find when a relation broke"
    shell.add_page("signals", "Signals", build, "signals", tip=tip, wide=True)
