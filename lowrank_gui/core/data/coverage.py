"""Whether a record's gaps leave enough to identify, and what to say of them."""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array, where
from lowrank_gui.core.data.arguments import table_of
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import Starts, row_spacing, starts_within
from lowrank_gui.core.data.series import FEWEST_SAMPLES
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.tolerances import SHORT_RUN
from lowrank_gui.core.wording.findings.gaps import (
    Filled,
    Missing,
    NeverTogether,
    SeveralRuns,
    ShortRuns,
    SlowOutputs,
)
from lowrank_gui.core.wording.findings.record import Trimmed
from lowrank_gui.core.wording.numbers import counted, listed

_SHORTEST_RUN = 5
_NEAR = 4
"""Two channels overlap if they have values within one block of this many samples."""


def usable_rows(
    y: Array, u: Array | None, starts: Starts, names: Sequence[str]
) -> tuple[slice, Starts, tuple[Finding, ...]]:
    """The rows left when those without outputs, or without an input, are cut from the ends; and their runs.

    ``names`` are of the outputs and then the inputs.
    """
    present = np.hstack([~np.isnan(part) for part in (y, u) if part is not None])
    rows, findings = slice(0, len(y)), list[Finding]()
    if not present.all():
        _refuse_empty(present, names)
        usable = np.flatnonzero(present[:, : y.shape[1]].any(axis=1))
        first, last = int(usable[0]), int(usable[-1])
        begins, ends = present.argmax(axis=0), len(y) - present[::-1].argmax(axis=0)
        rows = slice(max(first, *begins[y.shape[1] :], 0), min(last + 1, *ends[y.shape[1] :], len(y)))
        rows = slice(int(rows.start), int(max(rows.start, rows.stop)))
        if cut := tuple(k for k in where((begins > first) | (ends <= last)) if k >= y.shape[1]):
            findings.append(Trimmed(rows.stop - rows.start, len(y), [names[k] for k in cut], cut))
        findings += _on_gaps(present[rows], names)
        if (spacing := row_spacing(np.asarray(present[:, : y.shape[1]].any(axis=1)), starts)) > 1:
            findings.append(slow := SlowOutputs(spacing))
            if u is None:  # with inputs at the full rate, F_u is still determined
                raise LowRankError(str(slow), code=slow.code)
    starts = starts_within(starts, rows.start, rows.stop)
    if len(starts) > 1:
        _refuse_short_runs(lengths := np.diff([*starts, rows.stop - rows.start]))
        findings.append(SeveralRuns(len(starts)))
        if 2 * lengths[lengths >= SHORT_RUN].sum() < lengths.sum():
            findings.append(ShortRuns(SHORT_RUN))
    return rows, starts, tuple(findings)


def filled_channels(tables: Sequence[object], names: Sequence[str]) -> tuple[Finding, ...]:
    """The remark that a step has filled gaps. ``names`` are of the tables' columns, side by side."""
    flags: list[bool] = []
    for table in tables:
        if isinstance(table, Recording):
            flags += [name in table.filled for name in table.names]
        elif table is not None:
            flags += [False] * table_of(table, "y").shape[1]
    filled = where(np.array(flags))
    return (Filled([names[k] for k in filled], filled),) if filled else ()


def _refuse_empty(present: Array, names: Sequence[str]) -> None:
    if empty := where(~present.any(axis=0)):
        raise LowRankError(
            f"There are no values (all NaN) in {listed([names[k] for k in empty])}. Leave "
            f"{'it' if len(empty) == 1 else 'them'} out.",
            code="empty",
            channels=empty,
        )


def _refuse_short_runs(lengths: Array) -> None:
    if 2 * lengths[lengths >= _SHORTEST_RUN].sum() < lengths.sum():
        raise LowRankError(
            f"The runs are too short to show any dynamics: most of the {len(lengths):,} have fewer than "
            f"{_SHORTEST_RUN} samples. Each run must be samples × channels.",
            code="too-few-samples",
        )


def _on_gaps(present: Array, names: Sequence[str]) -> list[Finding]:
    counts = present.sum(axis=0)
    if not (gapped := where(counts < len(present))) and len(present):
        return []
    if sparse := where(counts < FEWEST_SAMPLES):
        raise LowRankError(
            f"Too few samples: the gaps leave {counted(int(counts[list(sparse)].max()), 'value')} "
            f"{'at most ' * (len(sparse) > 1)}in {listed([names[k] for k in sparse], 6)}, where at least "
            f"{FEWEST_SAMPLES} are needed. Leave {'it' if len(sparse) == 1 else 'them'} out, or use a "
            "longer record.",
            code="too-few-samples",
            channels=sparse,
        )
    missing = int(present.size - counts.sum())
    found = Missing(missing, 100.0 * missing / present.size, [names[k] for k in gapped], gapped)
    return [found, *_on_overlap(present, names)]


def _on_overlap(present: Array, names: Sequence[str]) -> list[Finding]:
    """Refuse channels that no chain of overlaps ties to the others."""
    if present.all(axis=1).sum() >= FEWEST_SAMPLES:
        return []
    blocks = np.logical_or.reduceat(present, np.arange(0, len(present), _NEAR)).astype(np.float32)
    together = blocks.T @ blocks >= FEWEST_SAMPLES / _NEAR
    reached = together[int(np.argmax(present.sum(axis=0)))]
    while (wider := together[reached].any(axis=0)).sum() > reached.sum():
        reached = wider
    if apart := where(~reached):
        raise LowRankError(
            f"{listed([names[k] for k in apart], 6)} and the other channels are never recorded at the same "
            "time, so nothing relates them. Identify each group by itself.",
            code="no-overlap",
            channels=apart,
        )
    ones = present.astype(np.float32)
    if (at_once := ones.T @ ones >= FEWEST_SAMPLES / _NEAR).all():
        return []
    pair = tuple(np.argwhere(~at_once)[0].tolist())
    return [NeverTogether([names[k] for k in pair], pair)]
