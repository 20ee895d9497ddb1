"""Runs one study after another on a pool that it keeps, for a program that stays open."""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait

from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.running import stream
from lowrank_gui.core.simulation.montecarlo.study import Study
from lowrank_gui.core.simulation.montecarlo.trials import Trial
from lowrank_gui.core.simulation.montecarlo.workers import WorkerPool

_REPORT_SECONDS = 0.25


class StudyRunner:
    """Safe to call from any thread. Where processes cannot start, studies run in the calling thread."""

    def __init__(self, use_processes: bool = True) -> None:
        self.use_processes = use_processes
        self._pool: WorkerPool | None = None
        self._greetings: list[Future[int]] = []
        self._closed = False
        self._lock = threading.Lock()

    def warm_up(self, progress: Progress = silent) -> None:
        """Start the workers, without waiting for them."""
        with self._lock:
            if self._pool is None and self.use_processes and not self._closed:
                try:
                    self._pool = WorkerPool()
                    self._greetings = self._pool.warm_up()
                except (OSError, NotImplementedError, BrokenExecutor):
                    self.use_processes = False

    def results(self, study: Study, blocks: Sequence[str], progress: Progress) -> Iterator[StudyResult]:
        """The growing result, several times a second and once at the end."""
        result = StudyResult(study, study.design.model())
        yield result
        pool = self._ready_pool(progress)
        fresh: list[Trial] = []
        due = 0.0
        try:
            for batch in stream(study, pool, progress, blocks):
                fresh += batch
                if time.monotonic() >= due:
                    result, fresh, due = result.adding(fresh), [], time.monotonic() + _REPORT_SECONDS
                    yield result
        except (BrokenExecutor, CancelledError) as error:
            raise self._lost() from error
        except RuntimeError:
            if self._closed:  # The pool was shut down between two submissions.
                raise Cancelled from None
            raise
        finally:
            if pool is not None:
                pool.abandon()
        yield result.adding(fresh)

    def close(self) -> None:
        self._closed = True
        self._drop_pool()

    def _ready_pool(self, progress: Progress) -> WorkerPool | None:
        self.warm_up()
        greetings = self._greetings
        while greetings and not wait(greetings, 0.05, "FIRST_COMPLETED").done:
            progress(0.0, "Starting the workers")
        if self._closed:
            raise Cancelled
        if not any(each.done() and not each.cancelled() and each.exception() is None for each in greetings):
            self.use_processes = False
            self._drop_pool()
        return self._pool

    def _lost(self) -> Exception:
        self._drop_pool()
        if self._closed:
            return Cancelled()
        return LowRankError(
            "A worker process ended unexpectedly, perhaps for lack of memory. Run again, or use a smaller N.",
            "model",
        )

    def _drop_pool(self) -> None:
        with self._lock:
            pool, self._pool, self._greetings = self._pool, None, []
        if pool is not None:
            pool.close()
