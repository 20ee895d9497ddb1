"""Whether a block is minimum phase, and whether the data can tell.

A block is minimum phase if it has no delay and no transmission zero outside the unit circle. A zero of an
estimate is surely outside if the model's own uncertainty says so, and held-out data need it too.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.bands import radius_range, root_regions
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.results.limits import RightHalfPlaneZero, made_by_sampling
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.rulings import among, doubts_of, ruling
from lowrank_gui.core.results.zero_errors import live_part
from lowrank_gui.core.tolerances import CANCELLING_DISTANCE, CIRCLE_MARGIN
from lowrank_gui.core.wording.phase import no_block, phase_text
from lowrank_gui.core.wording.plant import plant_text
from lowrank_gui.core.wording.symbols import written

Phase = Literal["minimum", "non-minimum", "undecided"]
Kind = Literal["minimum", "delay", "non-minimum", "undecided"]
Roots = tuple[complex, ...]


@dataclass(frozen=True)
class PhaseVerdict:
    """The verdict with its grounds. Roots are in z, the farthest first."""

    outside: Roots = ()
    """The zeros that are surely outside the unit circle."""
    far: Roots = ()
    """Those of them that noisy data cannot tell from a delay."""
    doubtful: Roots = ()
    """The roots that could be on either side, or that may not exist."""
    unneeded: Roots = ()
    """Those of them that the model is sure of, but held-out data do not need."""
    marginal: Roots = ()
    """The roots on the circle."""
    spare: Roots = ()
    """Zeros common to W1 and W2 that the data do as well without. They decide nothing."""
    unstable: Roots = ()
    """The poles that are surely outside."""
    delays: int = 0
    """The zeros at infinity."""
    like_delay: int = 0
    """How many more the data cannot rule out."""
    delay: int = 0
    """The longest wait of an input or output, in samples. It is negative for an H that looks ahead."""
    missing: bool = False
    dt: float = 1.0
    text: str = ""

    @property
    def zeros(self) -> Roots:
        """The zeros that are surely outside, and are no delay."""
        return tuple(z for z in self.outside if z not in self.far)

    @property
    def right_half_plane(self) -> tuple[RightHalfPlaneZero, ...]:
        """Those of ``zeros`` that a continuous-time plant would have too, the slowest first."""
        own = (RightHalfPlaneZero(z, self.dt) for z in self.zeros if z.imag >= 0 and not made_by_sampling(z))
        return tuple(sorted(own, key=lambda zero: zero.frequency))

    @property
    def sampling_zeros(self) -> Roots:
        """The rest of ``zeros``."""
        return tuple(filter(made_by_sampling, self.zeros))

    @property
    def kind(self) -> Kind:
        """Unlike ``phase``, it tells a delay from a zero, and lets no delay hide a doubt."""
        if self.zeros or self.unstable:
            return "non-minimum"
        if self.doubtful or self.marginal or self.missing:
            return "undecided"
        return "delay" if self.delay else "minimum"

    @property
    def phase(self) -> Phase:
        """In the paper's sense, where a delay is a zero at infinity."""
        kind = self.kind
        return "non-minimum" if self.delay or kind == "delay" else kind


def judge(model: PartitionedFactor, name: str, progress: Progress = silent) -> PhaseVerdict:
    """The verdict on any block. It is computed once."""

    def worded() -> PhaseVerdict:
        if model.block(name) is None:
            return PhaseVerdict(missing=True, text=no_block(written(name), name == "F_u"))
        verdict = replace(_judged(model, name, progress), dt=model.dt)
        return replace(verdict, text=(plant_text if name in PLANTS else phase_text)(written(name), verdict))

    return model.remember(("verdict", name), worded)


def _judged(model: PartitionedFactor, name: str, progress: Progress) -> PhaseVerdict:
    match name:
        case "W1" | "W2" | "F_u":
            return _by_evidence(model, name)
        case "H":
            return _of_relation(judge(model, "W1"), judge(model, "W2"))
        case "Q1" | "Q2":
            return replace(judge(model, f"W{name[1]}"), marginal=())
        case "W" | "G1" | "G2":
            zeros = model.roots(name).zeros
            return PhaseVerdict(marginal=_roots(zeros[np.abs(np.abs(zeros) - 1.0) <= CIRCLE_MARGIN]))
    return _by_regions(model, name, progress)


