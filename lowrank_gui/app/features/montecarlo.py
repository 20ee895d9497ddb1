"""Monte Carlo studies of a design."""

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.montecarlo import MonteCarloController


def install(shell: Shell) -> None:
    controller = MonteCarloController(shell.documents, shell.jobs, shell)

    def page() -> QWidget:
        from lowrank_gui.views.pages.montecarlo.page import MonteCarloPage

        controller.warm_up()
        return MonteCarloPage(controller, shell.selection)

    tip = "Identify many data sets from one design"
    shell.add_page("montecarlo", "Monte Carlo", page, "design-and-monte-carlo", tip=tip, wide=True)
    shell.closing.connect(controller.close)
