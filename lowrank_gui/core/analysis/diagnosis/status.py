"""Whether each block of the diagram is stable and minimum phase."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero, zero_regions
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import Region, radius_range
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.phase import Phase
from lowrank_gui.core.tolerances import CIRCLE_MARGIN
from lowrank_gui.core.wording import marks as words
from lowrank_gui.core.wording.diagnosis import count_zeros

Stability = Literal["stable", "unstable", "marginal", "undecided"]


@dataclass(frozen=True)
class BlockStatus:
    """The marks of one block. ``reason`` is a sentence that says why it has them."""

    name: str
    shape: tuple[int, int]
    stability: Stability
    phase: Phase
    reason: str
    causal: bool = True


def _row_status(model: Model, name: str, zeros: tuple[NotableZero, ...]) -> BlockStatus:
    system = model.block(name)
    assert system is not None
    kinds = ("outside", "doubtful", "marginal", "delay", "possible")
    reason = words.zeros_reason(*(count_zeros(zeros, kind) for kind in kinds))
    return BlockStatus(name, system.shape, "stable", model.verdict(name).phase, reason)


def _relation_status(model: Model, zeros: tuple[NotableZero, ...]) -> BlockStatus:
    """H = W2 W1⁻¹, so its marks follow from the verdicts on W1 and W2 and share their certainty."""
    system = model.block("H")
    assert system is not None
    stability: Stability = "stable"
    if outside := count_zeros(zeros, "outside"):
        stability = "unstable"
    elif count_zeros(zeros, "doubtful"):
        stability = "undecided"
    elif any(zero.kind == "marginal" and zero.h_root is not None for zero in zeros):
        stability = "marginal"
    causal = not count_zeros(zeros, "delay")
    phases = {model.verdict("W1").phase, model.verdict("W2").phase}
    phase: Phase = (
        "non-minimum" if "non-minimum" in phases else "undecided" if "undecided" in phases else "minimum"
    )
    from_w2 = phase != "minimum" and model.verdict("W1").phase == "minimum"
    reason = words.relation_reason(stability, outside, causal, from_w2)
    return BlockStatus("H", system.shape, stability, phase, reason, causal)


def _sides(roots: Array, regions: list[Region]) -> tuple[int, int, int]:
    """How many roots are surely outside the circle, in doubt, and on it."""
    outside = doubtful = marginal = 0
    for root in roots:
        nearest = min(regions, key=lambda region: abs(region.centre - root), default=None)
        low, high = radius_range(nearest) if nearest else (abs(root), abs(root))
        if low > 1 + CIRCLE_MARGIN:
            outside += 1
        elif high >= 1 - CIRCLE_MARGIN:
            doubtful += high - low > CIRCLE_MARGIN
            marginal += high - low <= CIRCLE_MARGIN
    return outside, doubtful, marginal


def loop_status(model: Model, name: str, progress: Progress | None) -> BlockStatus:
    """The marks of F_plus, K or F_u. If one cannot be computed, the rest of the diagnosis stands.

    If ``progress`` is None, the slow confidence regions are skipped and the estimate is taken as exact.
    """
    try:
        return _own_status(model, name, progress)
    except LowRankError as error:
        outputs, inputs = model.labels(name)
        return BlockStatus(name, (len(outputs), len(inputs)), "undecided", "undecided", str(error))


def _own_status(model: Model, name: str, progress: Progress | None) -> BlockStatus:
    """Marks from the block's own roots and their confidence regions."""
    system = model.block(name)
    assert system is not None
    if not np.any(system.D) and not system.order:
        return BlockStatus(name, system.shape, "stable", "minimum", words.ZERO_BLOCK)
    roots = model.roots(name)
    outside, doubtful, marginal = _sides(roots.zeros, zero_regions(model, name, progress) if progress else [])
    radius = np.max(np.abs(roots.poles), initial=0.0)
    stability: Stability = (
        "unstable" if radius > 1 + CIRCLE_MARGIN else "stable" if radius < 1 - CIRCLE_MARGIN else "marginal"
    )
    phase: Phase = "undecided" if doubtful or marginal else "minimum"
    if outside or roots.delays or stability == "unstable":
        phase = "non-minimum"
    reason = words.zeros_reason(outside, doubtful, marginal, roots.delays)
    if name == "K" and outside:
        reason += f" {words.NOT_INTERNALLY_STABLE}"
    return BlockStatus(name, system.shape, stability, phase, reason)


def block_statuses(model: Model, zeros: dict[str, tuple[NotableZero, ...]]) -> dict[str, BlockStatus]:
    """The marks of W1, W2 and H, of those that the model has."""
    statuses = {name: _row_status(model, name, found) for name, found in zeros.items()}
    if "W2" in zeros:
        statuses["H"] = _relation_status(model, zeros["W1"])
    return statuses
