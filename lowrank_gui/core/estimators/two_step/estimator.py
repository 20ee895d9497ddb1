"""The two-step estimator of Cao, Picci and Lindquist: H, then G1, then ``W = [G1; H G1] Q1``."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.problem import Problem
from lowrank_gui.core.estimators.subspace import estimator as subspace_estimator
from lowrank_gui.core.estimators.two_step.arma import ArmaFit
from lowrank_gui.core.estimators.two_step.relation import RelationFit
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.factors import inner_coprime
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.stabilise import innovation_model, stabilise
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.numerics.autoregression import MOST_COLUMNS
from lowrank_gui.core.numerics.moments import completed, lagged_series, most_lags
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.results.partitions import assess, rank_partitions
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, EXACT_CANCELLATION, LEAST_NOISE
from lowrank_gui.core.wording.findings.orders import DegreesTooLow, OrderCapped

Stage = Callable[[Hashable, Callable[[], Any]], Any]
"""Computes a stage, or recalls it by its key."""

_LEAST_TABLE, _MOST_H_TABLE, _MOST_AR_TABLE, _MOST_MA_TABLE = 4, 20, 12, 6


def estimate(problem: Problem, rank: int, settings: Settings, brief: bool = False) -> Estimate:
    """W for the given y1, or the best one. A subspace estimate ranks the partitions and finds H's advance."""
    guide = subspace_estimator.estimate(problem, rank, Settings())
    model = Model.of(guide.spectral_factor, names=problem.series.names)
    y1 = settings.y1 or rank_partitions(model, span(problem.progress, 0.4, 0.4))[0].y1
    if not (partition := assess(model, y1)).admissible:
        raise LowRankError(partition.text, "partition", "inadmissible")
    relation = None if partition.causal else model.with_partition(y1).block("H")
    advance = 0 if relation is None else relation.advance
    progress = span(problem.progress, 0.4, 0.6)
    first = two_step_estimate(
        problem.series, y1, advance, problem.pilot.lags, settings, brief, problem.stage, progress
    )
    first = replace(
        first,
        y1=y1,
        bias_reference=guide.spectral_factor if guide.exact and settings.g_orders is None else None,
    )
    if guide.exact and not first.exact:
        first = replace(first, findings=(*first.findings, DegreesTooLow(first.tables["H"].best())))
    return first


