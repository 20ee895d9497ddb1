"""The zeros that keep a block from being plainly minimum phase, each with what it causes."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lowrank_gui.core.analysis.diagnosis.allpass import AllPass
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.roots import group_roots
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import Region, radius_range, root_regions
from lowrank_gui.core.results.blocks import Model

ZeroKind = Literal["outside", "doubtful", "possible", "marginal", "delay"]
"""A doubtful zero could be on either side of the circle. A possible one is a point where a block that
is not square could lose rank, though its estimate does not."""
SAME_ROOT = 1e-3
"""Relative distance within which a pole of H is the zero that caused it. Multiple roots scatter so far."""


@dataclass(frozen=True, eq=False)
class NotableZero:
    """A real zero, a conjugate pair (by its upper member), or a delay (``value`` is None).

    ``like_delay`` marks a zero so far out that noisy data cannot tell it from a delay.
    ``radius_range`` is the 95 % range of |z|, for an estimate. ``h_root`` is the root of H that it
    causes: a pole for a zero of W1, a zero for one of W2. ``shares`` has a fraction for each output of
    the block, and is empty where there is one output or the zero has no single direction.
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

    @property
    def factor(self) -> AllPass | None:
        """Its factor of Q. A zero on or inside the circle stays in G and has none."""
        if self.value is not None and (self.kind in ("marginal", "possible") or abs(self.value) <= 1):
            return None
        return AllPass(self.value, self.multiplicity)

    @property
    def mirror(self) -> complex | None:
        """1/z̄, where G has the zero instead."""
        return None if self.value is None or self.factor is None else 1 / self.value.conjugate()

    def distance_to(self, root: complex) -> float:
        """The relative distance from a root to this zero or its mirror image, or to their conjugates."""
        upper = complex(root.real, abs(root.imag))
        places = [place for place in (self.value, self.mirror) if place is not None]
        return min((abs(upper - place) / abs(place) for place in places if place), default=np.inf)


def _shares(system: System, value: complex | None, spread: Array) -> tuple[float, ...]:
    """|u|² for the unit row u with u·W(z) = 0, each channel in units of its standard deviation.

    Where several rows vanish, it is their mean. A tall block has such rows at every z, so they say
    nothing of the zero.
    """
    outputs, inputs = system.shape
    if outputs == 1 or outputs > inputs:
        return ()
    matrix = system.D if value is None else system.at(value)
    left, sizes, _ = np.linalg.svd(matrix / spread[:, None])
    lost = max(1, int(np.sum(sizes < 1e-6)))
    return tuple(float(share) for share in np.mean(np.abs(left[:, -lost:]) ** 2, axis=1))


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


def zero_regions(model: Model, block: str, progress: Progress) -> list[Region]:
    return [region for region in root_regions(model, block, progress=progress) if region.kind == "zero"]


def notable_zeros(model: Model, block: str, progress: Progress) -> tuple[NotableZero, ...]:
    """Outside, doubtful and marginal zeros of W1 or W2, farthest first within a kind, then its delay."""
    system = model.block(block)
    if system is None:
        return ()
    verdict = model.verdict(block)
    kinds: dict[ZeroKind, Array] = {
        "outside": np.asarray(verdict.outside),
        "doubtful" if system.shape[0] == system.shape[1] else "possible": np.asarray(verdict.doubtful),
        "marginal": np.asarray(verdict.marginal),
    }
    if not verdict.delays and not any(values.size for values in kinds.values()):
        return ()
    spread = _spread(system)
    # An exact relation fixes these zeros, and a block that is not square has none that could move.
    movable = not model.exact and system.shape[0] == system.shape[1]
    regions = zero_regions(model, block, progress) if movable else []
    h_roots = np.empty(0)
    if model.block("H") is not None:
        h_roots = model.roots("H").poles if block == "W1" else model.roots("H").zeros

    def describe(kind: ZeroKind, value: complex, multiplicity: int) -> NotableZero:
        region = min(regions, key=lambda region: abs(region.centre - value), default=None)
        extent = radius_range(region) if region else None
        if extent and not _agrees(kind, extent):
            region = extent = None
        shares = _shares(system, value, spread)
        return NotableZero(block, kind, value, multiplicity, region, extent, _match(value, h_roots), shares)

    found = [
        describe(kind, _real_if_close(value), multiplicity)
        for kind, values in kinds.items()
        for value, multiplicity in sorted(group_roots(values), key=lambda group: -abs(group[0]))
        if _real_if_close(value).imag >= 0
    ]
    far = verdict.far
    for position, zero in enumerate(found):
        if zero.kind == "outside" and any(zero.distance_to(value) < SAME_ROOT for value in far):
            found[position] = replace(zero, like_delay=True, region=None, radius_range=None)
    if verdict.delays:
        found.append(NotableZero(block, "delay", None, verdict.delays, shares=_shares(system, None, spread)))
    return tuple(found)
