"""Redraw the manual's pictures from the real window: ``python packaging/screenshots.py [NAME ...]``.

It needs the test environment and a display of 1366 × 768 or more. On Linux, ``xvfb-run`` will do.
"""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from PIL import Image  # noqa: E402
from PySide6.QtCore import QSettings  # noqa: E402
from PySide6.QtWidgets import QApplication  # noqa: E402

from lowrank_gui.app.features import install_features  # noqa: E402
from lowrank_gui.app.lesson_player import LessonPlayer  # noqa: E402
from lowrank_gui.app.presentation import Presentation  # noqa: E402
from lowrank_gui.app.shell import Shell  # noqa: E402
from lowrank_gui.controllers.montecarlo import MonteCarloController  # noqa: E402
from lowrank_gui.controllers.runtime import GuiThreadCollector  # noqa: E402
from lowrank_gui.core.simulation.designs.examples import EXAMPLES, with_knob  # noqa: E402
from lowrank_gui.views.theme import theme  # noqa: E402
from tests.support.window import add_example, click, destroy, menu_action, open_step, settle  # noqa: E402

SIZE = (1366, 768)


def window(shell: Shell) -> None:
    add_example(shell, "tanks", **vars(with_knob(EXAMPLES["tanks"].design, 0.35)))
    open_step(shell, "diagnose")


def diagnose(shell: Shell) -> None:
    add_example(shell, "multivariable")
    click(open_step(shell, "diagnose").factors.chips[0])


def lesson(shell: Shell) -> None:
    menu_action(shell, "Lessons", "7").trigger()
    settle(shell)
    shell.find(LessonPlayer).controller.go(3)
    shell.find(Presentation).set_active(True)
    shell.window.notices.dismiss()
    # The picture must not depend on the size of the screen.
    shell.window.showNormal()
    shell.window.resize(*SIZE)


def start(shell: Shell) -> None:
    shell.go_to("start")


def data(shell: Shell) -> None:
    add_example(shell, "example3")
    open_step(shell, "data").controller.hold_out(True)


def rank(shell: Shell) -> None:
    add_example(shell, "multivariable", snr_db=40, samples=2000)
    open_step(shell, "rank")


def partition(shell: Shell) -> None:
    add_example(shell, "multivariable")
    open_step(shell, "partition")
    shell.selection.set_block("H")


def orders(shell: Shell) -> None:
    add_example(shell, "example1")
    shell.fitting.keep()
    shell.documents.change_settings("Use the two-step estimator", method="two-step")
    open_step(shell, "orders")


def model(shell: Shell) -> None:
    theme().set_dark(True)
    add_example(shell, "example2", snr_db=20, samples=2000)
    open_step(shell, "model")


def response(shell: Shell) -> None:
    add_example(shell, "tanks")
    shell.selection.set_block("H")
    shell.selection.set_entry((0, 1))
    shell.selection.set_response("step")
    page = open_step(shell, "model")
    click(page.forms.button(3))
    page.tabs.setCurrentIndex(3)


def modes(shell: Shell) -> None:
    add_example(shell, "structure")
    open_step(shell, "modes").controller.select(1)


def validate(shell: Shell) -> None:
    add_example(shell, "example2", snr_db=20, samples=1000)
    shell.page("data").controller.hold_out(True)
    open_step(shell, "validate")


def signals(shell: Shell) -> None:
    add_example(shell, "structure")
    page = open_step(shell, "signals")
    page.rebuild.table.toggle(4)
    page.controller.hold_out()


def feedback(shell: Shell) -> None:
    add_example(shell, "example1")
    open_step(shell, "feedback")


def bench(shell: Shell) -> None:
    menu_action(shell, "File", "Examples", "Example 2").trigger()
    settle(shell)
    open_step(shell, "bench")


def montecarlo(shell: Shell) -> None:
    open_step(shell, "montecarlo")
    shell.find(MonteCarloController).start_preset("example1-W1")


STEPS = (data, rank, partition, orders, model, response, diagnose, validate, signals, modes)
SCENES = {scene.__name__: scene for scene in (window, start, *STEPS, bench, feedback, montecarlo, lesson)}


def save(shell: Shell, path: Path) -> None:
    """A palette of 256 colours makes the file a third of the size."""
    shell.window.grab().save(str(path))
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    small.save(path, optimize=True)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SCENES):
        raise SystemExit(f"There is no picture {', '.join(unknown)}. The pictures are {', '.join(SCENES)}.")
    application = QApplication([])
    GuiThreadCollector(application)
    pictures = ROOT / "docs" / "images"
    pictures.mkdir(exist_ok=True)
    for name in names or SCENES:
        with tempfile.TemporaryDirectory() as folder:
            shell = Shell(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat), Path(folder))
            install_features(shell)
            shell.window.resize(*SIZE)
            shell.show()
            SCENES[name](shell)
            settle(shell)
            save(shell, pictures / f"{name}.png")
            destroy(shell)
            theme().set_scale(1.0)


if __name__ == "__main__":
    main(sys.argv[1:])
