"""Which channels can serve as y1, and how well.

A choice is admissible if W1 has full normal rank (Cao, Picci and Lindquist). Choices are ranked by
1 / √(1 + ‖H‖²), and among many channels are found by a greedy maximum-volume search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, POOR_CONDITIONING
from lowrank_gui.core.wording import partitions as words

_SINGULAR = 1e-7
_ALL_SUBSETS = 128
_LISTED = 24


@dataclass(frozen=True)
class Partition:
    """One choice of y1, and what it makes of H.

    ``conditioning`` runs from 0 to 1: it is ``1 / √(1 + ‖H‖²)`` in standardised units, with ‖H‖²
    averaged over the unit circle and z = ∞. The point at infinity makes a far zero of W1 count.
    """

    y1: tuple[int, ...]
    y2: tuple[int, ...]
    admissible: bool
    conditioning: float
    stable: bool
    causal: bool
    text: str


def assess(model: PartitionedFactor, y1: Sequence[int]) -> Partition:
    """Judge any choice of y1 for this model's W."""
    first = tuple(y1)
    second = tuple(k for k in sorted(model.y1 + model.y2) if k not in first)

    def refused(reason: str) -> Partition:
        return Partition(first, second, False, 0.0, False, False, reason)

    if any(k not in range(len(model.names)) for k in first):
        return refused(words.out_of_range(first, len(model.names)))
    if constant := [model.names[k] for k in first if k in model.set_aside]:
        return refused(words.constant(constant))
    if len(set(first)) != model.rank or len(first) != model.rank:
        return refused(words.wrong_size(len(set(first)), model.rank))
    sizes = _smallest_gains(model, first)
    if sizes.max() < _SINGULAR:
        return refused(words.dependent([model.names[k] for k in first]))
    conditioning = _conditioning(sizes)
    stable, causal, text = _stability_and_causality(model, first, sizes)
    if conditioning < POOR_CONDITIONING and causal:
        text += f" {words.POORLY_CONDITIONED}"
    return Partition(first, second, True, conditioning, stable, causal, text)


def rank_partitions(model: PartitionedFactor, progress: Progress = silent) -> tuple[Partition, ...]:
    """The best partitions first: by conditioning, with a stable causal H ahead if it is not much worse.

    Few channels get every subset. Many get a greedy choice, improved by swaps, and its best neighbours.
    """
    channels = sorted(model.y1 + model.y2)
    if comb(len(channels), model.rank) <= _ALL_SUBSETS:
        candidates = list(combinations(channels, model.rank))
    else:
        candidates = _search_subsets(_bases(model), channels, progress)
    partitions = []
    for k, y1 in enumerate(candidates):
        progress(k / len(candidates), "Ranking partitions")
        partitions.append(assess(model, y1))
    best = max(partition.conditioning for partition in partitions)

    def merit(partition: Partition) -> tuple[bool, bool, float]:
        plain = partition.stable and partition.causal and partition.conditioning >= 0.05 * best
        return not partition.admissible, not plain, -round(partition.conditioning, 9)

    return tuple(sorted(partitions, key=merit))


def _bases(model: PartitionedFactor) -> Array:
    """Orthonormal bases of the range of the standardised W, on the circle and last at infinity."""

    def compute() -> Array:
        level = model.derivation.level
        count = 64 if model.rank <= 16 else 12
        values = np.concatenate([level.response(midpoint_grid(count)), level.D[None]])
        return np.asarray(np.linalg.qr(values)[0])

    return model.remember("bases", compute)


def _smallest_gains(model: PartitionedFactor, y1: tuple[int, ...]) -> Array:
    return np.asarray(np.linalg.svd(_bases(model)[:, list(y1)], compute_uv=False)[:, -1])


def _conditioning(sizes: Array) -> float:
    return float(np.mean(np.maximum(sizes, 1e-12) ** -2.0) ** -0.5)


def _stability_and_causality(
    model: PartitionedFactor, y1: tuple[int, ...], sizes: Array
) -> tuple[bool, bool, str]:
    """Whether H is stable and causal, from the zeros of W1."""
    from lowrank_gui.core.lti.roots import zero_structure

    if len(y1) == len(model.y1 + model.y2):
        return True, True, words.NO_RELATION
    first = model.derivation.level.rows(y1)
    if sizes[-1] > _SINGULAR:
        zeros, delays = np.linalg.eigvals(first.A - first.B @ np.linalg.solve(first.D, first.C)), 0
    else:
        zeros, delays, _ = zero_structure(first)
    radius = float(np.abs(zeros).max(initial=0.0))
    stable = radius < 1.0 - CIRCLE_MARGIN
    if delays:
        return stable, False, words.NON_CAUSAL
    if not stable and radius <= 1.0 + CIRCLE_MARGIN:
        return False, True, words.MARGINAL
    return stable, True, words.stability(stable, radius, model.exact)


def _search_subsets(bases: Array, channels: list[int], progress: Progress) -> list[tuple[int, ...]]:
    """Maximise the mean log |det| of y1's rows. Swapping channel i for j multiplies it by |H[j, i]|."""
    bases = bases[:, channels]
    rest, chosen = bases.copy(), []
    for _ in range(bases.shape[2]):
        norms = np.maximum(np.linalg.norm(rest, axis=2), 1e-150)
        row = int(np.argmax(np.log(norms).mean(axis=0)))
        chosen.append(row)
        unit = rest[:, row] / norms[:, row, None]
        rest -= (rest @ unit.conj()[:, :, None]) * unit[:, None]
    for _ in range(4 * len(chosen)):
        progress(0.0, "Searching partitions")
        gains = np.log(np.abs(bases @ np.linalg.pinv(bases[:, chosen])) + 1e-150).mean(axis=0)
        gains[chosen] = -np.inf
        row, place = divmod(int(np.argmax(gains)), len(chosen))
        if gains[row, place] < 1e-6:
            break
        chosen[place] = row
    subsets = [chosen]
    for swap in np.argsort(-gains, axis=None)[: min(_LISTED - 1, gains.size - len(chosen) ** 2)]:
        entering, leaving = divmod(int(swap), len(chosen))
        subsets.append([*chosen[:leaving], entering, *chosen[leaving + 1 :]])
    return list(dict.fromkeys(tuple(sorted(channels[k] for k in subset)) for subset in subsets))
