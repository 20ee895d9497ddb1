"""The zeros that keep a block from being plainly minimum phase, each with what it causes."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lowrank_gui.core.analysis.diagnosis.allpass import AllPass
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.roots import group_roots
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import Region, radius_range, root_regions
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.phase import judge
from lowrank_gui.core.results.zero_errors import live_part

ZeroKind = Literal["outside", "doubtful", "possible", "marginal", "delay", "spare"]
"""A doubtful zero could be on either side of the circle. A possible one is a point where a block that
is not square could lose rank, though its estimate does not. A spare one is common to W1 and W2, and
the data do as well without it."""
SAME_ROOT = 1e-3
"""Relative distance within which a pole of H is the zero that caused it. Multiple roots scatter so far."""
_SLIGHT_SHARE = 0.005
Shares = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class NotableZero:
    """A real zero, a conjugate pair (by its upper member), or a delay (``value`` is None).

    ``like_delay`` marks a zero so far out that noisy data cannot tell it from a delay.
    ``radius_range`` is the 95 % range of |z|, for an estimate. ``h_root`` is the root of H that it
    causes: a pole for a zero of W1, a zero for one of W2. ``shares`` has a fraction for each output of
    the block, and is empty where there is one output or the zero has no single direction. For a real zero,
    ``weights`` gives the combination of those ``channels`` that has it, in the data's units.

    H has the zeros of W2, and those of W1 as poles: these have ``is_pole``, and a direction among its inputs.
    """

    block: str
    kind: ZeroKind
    value: complex | None
    multiplicity: int = 1
    region: Region | None = None
    radius_range: tuple[float, float] | None = None
    h_root: complex | None = None
    shares: tuple[float, ...] = ()
    like_delay: bool = False
    channels: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()
    is_pole: bool = False
    unneeded: bool = False
    """Whether it is in doubt only because held-out data do not need it."""

    @property
    def factor(self) -> AllPass | None:
        """Its factor of Q. A zero on or inside the circle stays in G and has none."""
        if self.value is not None and (self.kind in ("marginal", "possible") or abs(self.value) <= 1):
            return None
        if self.value is None and self.like_delay:
            return None
        return AllPass(self.value, -self.multiplicity if self.is_pole else self.multiplicity)

    @property
    def mirror(self) -> complex | None:
        """1/z̄, where G has the zero instead."""
        return None if self.value is None or self.factor is None else 1 / self.value.conjugate()

    def distance_to(self, root: complex) -> float:
        """The relative distance from a root to this zero or its mirror image, or to their conjugates."""
        upper = complex(root.real, abs(root.imag))
        places = [place for place in (self.value, self.mirror) if place is not None]
        return min((abs(upper - place) / abs(place) for place in places if place), default=np.inf)


def _direction(system: System, value: complex | None, spread: Array) -> tuple[Shares, Shares]:
    """|u|² for the unit row u with u·W(z) = 0, each channel in units of its standard deviation, and u itself.

    Where several rows vanish, the shares are their mean. A tall block has such rows at every z, so they say
    nothing of the zero.
    """
    outputs, inputs = system.shape
    if outputs == 1 or outputs > inputs:
        return (), ()
    matrix = system.D if value is None else system.at(value)
    left, sizes, _ = np.linalg.svd(matrix / spread[:, None])
    lost = max(1, int(np.sum(sizes < 1e-6)))
    shares = np.mean(np.abs(left[:, -lost:]) ** 2, axis=1)
    if lost > 1 or value is None or value.imag:
        return tuple(shares.tolist()), ()
    row = left[:, -1] / spread * (shares > _SLIGHT_SHARE)
    return tuple(shares.tolist()), tuple((row / row[np.argmax(shares)]).real.round(12).tolist())


def _spread(system: System) -> Array:
    response = system.response(midpoint_grid(512))
    return np.maximum(np.sqrt(np.mean(np.abs(response) ** 2, axis=0).sum(axis=1)), np.finfo(float).tiny)


def _real_if_close(value: complex) -> complex:
    """Remove the imaginary round-off from the mean of a split multiple root."""
    return complex(value.real, 0.0) if abs(value.imag) < 1e-9 * abs(value) else complex(value)


def _match(value: complex, candidates: Array) -> complex | None:
    distances = np.abs(np.asarray(candidates) - value)
    if not distances.size or distances.min() > SAME_ROOT * max(1.0, abs(value)):
        return None
    return complex(candidates[int(np.argmin(distances))])


def _agrees(kind: ZeroKind, extent: tuple[float, float]) -> bool:
    """Whether a region agrees with the verdict. Being linearised, it may not for far or clustered zeros."""
    low, high = extent
    return low > 1 if kind == "outside" else low <= 1 <= high


def notable_zeros(model: Model, block: str, progress: Progress) -> tuple[NotableZero, ...]:
    """A block's outside, doubtful, marginal and spare zeros, farthest first within a kind, then its delay."""
    if block != "H":
        return model.remember(("notable zeros", block), lambda: _own_zeros(model, block, progress))
    zeros, poles = (notable_zeros(model, rows, progress) for rows in ("W2", "W1"))
    both = [replace(zero, block="H") for zero in zeros] + [replace(z, block="H", is_pole=True) for z in poles]
    return tuple(sorted(both, key=lambda zero: zero.kind == "spare"))


