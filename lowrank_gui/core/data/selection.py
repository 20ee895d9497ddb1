"""Some of a recording's runs, and recordings made alike so that they can be runs of one."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.runs import run_slices
from lowrank_gui.core.errors import LowRankError

Rows = tuple[int, int]
"""Start and stop of a slice of a recording."""


def pieces(recording: Recording, rows: Rows | None, runs: Collection[int] | None = None) -> tuple[Rows, ...]:
    """What ``rows`` hold of ``runs``, counted from 0. Neighbours are one piece. None stands for all."""
    start, stop = rows or (0, recording.samples)
    if runs is None:
        return ((start, stop),)
    found: list[Rows] = []
    for number, run in enumerate(run_slices(recording.starts, recording.samples)):
        first, last = max(start, run.start), min(stop, run.stop)
        if number in runs and first < last:
            found.append((found.pop()[0] if found and found[-1][1] == first else first, last))
    if not found:
        raise LowRankError("None of the chosen runs lies in this range of samples.", code="no-runs")
    return tuple(found)


def picked(recording: Recording, channels: Iterable[int | str] | None, parts: Sequence[Rows]) -> Recording:
    """Some channels over some pieces. Each piece starts a run."""
    channels = None if channels is None else list(channels)
    return joined([recording.select(channels, *rows) for rows in parts])


def conformed(run: Recording, names: Sequence[str], needed: Iterable[str]) -> Recording:
    """``run`` with the channels ``names``, if it has the ``needed`` ones. Others that it lacks are gaps."""
    if run.names == tuple(names) or not set(needed) <= set(run.names):
        return run
    shared = run.select([name if name in run.names else 0 for name in names])
    has = [name in run.names for name in names]
    return replace(
        shared,
        values=np.where(has, shared.values, np.nan),
        names=tuple(names),
        units=tuple(unit * own for unit, own in zip(shared.units, has, strict=True)),
    )
