"""The files and the runs that ``lowrank-id`` is given."""

from argparse import Namespace
from contextlib import suppress
from typing import Any

from lowrank_gui.cli.options import columns
from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.selection import conformed
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.files.load import load


def load_runs(asked: Namespace, reading: dict[str, Any]) -> Recording:
    """The files as the runs of one recording. They need share only the channels that are asked for."""
    first, *others = (load(file, **reading) for file in asked.files)
    if others and asked.channels:
        with suppress(LowRankError):  # the names may be those that a step gives
            chosen = (*(columns(asked.channels, first) or ()), *(columns(asked.inputs, first) or ()))
            others = [conformed(run, first.names, [first.names[k] for k in chosen]) for run in others]
    return joined([first, *others], asked.files)


def chosen_runs(asked: Namespace, data: Recording) -> tuple[tuple[int, ...] | None, tuple[int, ...]]:
    """The runs to fit, or None for all, and those to validate on. They are counted from 0 here."""
    if not (asked.runs or asked.hold_out_runs):
        return None, ()
    count = len(data.starts)
    for _, last in (*asked.runs, *asked.hold_out_runs):
        if last > count:
            raise LowRankError(f"There is no run {last}: the data have {counted(count, 'run')}.")
    wanted, held = (
        {run for first, last in spans for run in range(first - 1, last)}
        for spans in (asked.runs or [(1, count)], asked.hold_out_runs)
    )
    if not wanted - held:
        raise LowRankError("--hold-out-runs must leave a run to estimate on.")
    return tuple(sorted(wanted - held)), tuple(sorted(held))
