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

    @property
    def states(self) -> int:
        """The order of W, without the states that only hold dead times."""
        return self.orders["W"][0] if self.orders.get("W") else self.delay_free.spectral_factor.order

    def summary(self) -> str:
        """The finding in one line."""
        from lowrank_gui.core.results.headline import panel_lines, relation_lines, with_plant

        channels, evidence = len(self.y1 + self.y2), self.rank_evidence
        if self.y2:
            suggested = evidence.rank == self.rank
            lines = panel_lines(self, evidence) or relation_lines(self)
            text = summary(self.rank, channels, self.exact, suggested, evidence.clear, lines)
        else:
            text = full_rank_summary(channels, evidence.verdict == "full")
        return " · ".join(filter(None, [with_plant(self, text), self.poor_fit]))

    @property
    def poor_fit(self) -> str:
        """A sentence if F_u or H fits the model's own record poorly, and else nothing."""
        from lowrank_gui.core.results.fit_quality import poor_fit

        return poor_fit(self)

    def __str__(self) -> str:
        return self.summary()
