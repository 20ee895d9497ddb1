"""Telling a step test from a trend. In both the level never settles, but their remedies are opposite."""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.wording.findings.record import StepTest, UnexplainedDrift

_MOST_STEPS = 24
_HELD_SHARE = 0.97
"""The share of its variance that the held levels of a stepped channel explain. The rest may be noise."""
_JUMP = 5.0
"""A step is this many times the channel's usual change, which Gaussian noise never reaches."""
_MOST_SAMPLES = 1 << 16
_OF_A_STEP = ("trend", "transient")


def allowing_for_steps(
    findings: tuple[Finding, ...], y: Array, u: Array | None, names: Sequence[str]
) -> tuple[Finding, ...]:
    """The findings, with that of a trend replaced if steps in an input, or in a channel, account for it."""
    trend = next((finding for finding in findings if finding.code == "trend"), None)
    if trend is None:
        return findings
    replacement: Finding
    if u is not None and stepped(u):
        replacement = UnexplainedDrift([names[k] for k in trend.channels], trend.channels)
    elif (held := stepped(y)) and set(trend.channels) - set(held):
        replacement = StepTest([names[k] for k in held], held)
    else:
        return findings
    return (*(finding for finding in findings if finding.code not in _OF_A_STEP), replacement)


def stepped(values: Array) -> tuple[int, ...]:
    """The columns that hold a level between a few jumps."""
    return tuple(
        k for k, column in enumerate(values[:: 1 + len(values) // _MOST_SAMPLES].T) if _steps(column)
    )


def _steps(column: Array) -> bool:
    check_cancelled()
    column = column[~np.isnan(column)]
    if len(column) < 3:
        return False
    changes = np.abs(np.diff(column))
    starts = np.flatnonzero(changes > max(_JUMP * np.quantile(changes, 0.75), 0.02 * np.ptp(column))) + 1
    if not 0 < len(starts) <= _MOST_STEPS:
        return False
    # A spike is two jumps with nothing held between them, so it counts as unexplained.
    stretches = np.split(column - column.mean(), starts)
    spread = sum(np.sum((part - part.mean() * (len(part) > 3)) ** 2) for part in stretches)
    return bool(spread < (1.0 - _HELD_SHARE) * len(column) * column.var())
