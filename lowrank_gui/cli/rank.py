"""The evidence on the rank, for ``lowrank-id``."""

from dataclasses import asdict
from typing import Any

import numpy as np

from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.wording.rank import share_text

_PLAIN = (
    "rank",
    "verdict",
    "clear",
    "text",
    "singular_values",
    "shares",
    "shared",
    "noise",
    "omega",
    "above_noise",
)


def rank_fields(evidence: RankEvidence) -> dict[str, Any]:
    table = evidence.table and asdict(evidence.table.filled())
    return {key: getattr(evidence, key) for key in _PLAIN} | {
        "table": table,
        "identities": [asdict(one) for one in evidence.identities],
    }


def rank_lines(model: Identification) -> list[str]:
    """A line for each rank at its best order, and the way to the nearest lower rank."""
    evidence, table = model.rank_evidence, model.rank_evidence.table
    lines = []
    if table is not None and np.isfinite(table.bic).any():
        lines.append("  rank  order  BIC above the least  explains of the average channel, and of the worst")
        for rank, bic, shares in zip(table.ranks, table.bic, table.explained, strict=True):
            star, worst = "*" if rank == model.rank else " ", int(np.argmin(shares))
            place = f"{star} {rank:4}  {table.best_order(rank)!s:>5}  {bic.min() - table.bic.min():19,.0f}"
            least = f", {share_text(shares[worst])} of {model.names[table.columns[worst]]}" * int(
                shares[worst] < 1
            )
            lines.append(f"{place}  {share_text(shares.mean())}{least}")
        lines.append(
            f"{'* is the rank in use. ' * (model.rank in table.ranks)}{evidence.note_on(table)}".strip()
        )
    if evidence.lower and model.rank > evidence.lower:
        lines.append(f"For the nearest model of lower rank, add --rank {evidence.lower}.")
    return list(filter(None, lines))
