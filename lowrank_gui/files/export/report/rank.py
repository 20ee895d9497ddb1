"""The report's sections on the rank and the orders."""

import numpy as np

from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Criterion
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.files.export.ranks import explained_table, rank_table
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.blocks import frequency_unit
from lowrank_gui.files.export.report.markup import Section

_HEAT_COLUMNS = 14


def rank_section(model: Identification) -> Section:
    evidence, (factor, unit) = model.rank_evidence, frequency_unit(model.dt)
    picture = figures.eigenvalues(evidence, evidence.omega * factor, unit, model.rank)
    section = {"text": evidence.text, "picture": picture, "numbers": rank_table(evidence), "bic": None}
    section["identities"] = [identity.equation(model.names) for identity in evidence.identities]
    if table := evidence.table:
        section["bic"] = _heat(table.by_order((model.rank, model.states)), "bic")
        section |= {"note": evidence.note_on(table), "explained": explained_table(model, table)}
    return section


def orders_section(model: Identification, criterion: Criterion) -> Section | None:
    tables = {
        written(name): strips
        for name, table in model.order_tables.items()
        if (strips := _heat(table, criterion))
    }
    in_use = [written(name) for name, chosen in model.orders.items() if chosen]
    return {"criterion": criterion, "tables": tables, "in_use": in_use} if tables else None


def _heat(table: OrderTable, criterion: Criterion) -> list[tuple[object, object]]:
    """The criterion above its minimum, in strips of a heading and labelled rows. A single row is wrapped."""
    values = table.bic if criterion == "bic" else table.aic
    if not np.isfinite(values).any():
        return []
    excess = table.excess(criterion)

    def cell(*at: int) -> tuple[float | None, bool]:
        chosen = tuple(axis[k] for axis, k in zip(table.orders, at, strict=True)) == table.chosen
        return float(excess[at]) if np.isfinite(excess[at]) else None, chosen

    first, last = table.orders[0], table.orders[-1]
    if values.ndim == 2:
        rows = [(q, [cell(i, j) for j in range(len(last))]) for i, q in enumerate(first)]
        return [((" \\ ".join(table.axes), *last), rows)]
    parts = (
        range(len(first))[start : start + _HEAT_COLUMNS] for start in range(0, len(first), _HEAT_COLUMNS)
    )
    return [((table.axes[0], *(first[k] for k in part)), [("", list(map(cell, part)))]) for part in parts]
