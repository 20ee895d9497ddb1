"""What the data say about their rank."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.results.identities import Identity
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.wording.rank import QUICK_TABLE, against_bic

NoiseKind = Literal["white", "coloured", "unexplained", "none"]


@dataclass(frozen=True, eq=False, repr=False)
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

    @staticmethod
    def deferred(cells: Any, **known: Any) -> "RankTable":
        """A table whose ``bic`` and ``explained``, which cost many fits, ``cells`` gives on demand."""
        table = object.__new__(RankTable)
        vars(table).update(known, _cells=cells)
        return table

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Array:
            if name not in ("bic", "explained") or "_cells" not in vars(self):
                raise AttributeError(name)
            return getattr(self._cells, name)

    def __repr__(self) -> str:
        return f"RankTable(ranks={self.ranks}, orders={self.orders})"

    def filled(self) -> "RankTable":
        """A copy that has nothing left to fit."""
        return RankTable(self.ranks, self.orders, self.bic, self.explained, self.columns, self.refined)

    def by_order(self, in_use: tuple[int, ...] = ()) -> OrderTable:
        """As a table of two orders, with a row and a column for the rank and order ``in_use``."""
        ranks, orders = sorted({*self.ranks, *in_use[:1]}), sorted({*self.orders, *in_use[1:]})
        bic = np.full((len(ranks), len(orders)), np.inf)
        bic[np.ix_(np.isin(ranks, self.ranks), np.isin(orders, self.orders))] = self.bic
        return OrderTable("order", ("rank", "order"), (tuple(ranks), tuple(orders)), bic, bic, in_use)

    @property
    def best_rank(self) -> int:
        """The rank of the least BIC."""
        return self.ranks[int(np.argmin(self.bic.min(axis=1)))]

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
    """The part of the variance in each spectral eigenvalue, averaged over frequency without leakage. The
    first ones hold more than as many principal components do, since they combine channels across time."""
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

    @property
    def lower(self) -> int | None:
        """The best rank below the suggested one, if the channels share any source."""
        return self.shared if self.shared and self.shared < self.rank else None

    def note_on(self, table: RankTable) -> str:
        """What a reader of ``table``, once it is filled in, needs to know."""
        weighed = self.shared if self.identities else self.rank
        departure = against_bic(weighed, table.best_rank) if weighed and self.shared else ""
        return " ".join(filter(None, [departure, "" if table.refined else QUICK_TABLE]))
