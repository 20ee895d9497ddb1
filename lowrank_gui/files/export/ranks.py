"""The evidence on the rank as tables."""

import numpy as np

from lowrank_gui.core.results.evidence import RankEvidence, RankTable
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.files.export.tables import Table


def rank_tables(model: Identification) -> dict[str, Table]:
    """By a name fit for a file."""
    evidence, table = model.rank_evidence, model.rank_evidence.table
    counts = list(zip(evidence.omega, evidence.above_noise.astype(int).tolist(), strict=False))
    tables = {
        "rank": rank_table(evidence),
        "rank-above-noise": Table(("frequency (rad/sample)", "sources above the noise"), counts),
    }
    if table is not None:
        tables |= {"rank-bic": bic_table(model, table), "rank-explained": explained_table(model, table)}
    return tables


def rank_table(evidence: RankEvidence) -> Table:
    columns = (evidence.singular_values, evidence.shares, np.cumsum(evidence.shares))
    rows = [(k, *values) for k, values in enumerate(zip(*columns, strict=False), 1)]
    return Table(("direction", "innovation singular value", "share of variance", "cumulative share"), rows)


def bic_table(model: Identification, table: RankTable) -> Table:
    """A row for each rank and order that was fitted."""
    rows = [
        (rank, order, bic, (rank, order) == (model.rank, model.states))
        for rank, row in zip(table.ranks, table.bic.tolist(), strict=True)
        for order, bic in zip(table.orders, row, strict=True)
        if np.isfinite(bic)
    ]
    return Table(("rank", "order", "BIC", "in use"), rows)


def explained_table(model: Identification, table: RankTable) -> Table:
    """The share of each channel's variance that each rank explains."""
    rows = [(model.names[k], *row) for k, row in zip(table.columns, table.explained.T.tolist(), strict=True)]
    return Table(("channel", *(f"rank {rank}" for rank in table.ranks)), rows)
