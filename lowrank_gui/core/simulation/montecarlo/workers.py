"""A pool of processes for studies, which leaves the calling process and its interpreter lock free."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from lowrank_gui.core.errors import Cancelled
from lowrank_gui.core.progress import checking_cancellation

_MAX_WORKERS = 8
_NICENESS = 5
_CLOSED = -1
_WATCH_SECONDS = 0.1

# These are used in worker processes only.
_counter: Any = None
_submitted_at = 0
_talking = threading.Lock()
"""Held whenever the worker may be using its pipes. Ending it in mid-message would hang the pool."""


class _Task(Future[Any]):
    """When a worker ends, Python 3.11 fails every waiting task, and its thread dies on a cancelled one."""

    def set_exception(self, exception: BaseException | None) -> None:
        with suppress(InvalidStateError):
            super().set_exception(exception)


class WorkerPool(ProcessPoolExecutor):
    """Low-priority processes with one BLAS thread each. Running tasks can be abandoned.

    The workers end with the process that made them, even if it is killed. A frozen program must call
    ``multiprocessing.freeze_support()`` before anything else.
    """

    def __init__(self, workers: int | None = None) -> None:
        # Forking a process that has Qt and BLAS threads can deadlock.
        context = multiprocessing.get_context("spawn")
        self.workers = workers or min(_usable_cores(), _MAX_WORKERS)
        self._counter = context.RawValue("q", 0)
        super().__init__(self.workers, context, _start_worker, (self._counter,))

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = super().submit(_run_task, self._counter.value, fn, *args, **kwargs)
        future.__class__ = _Task  # the pool makes its own futures
        return future

    def warm_up(self) -> list[Future[int]]:
        """Start every worker now, so that the first study does not wait for their imports."""
        return [self.submit(os.getpid) for _ in range(self.workers)]

    def abandon(self) -> None:
        """Make every task submitted so far stop at its next ``checkpoint``."""
        if self._counter.value != _CLOSED:
            self._counter.value += 1

    def close(self) -> None:
        """End the workers, whatever they are computing. This takes a fraction of a second."""
        self._counter.value = _CLOSED
        self.shutdown(cancel_futures=True)


def checkpoint(fraction: float = 0.0, text: str = "") -> None:
    """The ``Progress`` of a task. It cancels an abandoned task, and does nothing outside a ``WorkerPool``."""
    if _counter is not None and _counter.value != _submitted_at:
        raise Cancelled


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker(counter: Any) -> None:
    global _counter
    _counter = counter
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group; the parent answers it.
    _talking.acquire()
    threading.Thread(target=_watch, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with _computing():
        from threadpoolctl import threadpool_limits

        import lowrank_gui.core.identify  # noqa: F401  (loads the BLAS libraries that the next line limits)

        threadpool_limits(1)


@contextmanager
def _computing() -> Iterator[None]:
    _talking.release()
    try:
        yield
    finally:
        _talking.acquire()


def _watch() -> None:
    """End this worker when its parent is gone, or when the pool is closed while it computes."""
    parent, closed = multiprocessing.parent_process(), False
    while parent is not None and parent.is_alive():
        if closed and _talking.acquire(blocking=False):
            break
        closed = _counter.value == _CLOSED
        time.sleep(_WATCH_SECONDS)
    os._exit(0)


def _run_task(submitted_at: int, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    global _submitted_at
    _submitted_at = submitted_at
    with _computing(), checking_cancellation(checkpoint):
        checkpoint()
        return fn(*args, **kwargs)
