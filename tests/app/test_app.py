"""The entry point of the window, in a process of its own."""

import os
import subprocess
import sys

import pytest

SHOW = """
import sys
from PySide6.QtWidgets import QApplication
from lowrank_gui.app import _make_shell

application = QApplication([])
shell = _make_shell()
shell.show()
print(shell.window.isVisible(), sorted({"scipy", "control", "matplotlib", "h5py"} & set(sys.modules)))
shell.jobs.shut_down(5)
"""


def python(tmp_path, *arguments, without=()):
    environment = {name: value for name, value in os.environ.items() if name not in without}
    environment |= dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(tmp_path))
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)


@pytest.mark.slow
def test_the_window_shows_before_the_slow_libraries_load(tmp_path):
    assert python(tmp_path, "-c", SHOW).stdout.strip() == "True []"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_points_to_the_command_line(tmp_path):
    done = python(
        tmp_path, "-m", "lowrank_gui.app", without=("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    )
    assert done.returncode == 1
    assert "lowrank-id" in done.stderr
