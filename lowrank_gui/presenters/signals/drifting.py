"""A chosen zero followed along the record."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.analysis.signals.drift import WindowFits, ZeroTrack, fit_windows, track_zero
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.wording.numbers import root_text
from lowrank_gui.core.wording.signals import drift_summary
from lowrank_gui.presenters.signals.record import WorkRecord

_BLOCKS = ("F_u", "W1", "W2", "H")
_LISTED_ZEROS = 8
_DEFAULT_WINDOWS = 5


@dataclass(frozen=True)
class ZeroChoice:
    block: str
    zero: complex

    @property
    def title(self) -> str:
        return f"{BLOCKS[self.block].symbol}: z = {root_text(self.zero)}"


@dataclass(frozen=True, eq=False)
class Drifting:
    """``crossing`` is the stretch of samples in which the zero first crosses the circle, if it does."""

    record: WorkRecord
    choices: tuple[ZeroChoice, ...]
    chosen: ZeroChoice
    fits: WindowFits
    track: ZeroTrack
    crossing: tuple[float, float] | None
    summary: str
    notes: tuple[Finding, ...] = ()


def drifting(
    record: WorkRecord,
    wanted: ZeroChoice | None,
    length: int | None,
    known: Drifting | None,
    progress: Progress,
) -> Iterator[Drifting]:
    """The windows' fits are taken from ``known`` if they still serve."""
    fit, choices = record.fit, _choices(record)
    if not choices:
        raise LowRankError("No block of this model has a zero, so there is none to follow.")
    length = length or record.y.samples // _DEFAULT_WINDOWS
    if known and (known.record.fit, known.record.dataset, known.fits.length) == (fit, record.dataset, length):
        fits = known.fits
    else:
        fits = fit_windows(fit.result, fit.settings, record.y, record.u, length, span(progress, 0.0, 0.9))
    chosen = wanted if wanted in choices else choices[0]
    track = track_zero(fits, chosen.block, chosen.zero, span(progress, 0.9, 1.0))
    windows = track.crossing()
    crossing = windows and (float(fits.middles[windows[0]]), float(fits.middles[windows[1]]))
    summary = drift_summary(track.sides.tolist(), windows and bool(track.sides[windows[1]] > 0))
    yield Drifting(record, choices, chosen, fits, track, crossing, summary)


def _choices(record: WorkRecord) -> tuple[ZeroChoice, ...]:
    """The plant's zeros first, and those nearest to the circle before the others."""

    def remoteness(choice: ZeroChoice) -> tuple[bool, float]:
        return choice.block != "F_u", round(abs(np.log(abs(choice.zero))), 6)

    model, choices = record.fit.result, []
    for block in _BLOCKS:
        if model.block(block) is not None:
            zeros = (
                ZeroChoice(block, complex(z)) for z in model.roots(block).zeros if z.imag >= 0 and z != 0
            )
            choices += sorted(zeros, key=remoteness)[:_LISTED_ZEROS]
    return tuple(sorted(choices, key=remoteness))
