"""What ``identify`` returns: a model with the evidence for each choice."""

from __future__ import annotations

from dataclasses import dataclass, field

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.results.partitions import Partition
from lowrank_gui.core.results.time_base import TimeBase
from lowrank_gui.core.wording.rank import full_rank_summary, summary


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
    time_base: TimeBase = field(default_factory=TimeBase)

    @property
    def orders(self) -> dict[str, tuple[int, ...]]:
        """The orders in use, by table."""
        return {name: table.chosen for name, table in self.order_tables.items()}

    def summary(self) -> str:
        """The finding in one line."""
        channels, evidence = len(self.y1 + self.y2), self.rank_evidence
        if not self.y2:
            return full_rank_summary(channels, evidence.verdict == "full")
        phases = [self.verdict("W1").text]
        if self.phase["W1"] != "non-minimum" and self.phase["W2"] == "non-minimum":
            phases.append(self.verdict("W2").text)
        y1 = [self.names[k] for k in self.y1]
        return summary(y1, channels, self.exact, evidence.rank == self.rank, evidence.clear, phases)

    def __str__(self) -> str:
        return self.summary()
