"""A user for the running program, and the instruments that time it.

Mouse events are posted to the window, which finds the widget under them, and all waiting is done in
Qt's own event loop. So a frame or a stall here holds all that it would hold for a person.
"""

import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPointF, QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from lowrank_gui import app

SIZE = (1366, 768)
BEAT_MS = 4
MOUSE_MS = 8
"""An ordinary mouse reports 125 times a second, so no drag here can show more frames than that."""
PATIENCE = 60

_LEFT, _NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton


def drive(scene):
    """Run ``lowrank-gui``, with ``scene(driver)`` in the place of its user."""

    def use():
        from lowrank_gui.app.shell import Shell

        found = (window.findChild(Shell) for window in QApplication.topLevelWidgets())
        shell = next(filter(None, found))
        sys.excepthook = sys.__excepthook__
        try:
            shell.window.showNormal()
            shell.window.setGeometry(0, 0, *SIZE)
            driver = Driver(shell, Path(folder))
            driver.pause(0.2)
            driver.settle()
            driver.pause(0.5)
            scene(driver)
        finally:
            shell.window.close_guards.clear()
            shell.window.close()
        return 0

    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(QApplication, "exec", staticmethod(use)),
        patch.object(QStandardPaths, "writableLocation", lambda kind: folder),
    ):
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        return app.main([])


def every(milliseconds, act):
    timer = QTimer(interval=milliseconds, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(act)
    timer.start()
    return timer


class Paints(QObject):
    """Calls ``note`` whenever a plot is about to be painted."""

    def __init__(self, plot, note):
        super().__init__()
        self._note = note
        plot.viewport().installEventFilter(self)

    def eventFilter(self, viewport, event):
        if event.type() == QEvent.Type.Paint:
            self._note()
        return False


class Driver:
    def __init__(self, shell, folder):
        self.shell, self.folder = shell, folder

    def wait_until(self, condition):
        """The seconds until ``condition()`` was seen to hold, between two events."""
        loop, start = QEventLoop(), time.perf_counter()
        ends = []

        def look():
            if not ends and (condition() or time.perf_counter() > start + PATIENCE):
                ends.append(time.perf_counter())
                loop.quit()

        timer = every(BEAT_MS, look)
        loop.exec()
        timer.stop()
        if ends[0] > start + PATIENCE:
            raise TimeoutError("the window did not get there")
        return ends[0] - start

    def pause(self, seconds):
        end = time.perf_counter() + seconds
        self.wait_until(lambda: time.perf_counter() >= end)

    def settle(self):
        """Wait until no job runs, and none follows from the last."""
        self.pause(0.02)
        while self.shell.jobs.busy():
            self.wait_until(lambda: not self.shell.jobs.busy())
            self.pause(0.02)

    def page(self, key):
        self.shell.go_to(key)
        self.settle()
        return self.shell.page(key)

    def click(self, widget, position=None):
        position = position or widget.rect().center()
        self._post(QEvent.Type.MouseButtonPress, widget, position)
        self._post(QEvent.Type.MouseButtonRelease, widget, position)

    def frames_per_second(self, plot, path, shown, seconds=3.0):
        """Drag along ``path(t)``, in pixels at t seconds, and count the paints with a new ``shown()``."""
        frames, viewport, start = [shown()], plot.viewport(), time.perf_counter()

        def count():
            if shown() != frames[-1]:
                frames.append(shown())

        def post(kind=QEvent.Type.MouseMove):
            self._post(kind, viewport, path(time.perf_counter() - start))

        post(QEvent.Type.MouseButtonPress)
        paints, mouse = Paints(plot, count), every(MOUSE_MS, post)
        self.pause(seconds)
        mouse.stop()
        viewport.removeEventFilter(paints)
        rate = (len(frames) - 1) / (time.perf_counter() - start)
        post(QEvent.Type.MouseButtonRelease)
        return rate

    @contextmanager
    def stalls(self):
        """Gives a list that fills with the milliseconds between the beats of a 4 ms timer.

        The longest is the longest stall. It includes painting, waiting for the GIL, and up to one beat.
        """
        gaps, last = [], [time.perf_counter()]

        def beat():
            now = time.perf_counter()
            gaps.append(1000 * (now - last[0]))
            last[0] = now

        timer = every(BEAT_MS, beat)
        yield gaps
        timer.stop()
        beat()

    def cancel(self, stopped=lambda: True):
        """Milliseconds from a click on Cancel until the cancelled threads have ended, and ``stopped()``.

        None if the work ends before it can be cancelled.
        """
        jobs, button = self.shell.jobs, self.shell.window.activity.cancel_button
        self.wait_until(lambda: button.isVisible() or not jobs.activity())
        if not jobs.activity():
            return None
        threads = [jobs._running[channel] for channel, job in jobs._wanted.items() if job.label]
        self.click(button)
        seconds = self.wait_until(lambda: all(thread.done() for thread in threads) and stopped())
        return 1000 * seconds

    def _post(self, kind, widget, position):
        if not widget.isVisible():
            raise RuntimeError("a user cannot reach a hidden widget")
        window, position = self.shell.window, QPointF(position)
        event = QMouseEvent(
            kind,
            widget.mapTo(window, position),
            widget.mapToGlobal(position),
            _NONE if kind == QEvent.Type.MouseMove else _LEFT,
            _NONE if kind == QEvent.Type.MouseButtonRelease else _LEFT,
            Qt.KeyboardModifier.NoModifier,
        )
        QApplication.postEvent(window.windowHandle(), event)
