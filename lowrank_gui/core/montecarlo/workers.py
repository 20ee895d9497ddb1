"""A pool of processes for studies, which leaves the calling process and its interpreter lock free."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from lowrank_gui.core.errors import Cancelled

_MAX_WORKERS = 8
_NICENESS = 5

# Set in worker processes only: the pool's counter, and its value when the running task was submitted.
_counter: Any = None
_submitted_at = 0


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
        return super().submit(_run_task, self._counter.value, fn, *args, **kwargs)

    def warm_up(self) -> list[Future[Any]]:
        """Start every worker now, so that the first study does not wait for their imports."""
        return [self.submit(int) for _ in range(self.workers)]

    def abandon(self) -> None:
        """Make every task submitted so far stop at its next ``checkpoint``."""
        self._counter.value += 1

    def close(self) -> None:
        """Stop all work and let the workers end, without waiting for them."""
        self.abandon()
        self.shutdown(wait=False, cancel_futures=True)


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
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)

    from threadpoolctl import threadpool_limits

    import lowrank_gui.core.identify  # noqa: F401  (loads the BLAS libraries that the next line limits)

    threadpool_limits(1)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _run_task(submitted_at: int, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    global _submitted_at
    _submitted_at = submitted_at
    checkpoint()
    return fn(*args, **kwargs)
