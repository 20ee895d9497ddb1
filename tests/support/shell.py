"""A real window for view tests. pytest-qt fails any test in which a slot or a job raised."""

import gc
import sys
import threading

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from lowrank_gui.app.features import install_features
from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.runtime import GuiThreadCollector
from lowrank_gui.views.theme import theme
from tests.support.window import destroy, process_events


def _our_windows():
    """pyqtgraph's own menus have no parent and go when Python lets go of them, so they do not count."""
    return [
        widget
        for widget in QApplication.topLevelWidgets()
        if widget.isVisible() or type(widget).__module__.startswith("lowrank_gui")
    ]


@pytest.fixture
def make_shell(qtbot, tmp_path):
    """Makes shown windows that share this test's own preferences and data folder.

    ``features`` names those to install, by default all. The test fails if a thread or a widget outlives them.
    """
    shells = []
    threads, windows = set(threading.enumerate()), _our_windows()
    collector = GuiThreadCollector()

    def make(features=None, executor=None, size=(1366, 768)):
        preferences = QSettings(str(tmp_path / "preferences.ini"), QSettings.Format.IniFormat)
        shell = Shell(preferences, tmp_path / "app-data", executor)
        shells.append(shell)
        hook = sys.excepthook
        install_features(shell, features)
        shell.window.resize(*size)
        shell.show()
        shell.window.activateWindow()
        process_events()
        shell.started.emit()
        sys.excepthook = hook  # the crash report must not hide exceptions from pytest-qt
        return shell

    yield make
    hook = sys.excepthook
    while shells:
        destroy(shells.pop())
    sys.excepthook = hook
    collector.stop()
    theme().set_scale(1.0)
    theme().set_dark(False)
    gc.collect()
    process_events()
    assert set(threading.enumerate()) <= threads, "a thread outlived the window"
    assert [widget for widget in _our_windows() if widget not in windows] == [], (
        "a widget outlived the window"
    )


@pytest.fixture
def shell(make_shell):
    """The whole program's window, at 1366 × 768."""
    return make_shell()