def _roots(values: Array) -> Roots:
    return tuple(map(complex, values))


def _by_evidence(model: PartitionedFactor, name: str) -> PhaseVerdict:
    found, free = model.roots(name), model.delay_free
    zeros, doubts, ruled = free.roots(name).zeros, doubts_of(free, name), ruling(free, name)
    marginal = np.abs(np.abs(zeros) - 1.0) <= CIRCLE_MARGIN
    sure = (np.abs(zeros) > 1.0) & ~marginal & ~doubts.unsure
    far = sure & (np.arange(len(zeros)) < doubts.like_delay)
    outside, spare, possible = sure, np.zeros(len(zeros), dtype=bool), doubts.possible
    if ruled is not None:
        far, spare = among(zeros, ruled.late), among(zeros, ruled.spare) & ~marginal
        outside = far | (sure & among(zeros, ruled.needed))
        possible = possible[~among(possible, ruled.spare, CANCELLING_DISTANCE)]
    doubtful = (sure | doubts.unsure) & ~outside & ~marginal & ~spare
    square = doubts.waits.shape[0] == doubts.waits.shape[1]
    like_delay = int(far.sum()) if square else doubts.like_delay
    return PhaseVerdict(
        outside=_roots(zeros[outside]),
        far=_roots(zeros[far]),
        doubtful=_roots(np.concatenate([zeros[doubtful], possible])),
        unneeded=_roots(zeros[doubtful & sure]),
        marginal=_roots(zeros[marginal]),
        spare=_roots(zeros[spare]),
        delays=found.delays,
        like_delay=like_delay,
        delay=_longest_wait(doubts.waits + _held_apart(model, name), found.delays + like_delay),
    )


def _held_apart(model: PartitionedFactor, name: str) -> Array:
    """The dead times of the entries that ``doubts_of`` judges."""
    if name == "F_u" and model.input_response is not None:
        return model.dead_times(name)[np.ix_(*live_part(delay_free(model.input_response)))]
    return model.dead_times(name)


def _longest_wait(waits: Array, total: int) -> int:
    """One figure for a delay whose directions add up to ``total`` samples."""
    outputs, inputs = waits.shape
    sides = [waits.min(axis=0)] * (outputs >= inputs) + [waits.min(axis=1)] * (inputs >= outputs)
    longest = np.nan_to_num(np.concatenate(sides), posinf=0).max()
    return int(np.clip(longest, -(-total // min(outputs, inputs)), total))


def _of_relation(first: PhaseVerdict, second: PhaseVerdict) -> PhaseVerdict:
    """H = W2 W1⁻¹ has the outside zeros of W2, and those of W1 as poles."""
    return replace(
        second,
        unstable=first.zeros,
        doubtful=first.doubtful + second.doubtful,
        unneeded=first.unneeded + second.unneeded,
        marginal=first.marginal + second.marginal,
        spare=first.spare + second.spare,
        delay=-first.delay or second.delay,
    )


def _by_regions(model: PartitionedFactor, name: str, progress: Progress) -> PhaseVerdict:
    """F_plus and K, from the confidence regions of their own zeros."""
    found, system = model.roots(name), model.block(name)
    assert system is not None
    if not system.order and not np.any(system.D):
        return PhaseVerdict()
    regions = [region for region in root_regions(model, name, progress=progress) if region.kind == "zero"]
    # They are derived from W, so they are no surer than its rows.
    trusted = not any(judge(model, rows).unneeded or judge(model, rows).spare for rows in ("W1", "W2"))
    outside: list[complex] = []
    doubtful: list[complex] = []
    marginal: list[complex] = []
    for zero in _roots(found.zeros):
        nearest = min(regions, key=lambda region: abs(region.centre - zero), default=None)
        low, high = radius_range(nearest) if nearest else (abs(zero), abs(zero))
        if low > 1 + CIRCLE_MARGIN:
            (outside if trusted else doubtful).append(zero)
        elif high >= 1 - CIRCLE_MARGIN:
            (doubtful if high - low > CIRCLE_MARGIN else marginal).append(zero)
    return PhaseVerdict(
        outside=tuple(outside),
        doubtful=tuple(doubtful),
        marginal=tuple(marginal),
        unstable=_roots(found.poles[np.abs(found.poles) > 1 + CIRCLE_MARGIN]),
        delays=found.delays,
        delay=-(-found.delays // min(system.shape)),
    )
