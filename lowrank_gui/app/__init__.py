"""The ``lowrank-gui`` command."""

import argparse
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from lowrank_gui import __version__

if TYPE_CHECKING:
    from lowrank_gui.app.shell import Shell

NAME = "lowrank-gui"
EXIT_PATIENCE = 1.0
"""Seconds that a closed program waits for a worker that is inside a long library call."""
_FIRST_NEEDED = ("files.load", "core.identify", "model.signals", "presenters.live.drawing")


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    parser = argparse.ArgumentParser(prog=NAME, description="Identify low-rank vector processes in a window.")
    parser.add_argument("file", nargs="?", type=Path, help="a recording or a project to open")
    parser.add_argument("--version", action="version", version=f"{NAME} {__version__}")
    file = parser.parse_args(arguments).file
    if _no_display():
        parser.exit(1, f"{NAME}: there is no display. lowrank-id identifies a file without a window.\n")

    from PySide6.QtCore import QTimer

    from lowrank_gui.app.application import Application
    from lowrank_gui.controllers.runtime import GuiThreadCollector, tune_interpreter

    tune_interpreter()
    application = Application(NAME)
    application.setOrganizationName(NAME)
    application.setApplicationName(NAME)
    application.setApplicationVersion(__version__)
    application.setDesktopFileName(NAME)
    GuiThreadCollector(application)
    shell = _make_shell()
    shell.show()
    # A signal handler runs only between Python statements. The collector's timer runs some regularly.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, shell.window.close))
    application.processEvents()
    QTimer.singleShot(0, lambda: _begin(shell, file))
    QTimer.singleShot(0, lambda: application.open_files_with(shell.open, file))
    status = application.exec()
    if not shell.jobs.shut_down(EXIT_PATIENCE):
        os._exit(status)  # a normal exit would wait for the worker
    return status


def _no_display() -> bool:
    """Whether there is no display. Qt would then abort with a misleading message about plugins."""
    ways = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform == "linux" and not any(os.environ.get(way) for way in ways)


def _make_shell() -> "Shell":
    from PySide6.QtCore import QSettings, QStandardPaths

    from lowrank_gui.app.features import install_features
    from lowrank_gui.app.shell import Shell

    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    shell = Shell(QSettings(), Path(folder))
    install_features(shell)
    return shell


def _begin(shell: "Shell", file: Path | None) -> None:
    """With the window on screen, open the file and load the numerics behind it."""
    from lowrank_gui.app.first_answer import FirstAnswer
    from lowrank_gui.controllers.runtime import GuiThreadCollector

    for watched in (shell.window, shell.window.windowHandle()):
        watched.installEventFilter(shell.jobs.right_of_way)
    if file is not None:
        FirstAnswer(shell, file)
        shell.open(file)
    shell.started.emit()
    steps: list[Callable[[], object]] = [
        partial(import_module, "pyqtgraph"),
        partial(shell.dock, "bode"),
        partial(shell.dock, "roots"),
        partial(shell.page, "data"),
        GuiThreadCollector.freeze,
    ]
    shell.jobs.submit(
        "warm-up",
        lambda progress: [import_module(f"lowrank_gui.{module}") for module in _FIRST_NEEDED],
        lambda _: _run_between_events(shell, steps),
    )


def _run_between_events(shell: "Shell", steps: list[Callable[[], object]]) -> None:
    """Get the first views ready while the user is still choosing a file, with input handled between them."""
    from PySide6.QtCore import QTimer

    if steps and shell.window.isVisible():
        steps[0]()
        QTimer.singleShot(30, shell, lambda: _run_between_events(shell, steps[1:]))
