"""Which channels can serve as y1, and how well.

A choice is admissible if W1 has full normal rank (Cao, Picci and Lindquist). Choices are ranked by
1 / √(1 + ‖H‖²), and among many channels are found by a greedy maximum-volume search. Among near
equals the file's order decides, since files list what was measured before what was derived from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import (
    CIRCLE_MARGIN,
    MIXED_CONDITIONING,
    NEAR_CONDITIONING,
    POOR_CONDITIONING,
)
from lowrank_gui.core.wording import partitions as words

_SINGULAR = 1e-7
_ALL_SUBSETS = 128
_LISTED = 24
_FEW_ROWS = 16
_NEGLIGIBLE = 0.05
"""A relative change with frequency, or a share of noise, that leaves two choices of y1 constant mixtures."""
_PIVOT = 0.1
"""In the file's order, a channel is taken if it adds this share of what the best one would."""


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

    @property
    def poor(self) -> bool:
        """Whether H magnifies errors in y1 much. ‖H‖² grows with the rows of H, so many are allowed for."""
        return self.conditioning < POOR_CONDITIONING * min(1.0, _FEW_ROWS / max(1, len(self.y2))) ** 0.5


def assess(model: PartitionedFactor, y1: Sequence[int]) -> Partition:
    """Judge any choice of y1 for this model's W."""
    first = tuple(y1)
    second = tuple(sorted({*model.y1, *model.y2} - set(first)))

    def refused(reason: str) -> Partition:
        return Partition(first, second, False, 0.0, False, False, reason)

    if any(k not in range(len(model.names)) for k in first):
        return refused(words.out_of_range(first, len(model.names)))
    if constant := [model.names[k] for k in sorted(set(first) - {*model.y1, *model.y2})]:
        return refused(words.constant(constant))
    if len(set(first)) != model.rank or len(first) != model.rank:
        return refused(words.wrong_size(len(set(first)), model.rank))
    sizes = _smallest_gains(model, first, second)
    if sizes.max() < _SINGULAR:
        return refused(words.dependent([model.names[k] for k in first]))
    conditioning = _conditioning(sizes)
    stable, causal, text = _stability_and_causality(model, first, sizes)
    partition = Partition(first, second, True, conditioning, stable, causal, text)
    return (
        replace(partition, text=f"{text} {words.POORLY_CONDITIONED}")
        if partition.poor and causal
        else partition
    )


def rank_partitions(model: PartitionedFactor, progress: Progress = silent) -> tuple[Partition, ...]:
    """The best partitions first: by conditioning, with a stable causal H ahead if it is not much worse.

    Few channels get every subset. Many get a greedy choice, improved by swaps, and its best neighbours.
    """
    channels = sorted(model.y1 + model.y2)
    if comb(len(channels), model.rank) <= _ALL_SUBSETS:
        candidates = list(combinations(channels, model.rank))
    else:
        candidates = _candidates(model, channels, progress)
    partitions = []
    for k, y1 in enumerate(candidates):
        progress(k / len(candidates), "Ranking partitions")
        partitions.append(assess(model, y1))
    best = max(partition.conditioning for partition in partitions)

    def merit(partition: Partition) -> tuple[bool, bool, float]:
        plain = partition.stable and partition.causal and partition.conditioning >= 0.05 * best
        return not partition.admissible, not plain, -round(partition.conditioning, 9)

    ranked = sorted(partitions, key=merit)
    alike = [one for one in ranked if merit(one)[:2] == merit(ranked[0])[:2] and _near(model, one, ranked[0])]
    first = min(alike, key=lambda partition: partition.y1, default=ranked[0])
    return (first, *(partition for partition in ranked if partition is not first))


def equivalents(partition: Partition, partitions: Sequence[Partition]) -> tuple[Partition, ...]:
    """The other choices that carry the same information: each y1 is a stable, causal filter of the other."""
    plain = [one for one in (partition, *partitions) if one.stable and one.causal and one.y2]
    if not plain or plain[0] is not partition:
        return ()
    return tuple(one for one in plain if set(one.y1) != set(partition.y1))


def _near(model: PartitionedFactor, partition: Partition, best: Partition) -> bool:
    """Whether little is lost by this choice. Conditioning matters less between noise-free mixtures."""
    if partition.conditioning >= NEAR_CONDITIONING * best.conditioning:
        return True
    entering, leaving = (sorted(set(a.y1) - set(b.y1)) for a, b in ((partition, best), (best, partition)))
    noise = (model.noise / model.derivation.gains)[entering + leaving]
    if partition.conditioning < MIXED_CONDITIONING * best.conditioning or noise.max() > _NEGLIGIBLE:
        return False
    values = _responses(model)
    inverse = model.remember(("inverse", best.y1), lambda: np.linalg.pinv(values[:, list(best.y1)]))
    mixture = values[:, entering] @ inverse
    return bool(np.abs(mixture - mixture[-1]).max() < _NEGLIGIBLE * np.abs(mixture[-1]).max())


