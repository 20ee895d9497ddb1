"""The search for another partition whose H is stable and causal."""

from dataclasses import dataclass
from math import comb

from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.partitions import Partition, rank_partitions

CHECKED = 3
"""How many candidates get the full phase verdict, which costs far more than the ranking."""


@dataclass(frozen=True)
class PartitionRemedy:
    """``y1`` gives a stable causal H, or is None when no partition examined does.

    ``sure`` is False when the estimate of H is stable but the data leave that undecided.
    """

    y1: tuple[int, ...] | None
    sure: bool
    conditioning: float
    examined: int
    possible: int


def find_remedy(model: Model) -> PartitionRemedy:
    """The best conditioned other partition with a stable causal H, a certain one if there is any."""
    partitions: tuple[Partition, ...] = getattr(model, "partitions", ()) or rank_partitions(model)
    counts = len(partitions), comb(len(model.y1 + model.y2), model.rank)
    candidates = [
        partition
        for partition in partitions
        if partition.admissible
        and partition.stable
        and partition.causal
        and set(partition.y1) != set(model.y1)
    ]
    candidates.sort(key=lambda partition: -partition.conditioning)
    for partition in candidates[:CHECKED]:
        if model.with_partition(partition.y1).verdict("W1").phase == "minimum":
            return PartitionRemedy(partition.y1, True, partition.conditioning, *counts)
    # Offer a partition whose own verdict is undecided only if the present one is surely non-minimum phase.
    if candidates and model.verdict("W1").phase == "non-minimum":
        return PartitionRemedy(candidates[0].y1, False, candidates[0].conditioning, *counts)
    return PartitionRemedy(None, False, 0.0, *counts)
