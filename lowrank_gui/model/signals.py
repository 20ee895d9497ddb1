"""The signals that a data set gives to identify and to validate on. These compute: call them in workers."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from lowrank_gui.core.data.preparation.prepare import prepare
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.selection import Rows, picked, pieces
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.model.dataset import EVERYTHING, DataSet, Range, RunRole, rows
from lowrank_gui.model.runs import numbers_of

T = TypeVar("T")

_KEPT = 4
_lock = Lock()
_results: WeakKeyDictionary[Recording, dict[Hashable, Any]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Signals:
    """The outputs and the measured inputs over some ``pieces`` of the prepared recording."""

    y: Recording
    u: Recording | None
    pieces: tuple[Rows, ...]

    @property
    def start(self) -> int:
        return self.pieces[0][0]


def _remembered(raw: Recording, key: Hashable, compute: Callable[[], T]) -> T:
    """The last few results for each raw recording, kept for as long as it lives."""
    with _lock:
        results = _results.setdefault(raw, {})
        result = results.get(key)
    if result is None:
        result = compute()
    with _lock:
        results[key] = result = results.pop(key, result)
        while len(results) > _KEPT:
            del results[next(iter(results))]
    return result


def prepared(dataset: DataSet, progress: Progress = silent) -> Recording:
    """Every channel and sample, after the steps."""
    if not dataset.steps:
        return dataset.raw
    # A copy, because a step with nothing to do returns the raw recording, which would keep itself alive.
    return _remembered(
        dataset.raw, dataset.steps, lambda: replace(prepare(dataset.raw, dataset.steps, progress=progress))
    )


def signals(
    dataset: DataSet, part: Range = EVERYTHING, progress: Progress = silent, role: RunRole | None = None
) -> Signals:
    """The ticked channels over ``part``, in all runs or those of a ``role``. The objects are remembered."""
    if not dataset.outputs:
        raise LowRankError(
            "No channel is ticked as an output. Tick the channels to identify.", code="no_outputs"
        )

    def cut() -> Signals:
        recording = prepared(dataset, progress)
        runs = None if role is None else numbers_of(dataset, recording, role)
        if runs == ():
            raise LowRankError(f"No run is {'ticked' if role == 'fit' else 'held out'}.", code="no-runs")
        used = pieces(recording, rows(part, recording.samples), runs)
        u = picked(recording, dataset.inputs, used) if dataset.inputs else None
        return Signals(picked(recording, dataset.outputs, used), u, used)

    role = role if dataset.set_aside or role != "fit" else None
    return _remembered(
        dataset.raw, (dataset.steps, dataset.roles, part, role and (role, dataset.set_aside)), cut
    )


def estimation_signals(dataset: DataSet, progress: Progress = silent) -> Signals:
    """What ``identify`` takes."""
    return signals(dataset, dataset.estimation, progress, "fit")