def _responses(model: PartitionedFactor) -> Array:
    """W on the circle and last at infinity, for channels of unit variance with their noise."""

    def compute() -> Array:
        level, gains = model.derivation.level, model.derivation.gains
        count = 64 if model.rank <= 16 else 12
        values = np.concatenate([level.response(midpoint_grid(count)), level.D[None]])
        return np.asarray(values * (gains / np.hypot(gains, model.noise))[:, None])

    return model.remember("responses", compute)


def _by_relations(model: PartitionedFactor) -> bool:
    """Whether the relations are fewer than the sources, so that choosing y2 is the smaller problem."""
    return model.rank > 16 and 2 * model.rank > len(model.y1 + model.y2)


def _bases(model: PartitionedFactor) -> Array:
    """Orthonormal bases of the range of W or, by relations, of its complement.

    The rows of y1 in the one and the rows of y2 in the other have the same least singular value and volume.
    """

    def compute() -> Array:
        channels, relations = sorted(model.y1 + model.y2), _by_relations(model)
        responses, bases = _responses(model), []
        for values in np.array_split(responses, min(len(responses), 1 + len(channels) // 4)):
            check_cancelled()
            basis = np.linalg.qr(values[:, channels], "complete" if relations else "reduced")[0]
            bases.append(basis[:, :, model.rank :] if relations else basis)
        whole = np.zeros((len(responses), len(model.names), bases[0].shape[2]), dtype=complex)
        whole[:, channels] = np.concatenate(bases)
        return whole

    return model.remember("bases", compute)


def _smallest_gains(model: PartitionedFactor, y1: tuple[int, ...], y2: tuple[int, ...]) -> Array:
    if not y2:
        return np.ones(1)
    rows = list(y2 if _by_relations(model) else y1)
    return np.asarray(np.linalg.svd(_bases(model)[:, rows], compute_uv=False)[:, -1])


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
    if delays or _needs_future(model, y1):
        return stable, False, words.NON_CAUSAL
    if not stable and radius <= 1.0 + CIRCLE_MARGIN:
        return False, True, words.MARGINAL
    return stable, True, words.stability(stable, radius, model.exact)


def _needs_future(model: PartitionedFactor, y1: tuple[int, ...]) -> bool:
    """Whether some channel of y1 has a longer dead time than one that is to follow from it."""
    if not model.has_dead_times:
        return False
    delays = model.delays
    return max(delays[k] for k in y1) > min(delays[k] for k in model.y1 + model.y2 if k not in y1)


def _candidates(model: PartitionedFactor, channels: list[int], progress: Progress) -> list[tuple[int, ...]]:
    if not _by_relations(model):
        return _search_subsets(_bases(model), channels, progress)
    seconds = _search_subsets(_bases(model), channels[::-1], progress)
    return [tuple(sorted(set(channels) - set(y2))) for y2 in seconds]


def _pivots(bases: Array, share: float) -> list[int]:
    """Rows one at a time: the first whose new part is this share of the largest."""
    rest, chosen = bases.copy(), []
    for _ in range(bases.shape[2]):
        check_cancelled()
        norms = np.maximum(np.linalg.norm(rest, axis=2), 1e-150)
        sizes = np.log(norms).mean(axis=0)
        row = int(np.argmax(sizes >= sizes.max() + np.log(share)))
        chosen.append(row)
        unit = rest[:, row] / norms[:, row, None]
        rest -= (rest @ unit.conj()[:, :, None]) * unit[:, None]
    return chosen


def _search_subsets(bases: Array, channels: list[int], progress: Progress) -> list[tuple[int, ...]]:
    """Maximise the mean log |det| of the chosen rows. Swapping channel i for j multiplies it by |H[j, i]|.

    The first rows that would serve, in the order of ``channels``, are always among the subsets.
    """
    bases = bases[:, channels]
    chosen = _pivots(bases, 1.0)
    for _ in range(4 * len(chosen)):
        progress(0.0, "Searching partitions")
        gains = np.log(np.abs(bases @ np.linalg.pinv(bases[:, chosen])) + 1e-150).mean(axis=0)
        gains[chosen] = -np.inf
        row, place = divmod(int(np.argmax(gains)), len(chosen))
        if gains[row, place] < 1e-6:
            break
        chosen[place] = row
    subsets = [chosen, _pivots(bases, _PIVOT)]
    for swap in np.argsort(-gains, axis=None)[: min(_LISTED - 2, gains.size - len(chosen) ** 2)]:
        entering, leaving = divmod(int(swap), len(chosen))
        subsets.append([*chosen[:leaving], entering, *chosen[leaving + 1 :]])
    return list(dict.fromkeys(tuple(sorted(channels[k] for k in subset)) for subset in subsets))
