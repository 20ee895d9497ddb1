"""What ``identify`` returns: a model with the evidence for each choice."""

from __future__ import annotations

from dataclasses import dataclass, field

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import listed
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.results.partitions import Partition


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Identification(Model):
    """An estimated model. ``refinable`` says that sensor noise is present and has not been fitted yet."""

    method: str
    samples: int
    rank_evidence: RankEvidence
    partitions: tuple[Partition, ...] = ()
    order_tables: dict[str, OrderTable] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()
    refined: bool = False
    refinable: bool = False
    noise_error: Array | None = None
    """The standard error of each ``noise`` level. Few relations among many channels leave it large."""

    @property
    def orders(self) -> dict[str, tuple[int, ...]]:
        """The orders in use, by table."""
        return {name: table.chosen for name, table in self.order_tables.items()}

    def summary(self) -> str:
        """The finding in one line."""
        channels = len(self.y1 + self.y2)
        if not self.y2:
            if channels == 1:
                return "One channel: W is its ordinary innovation model, and there is no H"
            found = "no clear rank deficiency" if self.rank_evidence.verdict == "full" else "as chosen"
            return f"Full rank, {self.rank} of {channels}: {found} · W is minimum phase, and there is no H"
        relation = "exact relation" if self.exact else "approximate relation"
        if not self.exact and not (self.rank_evidence.clear and self.rank_evidence.rank == self.rank):
            relation = "no clear gap" if self.rank_evidence.rank == self.rank else "as chosen, approximate"
        parts = [
            f"Rank {self.rank} of {channels}, {relation}",
            f"y1 = {listed([self.names[k] for k in self.y1])}",
            self.verdict("W1").text,
        ]
        if self.phase["W1"] != "non-minimum" and self.phase["W2"] == "non-minimum":
            parts.append(self.verdict("W2").text)
        return " · ".join(parts)

    def __str__(self) -> str:
        return self.summary()
