"""How the window answers: ``python -m tests.benchmarks window``.

Each scene of ``window_scenes`` runs in a program of its own, started as ``lowrank-gui`` starts it, with
empty preferences. Where there is no display, Xvfb gives one. It has no graphics card, so the times are
those of Qt's software painting, and the delay of a compositor and a monitor is not in them.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.harness import Row

SCENES = ("clicks", "drag", "large_file", "flexible_structure", "first_answer", "wide_panel", "monte_carlo")
STARTS = 5
ROOT = Path(__file__).resolve().parents[2]

_FIRST_PAINT = """
import os, time
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

class Watch(QObject):
    def eventFilter(self, window, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(time.time(), flush=True), os._exit(0)))
        return False

def watch(window):
    window.installEventFilter(Watch(window))
"""
_EMPTY_WINDOW = """
import pyqtgraph
application = pyqtgraph.mkQApp()
window = pyqtgraph.PlotWidget()
watch(window.viewport())
window.show()
application.exec()
"""
_OUR_WINDOW = """
from lowrank_gui import app
from lowrank_gui.app.shell import Shell
show = Shell.show
Shell.show = lambda shell: (watch(shell.window), show(shell))
app.main([])
"""


def rows(scenes=SCENES):
    with _display() as display:
        if display is None:
            yield Row("The window", "skipped: there is no display, and Xvfb is not installed")
            return
        for scene in scenes:
            for line in _run(display, "-m", "tests.benchmarks.window_scenes", scene).splitlines():
                yield Row(**json.loads(line))
        yield _start(display)


def _start(display):
    """From launching Python to the end of the window's first paint. The two programs take turns."""

    def seconds(program):
        launched = time.time()
        return float(_run(display, "-c", _FIRST_PAINT + program).split()[0]) - launched

    pairs = [(seconds(_OUR_WINDOW), seconds(_EMPTY_WINDOW)) for _ in range(STARTS)]
    ours, empty = map(statistics.median, zip(*pairs, strict=True))
    measured = f"{ours:.2f} s, {ours / empty:.2f} times an empty pyqtgraph window ({empty:.2f} s)"
    return Row("Start to a visible window", measured, "within 1.5 times", ours <= 1.5 * empty)


def _run(display, *arguments):
    with tempfile.TemporaryDirectory() as home:
        private = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), home)
        return subprocess.run(
            [sys.executable, *arguments],
            env=os.environ | display | private,
            cwd=ROOT,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout


@contextmanager
def _display():
    """The variables that lead to a display, or None if there can be none."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        yield {}
    elif not shutil.which("Xvfb"):
        yield None
    else:
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-noreset"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                yield {"DISPLAY": f":{int(server.stdout.readline())}", "QT_QPA_PLATFORM": "xcb"}
            finally:
                server.terminate()
