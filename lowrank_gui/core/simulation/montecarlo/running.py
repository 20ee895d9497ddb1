"""Running a study, in this thread or on any ``concurrent.futures`` executor."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.study import Study, estimators_from
from lowrank_gui.core.simulation.montecarlo.trials import Trial, run_trials
from lowrank_gui.core.simulation.montecarlo.workers import checkpoint

_MAX_TASKS = 1000
_CANCEL_POLL_SECONDS = 0.05


def monte_carlo(
    design: Design,
    runs: int = 100,
    samples: int | Sequence[int] | None = None,
    estimators: str | Sequence[str] | Mapping[str, Mapping[str, Any]] = "joint",
    *,
    seed: int = 0,
    find_rank: bool = False,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> StudyResult:
    """Identify ``runs`` data sets from ``design`` and compare each estimate with the truth.

    ``samples`` is one N or several; the default is the design's. ``estimators`` are method names, or a
    mapping from names of your own to keywords of ``identify``. They are given the design's y1 unless
    ``find_rank`` is set. The result depends on ``seed`` and not on ``executor``, which is left running.
    """
    lengths = tuple(int(n) for n in np.atleast_1d(design.samples if samples is None else samples))
    study = Study(design, runs, lengths, estimators_from(estimators), seed, find_rank)
    result = StudyResult(study, design.model())
    return result.adding([trial for batch in stream(study, executor, progress) for trial in batch])


def stream(
    study: Study, executor: Executor | None = None, progress: Progress = silent, blocks: Sequence[str] = ()
) -> Iterator[list[Trial]]:
    """Batches of trials as they finish, in any order. The workers prepare the features of ``blocks``."""
    done = 0

    def report(*_: object) -> None:
        progress(done / study.size, f"{done} of {study.size} fits")

    if executor is None:
        batches = (run_trials(study, samples, runs, blocks, report) for samples, runs in _tasks(study))
    else:
        batches = _on_executor(study, blocks, executor, report)
    try:
        for batch in batches:
            done += len(batch)
            yield batch
            report()
    finally:
        batches.close()


def _tasks(study: Study) -> list[tuple[int, range]]:
    """Runs go in the outer loop, so that a partial result covers every length evenly."""
    size = -(-study.runs * len(study.lengths) // _MAX_TASKS)
    starts = range(0, study.runs, size)
    return [(n, range(start, min(start + size, study.runs))) for start in starts for n in study.lengths]


def _on_executor(
    study: Study, blocks: Sequence[str], executor: Executor, report: Callable[[], None]
) -> Generator[list[Trial], None, None]:
    finished: SimpleQueue[Future[list[Trial]]] = SimpleQueue()
    pending: set[Future[list[Trial]]] = set()
    try:
        for samples, runs in _tasks(study):
            report()
            future = executor.submit(run_trials, study, samples, runs, tuple(blocks), checkpoint)
            pending.add(future)
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=_CANCEL_POLL_SECONDS)
            except Empty:
                report()
            else:
                pending.discard(future)
                yield future.result()
    finally:
        for future in pending:
            future.cancel()
