"""What the data say about their rank."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.results.identities import Identity

NoiseKind = Literal["white", "coloured", "unexplained", "none"]


@dataclass(frozen=True, eq=False)
class RankTable:
    """The candidate ranks, each fitted with sensor noise, by their criterion and their size."""

    ranks: tuple[int, ...]
    orders: tuple[int, ...]
    bic: Array
    """Ranks × orders, on one likelihood, with ``inf`` where a candidate was not fitted."""
    explained: Array
    """Ranks × columns: the share of each channel's variance that the sources of that rank explain."""
    columns: tuple[int, ...]
    """The columns of the data that were judged. Constant and derived ones are not among them."""
    refined: bool = True
    """False where the models are too large to refine, so that ``bic`` is that of quick estimates."""

    def best_order(self, rank: int) -> int | None:
        """The order of least BIC at this rank, or None if none was fitted."""
        if rank not in self.ranks or not np.isfinite(row := self.bic[self.ranks.index(rank)]).any():
            return None
        return self.orders[int(np.argmin(row))]

    def share(self, rank: int) -> float | None:
        """The mean share of a channel's variance that this rank explains, or None if it is not listed."""
        return float(self.explained[self.ranks.index(rank)].mean()) if rank in self.ranks else None


@dataclass(frozen=True, eq=False)
class RankEvidence:
    """The rank that the data suggest, whatever rank the caller fixed. Channels are standardised."""

    rank: int
    verdict: Literal["exact", "near", "full"]
    clear: bool
    """False when another rank would be defensible; ``text`` then says which."""
    text: str
    omega: Array
    eigenvalues: Array
    """Of Welch's spectral density at ``omega``: frequencies × channels, largest first."""
    singular_values: Array
    """Of the error in predicting y(t) from its past. An exact relation makes one of them round-off."""
    shares: Array
    """The part of the variance in each spectral eigenvalue, averaged over frequency without leakage."""
    shared: int | None = None
    """The number of sources shared between channels that the data support best, even when ``rank`` is
    full or set by identities. It is 0 for unrelated channels, and None in a project saved without it."""
    table: RankTable | None = None
    """None where exact relations settle the rank, so that nothing was weighed."""
    above_noise: Array = field(default_factory=lambda: np.zeros(0))
    """How many sources stand above the noise at each of ``omega``. Empty if that is not known."""
    noise: NoiseKind = "none"
    """What ``shared`` sources leave: white or coloured noise on each channel, or more than either."""
    identities: tuple[Identity, ...] = ()
    """The channels that are copied or derived from earlier ones. ``shared`` is judged without them."""
