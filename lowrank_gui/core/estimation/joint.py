"""The joint estimate at a chosen or automatic order."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.estimation.estimate import Estimate, capped
from lowrank_gui.core.estimation.subspace import Subspace
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.orders import OrderTable
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.stabilise import innovation_model


def joint_estimate(
    subspace: Subspace, table: OrderTable, rank: int, sources: int, settings: Settings
) -> Estimate:
    """W of this rank. ``sources`` is the exact rank of the data, which is more when they are noisy."""
    samples = subspace.samples
    findings: list[Finding] = []
    searched = _up_to(table, settings.max_order)
    order = searched.best(settings.criterion)[0] if settings.order is None else settings.order
    if order > subspace.available:
        findings.append(capped("order", order, subspace.available, samples))
        order = subspace.available
    exact = bool(subspace.spreads(order)[rank:].max(initial=0.0) <= subspace.floor(sources))
    if sources == rank and not exact:
        text = f"The channels obey an exact relation, but order {order} is too low to hold it."
        findings.append(Finding("order-too-low", text, "orders", f"Use order {table.best()[0]} or more."))
    full = subspace.innovation_form(order)
    joint = innovation_model(full.columns(range(rank)), samples)
    best = searched.best()[0]
    last = max(10, best + best // 2 + 4) if settings.max_order is None else settings.max_order
    shown = replace(_up_to(table, max(last, order)), chosen=(order,))
    return Estimate(joint, {"W": shown}, exact, tuple(findings), starts=() if exact else _starts(full, rank))


def _up_to(table: OrderTable, last: int | None) -> OrderTable:
    keep = slice(None if last is None else last + 1)
    return replace(table, orders=(table.orders[0][keep],), bic=table.bic[keep], aic=table.aic[keep])


def _starts(full: System, rank: int) -> tuple[System, ...]:
    """Other rank-m parts of the innovation. In heavy noise its largest directions need not be the signal's."""
    directions = np.eye(full.shape[1])
    if rank == len(directions):
        return ()
    last, following = directions[:, rank - 1], directions[:, rank]
    turned = (
        np.cos(angle) * last + np.sin(angle) * following for angle in np.pi * np.array([0.25, 0.5, 0.75])
    )
    return tuple(full.scaled(right=np.column_stack([directions[:, : rank - 1], column])) for column in turned)
