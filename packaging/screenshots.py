"""Redraw the manual's pictures from the real window: ``python packaging/screenshots.py [NAME ...]``.

It needs the test environment and a display of 1366 × 768 or more. On Linux, ``xvfb-run`` will do.
"""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from PySide6.QtCore import QSettings  # noqa: E402
from PySide6.QtWidgets import QApplication  # noqa: E402

from lowrank_gui.controllers.runtime import GuiThreadCollector  # noqa: E402
from lowrank_gui.views.features import install_features  # noqa: E402
from lowrank_gui.views.lessons.player import LessonPlayer  # noqa: E402
from lowrank_gui.views.lessons.presentation import Presentation  # noqa: E402
from lowrank_gui.views.shell import Shell  # noqa: E402
from lowrank_gui.views.theme import theme  # noqa: E402
from tests.support.window import add_example, click, destroy, menu_action, open_step, settle  # noqa: E402

SIZE = (1366, 768)


def window(shell: Shell) -> None:
    add_example(shell, "example2", snr_db=20, samples=2000)
    open_step(shell, "diagnose")


def diagnose(shell: Shell) -> None:
    add_example(shell, "multivariable")
    click(open_step(shell, "diagnose").factors.chips[0])


def lesson(shell: Shell) -> None:
    menu_action(shell, "Lessons", "3").trigger()
    settle(shell)
    shell.find(LessonPlayer).controller.go(3)
    shell.find(Presentation).set_active(True)
    shell.window.notices.dismiss()
    # The picture must not depend on the size of the screen.
    shell.window.showNormal()
    shell.window.resize(*SIZE)
    theme().set_scale(1.25)


SCENES = {scene.__name__: scene for scene in (window, diagnose, lesson)}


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
            shell.window.grab().save(str(pictures / f"{name}.png"))
            destroy(shell)


if __name__ == "__main__":
    main(sys.argv[1:])