def _own_zeros(model: Model, block: str, progress: Progress) -> tuple[NotableZero, ...]:
    system, channels = model.block(block), model.labels(block)[0]
    if system is None:
        return ()
    verdict, system = judge(model, block, progress), delay_free(system)
    if block == "F_u":
        outputs, inputs = (part.tolist() for part in live_part(system))
        system, channels = system.rows(outputs).columns(inputs), tuple(channels[k] for k in outputs)
    square, own = system.shape[0] == system.shape[1], model.roots(block).zeros
    kinds: dict[ZeroKind, list[complex]] = {
        "outside": list(verdict.outside),
        "doubtful": [z for z in verdict.doubtful if _match(z, own) is not None],
        "possible": [z for z in verdict.doubtful if _match(z, own) is None],
        "marginal": list(verdict.marginal),
        "spare": [z for z in verdict.spare if abs(z) > 1],
    }
    if not verdict.delay and not any(kinds.values()):
        return ()
    spread, of_rows = _spread(system), block in ("W1", "W2")
    # An exact relation fixes the zeros of W's rows, and a block that is not square has none that could move.
    movable = square and any(kinds.values()) and not (of_rows and model.exact)
    regions = (
        root_regions(model.delay_free if of_rows else model, block, progress=progress) if movable else ()
    )
    h_roots = np.empty(0)
    if of_rows and model.y2:
        h_roots = model.roots("H").poles if block == "W1" else model.roots("H").zeros

    def describe(kind: ZeroKind, value: complex, multiplicity: int) -> NotableZero:
        near = (region for region in regions if region.kind == "zero")
        region = min(near, key=lambda region: abs(region.centre - value), default=None)
        extent = radius_range(region) if region else None
        far, unneeded = (
            _match(value, np.array(some)) is not None for some in (verdict.far, verdict.unneeded)
        )
        if extent and (far or unneeded or kind == "spare" or not _agrees(kind, extent)):
            region = extent = None
        shares, weights = _direction(system, value, spread)
        zero = NotableZero(block, kind, value, multiplicity, region, extent, _match(value, h_roots), shares)
        return replace(zero, like_delay=far, channels=channels, weights=weights, unneeded=unneeded)

    found = [
        describe(kind, _real_if_close(value), multiplicity)
        for kind, values in kinds.items()
        for value, multiplicity in sorted(group_roots(np.array(values)), key=lambda group: -abs(group[0]))
        if _real_if_close(value).imag >= 0
    ]
    if verdict.delays:
        shares = () if model.has_dead_times else _direction(system, None, spread)[0]
        found.append(NotableZero(block, "delay", None, verdict.delays, shares=shares, channels=channels))
    elif verdict.delay and not verdict.far:
        found.append(NotableZero(block, "delay", None, verdict.delay, like_delay=True))
    return tuple(found)
