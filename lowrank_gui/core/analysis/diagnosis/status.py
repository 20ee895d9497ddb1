"""Whether each block of the diagram is stable and minimum phase."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.phase import Kind, Phase, judge
from lowrank_gui.core.tolerances import CIRCLE_MARGIN
from lowrank_gui.core.wording import marks as words

Stability = Literal["stable", "unstable", "marginal", "undecided"]


@dataclass(frozen=True)
class BlockStatus:
    """The marks of one block, as its verdict has them. ``reason`` is a sentence that says why."""

    name: str
    shape: tuple[int, int]
    stability: Stability
    phase: Phase
    reason: str
    causal: bool = True
    kind: Kind = "undecided"


def block_status(model: Model, name: str, progress: Progress = silent) -> BlockStatus:
    """If a block cannot be computed its marks are undecided, and the rest of the diagnosis stands."""
    outputs, inputs = model.labels(name)
    shape = len(outputs), len(inputs)
    try:
        system, verdict = model.block(name), judge(model, name, progress)
    except LowRankError as error:
        return BlockStatus(name, shape, "undecided", "undecided", str(error))
    if system is None:
        return BlockStatus(name, shape, "undecided", "undecided", words.TOO_LARGE)
    if name == "H":
        return _relation_status(model, shape)
    reason = words.zeros_reason(verdict) if system.order or np.any(system.D) else words.ZERO_BLOCK
    if name == "K" and verdict.outside:
        reason += f" {words.NOT_INTERNALLY_STABLE}"
    radius = np.max(np.abs(model.roots(name).poles), initial=0.0)
    stability: Stability = (
        "unstable" if verdict.unstable else "stable" if radius < 1 - CIRCLE_MARGIN else "marginal"
    )
    return BlockStatus(name, shape, stability, verdict.phase, reason, kind=verdict.kind)


def _relation_status(model: Model, shape: tuple[int, int]) -> BlockStatus:
    """H = W2 W1⁻¹, so its marks follow from the verdicts on W1 and W2 and share their certainty."""
    first, verdict, poles = judge(model, "W1"), judge(model, "H"), model.roots("H").poles
    stability: Stability = "stable"
    if first.zeros:
        stability = "unstable"
    elif first.doubtful:
        stability = "undecided"
    elif any(np.any(np.abs(poles - zero) < 1e-3) for zero in first.marginal):
        stability = "marginal"
    from_w2 = verdict.phase != "minimum" and first.phase == "minimum"
    reason = words.relation_reason(stability, len(first.zeros), not first.delay, from_w2)
    return BlockStatus("H", shape, stability, verdict.phase, reason, not first.delay, verdict.kind)
