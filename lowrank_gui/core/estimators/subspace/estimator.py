"""The joint estimate at a chosen or automatic order."""

from dataclasses import replace

from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.problem import Problem
from lowrank_gui.core.estimators.variates import Subspace
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.stabilise import innovation_model
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.wording.findings.orders import OrderCapped, OrderTooLow


def estimate(problem: Problem, rank: int, settings: Settings, brief: bool = False) -> Estimate:
    """W of this rank, whatever the partition."""
    subspace, table = problem.subspace(settings)[0], problem.table(settings)
    key = ("joint", rank, settings.order, settings.max_order, settings.criterion)
    return problem.stage(key, lambda: subspace_estimate(subspace, table, rank, problem.sources, settings))


def subspace_estimate(
    subspace: Subspace, table: OrderTable, rank: int, sources: int, settings: Settings
) -> Estimate:
    """W of this rank. ``sources`` is the exact rank of the data, which is more when they are noisy."""
    samples = subspace.samples
    findings: list[Finding] = []
    searched = _up_to(table, settings.max_order)
    order = searched.best(settings.criterion)[0] if settings.order is None else settings.order
    if order > subspace.available:
        findings.append(OrderCapped("W", order, subspace.available, samples))
        order = subspace.available
    exact = bool(subspace.spreads(order)[rank:].max(initial=0.0) <= subspace.floor(sources))
    needed = subspace.relation_order(rank, sources)
    if needed is not None and order < needed:
        findings.append(OrderTooLow(order, needed))
    W = innovation_model(subspace.innovation_form(order).columns(range(rank)), samples)
    best = searched.best()[0]
    last = max(10, best + best // 2 + 4) if settings.max_order is None else settings.max_order
    shown = replace(_up_to(table, max(last, order)), chosen=(order,))
    estimate = Estimate(W, {"W": shown}, exact, tuple(findings))
    if needed is not None and needed < order:
        estimate = replace(estimate, image=subspace.innovation_form(needed).columns(range(rank)))
    if not exact:
        return replace(
            estimate, highest=min(order + 3, shown.orders[0][-1]) if settings.order is None else order
        )
    if (higher := _up_to(table, order + 2).best("aic")[0]) > order:
        bias_reference = subspace.innovation_form(higher).columns(range(rank))
        return replace(estimate, bias_reference=innovation_model(bias_reference, samples))
    return estimate


def _up_to(table: OrderTable, last: int | None) -> OrderTable:
    keep = slice(None if last is None else last + 1)
    return replace(table, orders=(table.orders[0][keep],), bic=table.bic[keep], aic=table.aic[keep])