def two_step_estimate(
    series: Series,
    y1: tuple[int, ...],
    advance: int,
    lags: int,
    settings: Settings,
    brief: bool,
    stage: Stage,
    progress: Progress,
) -> Estimate:
    """W for this partition. H may look ``advance`` samples ahead; ``lags`` suggests the tables' size."""
    y2 = tuple(k for k in range(series.channels) if k not in y1)
    outer, others, tables, findings = _outer_factor(
        series, y1, lags, settings, brief, stage, span(progress, 0.0, 0.6)
    )
    columns = np.argsort(y1 + y2).tolist()
    if not y2:
        perturbed = tuple(other.rows(columns) for other in others())
        return Estimate(outer.rows(columns), {"G1": tables}, True, findings, perturbed=perturbed)

    most = min(max(_LEAST_TABLE, lags + advance + 1), _MOST_H_TABLE + advance, 60 // len(y2) + 2)
    most = max(most if settings.max_order is None else settings.max_order, *(settings.h_orders or (0,)))
    room = min((series.samples - 2 - advance) // (2 * series.channels + 1), MOST_COLUMNS // series.channels)
    most = max(0, min(most, room if series.unbroken else most_lags(series)))

    def prepare() -> tuple[RelationFit, OrderTable]:
        fit = RelationFit(lagged_series(series, most + advance, progress), y1, y2, advance)
        return fit, fit.table(span(progress, 0.6, 0.9))

    fit, table = stage(("H", y1, advance, most), prepare)
    wanted = settings.h_orders or table.best(settings.criterion)
    q, r = (min(order, most) for order in wanted)
    if (q, r) != wanted:
        findings += (OrderCapped("H", wanted, (q, r), series.samples),)
    relation, exact = fit.fit(q, r)
    # An H that is exact, or exact but for rounding, leaves only G1 uncertain.
    certain = not brief and (exact or fit.least_error < LEAST_NOISE)
    factors = []
    for factor in (outer, *(others() if certain else ())):
        progress(0.9, "Recovering the inner factor")
        factors.append(recover_spectral_factor(relation, factor, series.samples).rows(columns))
    tables_by_name = {"H": replace(table, chosen=(q, r)), "G1": tables}
    return Estimate(factors[0], tables_by_name, exact, findings, relation, perturbed=tuple(factors[1:]))


def recover_spectral_factor(relation: System, outer: System, samples: int) -> System:
    """``[W1; W2] = [G1; H G1] Q1``, where the inner Q1 cancels the unstable poles and the advance of H."""
    both = stack([System.gain(np.eye(outer.shape[0])), relation]) @ outer
    both, _ = inner_coprime(minimal(System(both.A, both.B, both.C, both.D), EXACT_CANCELLATION, scale=1.0))
    marginal = [pole for pole in np.linalg.eigvals(both.A) if abs(pole) > 1.0 - 2.0 * CIRCLE_MARGIN]
    if marginal:
        # No inner factor cancels a pole on the circle. G1 should have a zero there, and its estimate
        # lies slightly inside. The pole is moved as far inside, where it cancels the estimated zero.
        short = np.abs(np.subtract.outer(marginal, zero_structure(outer)[0])).min(axis=1, initial=0.1).max()
        both, _ = inner_coprime(
            both, radius=1.0 - 2.0 * CIRCLE_MARGIN, mirror=np.sqrt(1.0 - max(short, 1.0 / samples))
        )
    # Q1 has made the factor minimum phase, unless H's advance was taken as a delay of all channels.
    both = innovation_model(both, samples) if relation.advance else stabilise(both, samples)
    return minimal(both, EXACT_CANCELLATION, scale=1.0)


def _outer_factor(
    series: Series,
    y1: tuple[int, ...],
    lags: int,
    settings: Settings,
    brief: bool,
    stage: Stage,
    progress: Progress,
) -> tuple[System, Callable[[], list[System]], OrderTable, tuple[Finding, ...]]:
    """G1, a way to get its perturbed models if they are wanted, its table, and any remark."""
    room = max(1, (series.samples - 2) // (3 * len(y1) + 1)) if series.unbroken else most_lags(series)
    most = (
        int(np.clip(lags, _LEAST_TABLE, _MOST_AR_TABLE)) if settings.max_order is None else settings.max_order
    )
    most_ma = min(most, _LEAST_TABLE if settings.max_order is None else _MOST_MA_TABLE)
    asked = settings.g_orders or (0, 0)
    ar, ma = (
        tuple(sorted({*range(min(last, room) + 1), min(order, room)}))
        for last, order in zip((most, most_ma), asked, strict=True)
    )

    def prepare() -> tuple[ArmaFit, OrderTable]:
        own = series.values[:, list(y1)]
        share = 1.0 - float(np.isnan(own).mean())
        own = own if share == 1.0 else completed(series)[:, list(y1)]
        fit = ArmaFit(own, max(ar[-1], ma[-1], 1), series.starts, share**2)
        if brief and settings.g_orders:
            return fit, fit.table((min(asked[0], room),), (min(asked[1], room),))
        return fit, fit.table(ar, ma, span(progress, 0.0, 0.8))

    fit, table = stage(("G1", y1, ar, ma), prepare)
    wanted = settings.g_orders or table.best(settings.criterion)
    p, q = min(wanted[0], room), min(wanted[1], room)
    while not fit.feasible(p, q) or (q and len(y1) ** 2 * (p + q) > 1000):
        p, q = (p, q - 1) if q else (p - 1, q)
    findings = () if (p, q) == wanted else (OrderCapped("G1", wanted, (p, q), series.samples),)

    key = ("G1", y1, ar, ma, p, q)
    model = stage(key, lambda: fit.fit(p, q, progress=span(progress, 0.8, 1.0)))

    def others() -> list[System]:
        return [
            stabilise(system, series.samples)
            for system in stage((key, "perturbed"), lambda: fit.perturbed_models(model))
        ]

    return stabilise(model.system(), series.samples), others, replace(table, chosen=(p, q)), findings
