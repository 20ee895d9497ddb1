"""All tuning of the interpreter: the switch interval, BLAS threads, the GIL and garbage collection."""

import gc
import os
import sys
import threading
import time

from PySide6.QtCore import QEvent, QObject, QTimer

SWITCH_INTERVAL = 0.0005
"""Seconds. A repaint takes the GIL back many times, and waits this long each time that a worker has it."""
_BLAS_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_URGENT = frozenset(
    (
        QEvent.Type.UpdateRequest,
        QEvent.Type.Expose,
        QEvent.Type.Resize,
        QEvent.Type.MouseButtonPress,
        QEvent.Type.MouseButtonRelease,
        QEvent.Type.MouseMove,
        QEvent.Type.Wheel,
        QEvent.Type.KeyPress,
    )
)


def tune_interpreter() -> None:
    """Leave the GUI thread a core and its turn at the GIL. Call this before numpy is imported."""
    sys.setswitchinterval(SWITCH_INTERVAL)
    if not any(name in os.environ for name in _BLAS_VARIABLES):
        # Half, since the count includes hyperthreads; past four, matrices of our sizes gain nothing.
        threads = min(max((os.cpu_count() or 2) // 2 - 1, 1), 4)
        os.environ.update(dict.fromkeys(_BLAS_VARIABLES, str(threads)))


class RightOfWay(QObject):
    """Parks workers while the GUI thread answers input, shows a result or paints.

    Qt and numpy let go of the GIL hundreds of times in one repaint. Beside a running worker, each time
    costs a wait for that worker's library call to end, and a frame of 10 ms takes half a second.
    """

    LONGEST_WAIT = 0.1
    """Seconds. The GUI thread may itself be waiting for a worker, as for a module that one is importing."""
    WORKERS_SHARE = 0.1
    """A worker that has waited runs on for this share of its wait, so that no drag can starve it."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._free = threading.Event()
        self._free.set()
        self._worker = threading.local()
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.release)

    def claim(self) -> None:
        """Take the right of way, until the events that are now waiting have been dealt with."""
        self._free.clear()
        self._timer.start()

    def release(self) -> None:
        self._free.set()

    def give_way(self) -> None:
        """Wait for the GUI thread, if it has the right of way. Workers call this, and it touches no Qt."""
        if self._free.is_set() or (start := time.monotonic()) < getattr(self._worker, "runs_until", 0.0):
            return
        self._free.wait(self.LONGEST_WAIT)
        now = time.monotonic()
        self._worker.runs_until = now + self.WORKERS_SHARE * (now - start)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Install this on a window, and on its ``windowHandle``, which gets the input of all its widgets."""
        if event.type() in _URGENT:
            self.claim()
        return False


class GuiThreadCollector(QObject):
    """Collects reference cycles on the GUI thread only.

    Python collects in whichever thread happens to allocate, and a widget destroyed in a worker
    crashes the program.
    """

    INTERVAL_MS = 500

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=self.INTERVAL_MS)
        self._timer.timeout.connect(self.collect)
        self._timer.start()
        gc.disable()

    def collect(self) -> None:
        """Collect the oldest generation that is due, by Python's own thresholds."""
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else 1 if due[1] else 0)

    @staticmethod
    def freeze() -> None:
        """Exempt all that exists now from collection, which keeps later full collections short."""
        gc.freeze()

    def stop(self) -> None:
        self._timer.stop()
        gc.enable()
