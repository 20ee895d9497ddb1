"""The design bench, and the built-in examples that open on it."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.designs.examples import EXAMPLES


def install(shell: Shell) -> None:
    bench = BenchController(shell.documents, shell.jobs, shell.fitting, shell)

    def build() -> QWidget:
        from lowrank_gui.views.pages.bench.page import BenchPage

        page = BenchPage(bench, shell.fitting, shell.selection)
        page.study_requested.connect(start_study)
        return page

    def start_study() -> None:
        shell.find(MonteCarloController).start_design()
        shell.go_to("montecarlo")

    def announce(path: Path) -> None:
        shell.notify(f"Saved {path}", "ok")

    tip = "Build a true system, and watch it being identified"
    shell.add_page("bench", "Design bench", build, "design-and-monte-carlo", tip=tip, wide=True)
    bench.exported.connect(announce)
    shell.add_menu("File", "E&xamples", group=13)
    for example in EXAMPLES.values():
        load = partial(bench.load, example.design)
        shell.add_action("File/Examples", example.title, load, tip=example.summary)
        shell.add_start_entry("examples", example.title, example.summary, load)
    shell.add_start_entry("examples", "Design your own", f"{tip}.", partial(shell.go_to, "bench"))
