"""Fit F_u and hand back the disturbance W e = y − F_u u, which is then identified as a time series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import (
    ONE_RUN,
    Starts,
    centred,
    present_means,
    run_slices,
    starts_from,
    starts_within,
)
from lowrank_gui.core.data.series import extremes, plain_series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.input_response.checks import excitation_findings, feedback_findings
from lowrank_gui.core.estimators.input_response.cost import FrequencyWeightedCost, weighted_cost
from lowrank_gui.core.estimators.input_response.disturbance import subtract_response, whitened_deviance
from lowrank_gui.core.estimators.input_response.fraction import Fraction, choose_fraction, perturbed_fractions
from lowrank_gui.core.estimators.input_response.high_order_arx import (
    HighOrderArx,
    InputOutputData,
    fit_high_order_arx,
    stack_lags,
)
from lowrank_gui.core.estimators.input_response.newton import degrees_of_freedom, reflect_poles
from lowrank_gui.core.estimators.input_response.state_space import (
    PredictorStates,
    choose_realisation,
    perturbed_realisations,
)
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.numerics.moments import completed
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.orders import OrderTable, on_one_scale
from lowrank_gui.core.settings import Criterion
from lowrank_gui.core.tolerances import CLEARLY_UNSTABLE, FLOOR, PERTURBATION_STEP
from lowrank_gui.core.wording.findings.inputs import (
    ConstantInput,
    FewerStates,
    NoDisturbance,
    SlowInput,
    TwoStageInput,
    UnstableInput,
)

_LARGE_ORDER = 80
_JUDGED_SAMPLES = 50_000
_MOST_PERTURBED_VALUES = 5_000_000


@dataclass(frozen=True, eq=False)
class InputFit:
    """``response`` is F_u (c × k), stable and in the data's units.

    ``disturbance`` (N′, c) is y − F_u u after each run's transient, with its offsets and gaps left in, and
    ``starts`` are its runs. ``perturbed`` holds F_u after a small step along each independent direction of
    its error; it is empty where that costs too much. In ``tables``, only those of the structure in use have
    a ``chosen`` order.
    """

    response: System
    disturbance: Array
    tables: dict[str, OrderTable]
    findings: tuple[Finding, ...] = ()
    perturbed: tuple[System, ...] = ()
    starts: Starts = ONE_RUN
    transient: int = 0
    """How many samples at the start of each run are not to be used."""


class _FitTask(NamedTuple):
    """Standardised data with their lags, and the caller's choices."""

    y: Array
    u: Array
    record: InputOutputData
    orders: tuple[int, ...] | None
    criterion: Criterion
    starts: Starts


def fit_input(
    y: Array,
    u: Array,
    method: str = "joint",
    orders: tuple[int, ...] | None = None,
    criterion: Criterion = "bic",
    progress: Progress = silent,
    input_names: Sequence[str] = (),
    starts: Starts = ONE_RUN,
) -> InputFit:
    """Fit y = F_u u + disturbance to y (N, c) and u (N, k), which may have gaps and several runs.

    ``orders`` is (q, r) for b(z) / a(z), where r counts from each input's delay, or (n,) for n states.
    ``"two-step"`` fits each channel by itself, as the paper does. ``"joint"`` fits them together, so
    that an exact relation among the outputs constrains F_u. Both are generalised least squares.

    F_u comes from the moments of [y, u], which allow for gaps. To run it, missing inputs are drawn from their
    distribution given all the data, and the disturbance at those samples is left as a gap.
    """
    by_channel = estimator_named(method).inputs_by_channel
    _check(y, u, by_channel, orders)
    names = list(input_names) or [f"u{j + 1}" for j in range(u.shape[1])]
    level, driving = centred(y, starts), centred(u, starts)
    moving = np.ptp(extremes(driving), axis=0) > 1e-13 * np.abs(extremes(u)).max(axis=0)
    findings: list[Finding] = [
        ConstantInput(name) for name, moves in zip(names, moving, strict=True) if not moves
    ]
    if not moving.any():
        return InputFit(
            System.gain(np.zeros((y.shape[1], u.shape[1]))), y.copy(), {}, tuple(findings), (), starts
        )
    names = [name for name, moves in zip(names, moving, strict=True) if moves]
    y_mean, u_mean = present_means(y), present_means(u)
    varying = np.ptp(extremes(level), axis=0) > 1e-15 * np.abs(extremes(y)).max(axis=0)
    y_scale = np.where(varying, np.sqrt(present_means(level**2)), 1.0)
    u_scale = np.sqrt(present_means(driving**2))[moving]
    # A constant output has no parameters to fit, and must not count in the choice of the others' order.
    fitted = np.flatnonzero(varying | ~varying.any())
    outputs, places = len(fitted), np.eye(len(varying))[:, fitted]
    both = plain_series(np.hstack([(level / y_scale)[:, fitted], driving[:, moving] / u_scale]), starts)

    record = stack_lags(both, outputs, span(progress, 0.0, 0.2))
    y, u = (np.ascontiguousarray(part) for part in np.hsplit(completed(both), [outputs]))
    findings += excitation_findings(u, names) + feedback_findings(record, names)
    estimator = _fit_by_channel if by_channel else _fit_jointly
    fit = estimator(_FitTask(y, u, record, orders, criterion, starts), span(progress, 0.2, 1.0))
    if pole_radius(fit.response) >= 1 - 1 / len(y):
        findings.append(SlowInput())

    gaps = np.isnan(level) | np.isnan(driving[:, moving]).any(axis=1, keepdims=True)
    kept = kept_runs(starts, len(y), fit.transient)
    disturbance = np.concatenate(
        [np.where(gaps[rows], np.nan, fit.disturbance[rows] @ places.T)[fit.transient :] for rows in kept]
    )
    starts = starts_from([rows.stop - rows.start - fit.transient for rows in kept])
    if (explained := (present_means(centred(disturbance, starts) ** 2) < FLOOR**2) & varying).any():
        findings.append(NoDisturbance(tuple(map(int, np.flatnonzero(explained)))))
        if not explained.all():
            disturbance[:, explained] = present_means(disturbance[:, explained])

    picks = np.eye(len(moving))[moving] / u_scale[:, None]
    units = y_scale[:, None] * places
    response = fit.response.scaled(units, picks)
    renamed = {f"F_u row {k + 1}": f"F_u row {channel + 1}" for k, channel in enumerate(fitted)}
    return InputFit(
        response,
        disturbance * y_scale + (y_mean - response.at(1.0).real @ u_mean),
        {renamed.get(name, name): table for name, table in fit.tables.items()},
        (*findings, *fit.findings),
        tuple(system.scaled(units, picks) for system in fit.perturbed),
        starts,
        fit.transient,
    )


def kept_runs(starts: Starts, samples: int, transient: int) -> list[slice]:
    """The runs that give a disturbance. One hardly longer than its transient cannot fix its initial state."""
    shortest = 0 if len(starts) == 1 else 2 * transient
    return [rows for rows in run_slices(starts, samples) if rows.stop - rows.start > shortest]


def _fit_by_channel(task: _FitTask, progress: Progress) -> InputFit:
    y, u, record, orders, criterion, starts = task
    rows, rests, perturbed, tables, transient = [], [], [], {}, 0
    for k in range(record.outputs):
        share = span(progress, k / record.outputs, (k + 1) / record.outputs)
        long = fit_high_order_arx(record.only(k), span(share, 0.0, 0.2))
        cost = weighted_cost(long, u, record.rows)
        fraction, table = choose_fraction(cost, long.delays, orders, criterion, span(share, 0.2, 1.0))
        tables[f"F_u row {k + 1}"] = table
        rows.append(fraction.system())
        rests.append(subtract_response(rows[k], y[:, [k]], u, long.lags, starts=starts))
        transient = max(transient, _transient_length(long, fraction, len(y) // len(starts)))
        perturbed.append(perturbed_fractions(cost, fraction, PERTURBATION_STEP))
    response = stack(rows)
    if sum(map(len, perturbed)) * response.order**2 > _MOST_PERTURBED_VALUES:
        perturbed = []
    return InputFit(
        response,
        np.hstack(rests),
        tables,
        (TwoStageInput(),),
        tuple(stack([*rows[:k], row, *rows[k + 1 :]]) for k, own in enumerate(perturbed) for row in own),
        transient=transient,
    )


@dataclass(frozen=True, eq=False)
class _Candidate:
    table: str
    system: System
    parameters: int
    perturbed: Callable[[], tuple[System, ...]]


def _fit_jointly(task: _FitTask, progress: Progress) -> InputFit:
    y, u, record, orders, criterion, starts = task
    long = fit_high_order_arx(record, span(progress, 0.0, 0.1))
    progress(0.1, "Finding the states of Fᵤ")
    cost = weighted_cost(long, u, record.rows)
    states = PredictorStates(record, long)
    progress(0.1, "Finding the states of Fᵤ")
    large = states.system(min(states.count, _LARGE_ORDER))
    findings: list[Finding] = []
    if not long.exact and _needs_instability(cost, large):
        spread = subtract_response(reflect_poles(cost, large), y, u, starts=starts).std(axis=0)
        cost = cost.unwhitened(spread)
        long = HighOrderArx(np.diag(1.0 / spread)[None], long.b[:1], spread, long.delays)
        findings.append(UnstableInput())
    degrees = orders if orders and len(orders) == 2 else None
    order = orders[0] if orders and len(orders) == 1 else None
    fraction, by_degree = choose_fraction(cost, long.delays, degrees, criterion, span(progress, 0.1, 0.4))
    realisation, by_order = choose_realisation(
        cost, states, fraction, order, criterion, span(progress, 0.4, 0.9)
    )
    first = _Candidate(
        "F_u",
        fraction.system(),
        fraction.parameters,
        lambda: perturbed_fractions(cost, fraction, PERTURBATION_STEP),
    )
    second = _Candidate(
        "F_u states",
        realisation.system,
        realisation.parameters,
        lambda: perturbed_realisations(cost, realisation.system, PERTURBATION_STEP),
    )
    progress(0.9, "Removing the response to the input")
    candidates = [first, second]
    if not orders and long.exact and min(fraction.deviance, realisation.deviance) > record.rows:
        # Neither keeps the exact relation, which the unreduced model always does.
        whole = reflect_poles(cost, states.system(states.count))
        candidates.append(_Candidate("", whole, degrees_of_freedom(whole.order, whole.shape), tuple))
    deviances = _deviances(candidates, task, long)
    winner = first if degrees else second
    if not orders:
        winner, remarks = _select(deviances, task, fraction.orders[0])
        findings += remarks
    # A table ranks its own cells in frequency. The samples say how the two tables stand to each other.
    gap = deviances[second] - realisation.deviance - (deviances[first] - fraction.deviance)
    gap = gap if np.isfinite(gap) else 0.0
    pair = on_one_scale([by_degree, by_order], [-gap, 0.0] if winner is second else [0.0, gap])
    tables = {
        name: table if name == winner.table else replace(table, chosen=())
        for name, table in zip((first.table, second.table), pair, strict=True)
    }
    progress(0.92, "Removing the response to the input")
    disturbance = subtract_response(winner.system, y, u, long.lags, starts=starts)
    transient = _transient_length(long, fraction, len(y) // len(starts))
    progress(0.95, "Finding the uncertainty of Fᵤ")
    return InputFit(
        winner.system, disturbance, tables, tuple(findings), winner.perturbed(), transient=transient
    )


def _needs_instability(cost: FrequencyWeightedCost, large: System) -> bool:
    """Whether the long model owes much of its fit to unstable poles, so that its A(z) would mislead."""
    if pole_radius(large) < CLEARLY_UNSTABLE:
        return False
    with_them, without = (
        cost.deviance(system.response(cost.omega)) for system in (large, reflect_poles(cost, large))
    )
    return without - with_them > cost.samples


def _transient_length(long: HighOrderArx, fraction: Fraction, samples: int) -> int:
    """The samples to leave out: the initial state is known only as far as it outlasts the whitener."""
    return min(max(long.lags, max(fraction.delays) + len(fraction.b)), samples // 4)


def _deviances(candidates: list[_Candidate], task: _FitTask, long: HighOrderArx) -> dict[_Candidate, float]:
    """−2 log likelihood of each on the samples, transients and narrow bands included."""
    y, u, starts = (
        task.y[:_JUDGED_SAMPLES],
        task.u[:_JUDGED_SAMPLES],
        starts_within(task.starts, 0, _JUDGED_SAMPLES),
    )
    stretch = (task.record.rows + task.record.lags) / len(y)
    return {one: stretch * whitened_deviance(one.system, y, u, long.a, starts) for one in candidates}


def _select(
    deviances: dict[_Candidate, float], task: _FitTask, degree: int
) -> tuple[_Candidate, list[Finding]]:
    """The candidate with the least criterion. The first is the fraction, with a denominator of ``degree``.

    A common denominator saves parameters, but gives a matrix each of its poles several times over. So it
    yields to a realisation that has at least those poles, in fewer states, and loses less fit than the
    criterion charges for one state.
    """
    penalty = np.log(task.record.rows + task.record.lags) if task.criterion == "bic" else 2.0
    best = min(deviances, key=lambda one: deviances[one] + penalty * one.parameters)
    fraction, realisation, *_ = deviances
    if best is fraction and min(shape := best.system.shape) > 1:
        fewer, more = realisation.system.order, minimal(best.system).order
        if degree <= fewer < more and deviances[realisation] <= deviances[best] + penalty * sum(shape):
            return realisation, [FewerStates(fewer, more)]
    return best, []


def _check(y: Array, u: Array, by_channel: bool, orders: tuple[int, ...] | None) -> None:
    if len(y) != len(u):
        raise LowRankError(f"y has {len(y)} samples and u has {len(u)}: they must cover the same times.")
    if orders is None:
        return
    lengths = (2,) if by_channel else (1, 2)
    if len(orders) not in lengths or min(orders) < 0:
        forms = "(q, r)" if by_channel else "(q, r), or (n,) for n states,"
        raise LowRankError(f"The orders of Fᵤ must be {forms} and not negative; got {orders}.", "orders")
    if (max(orders) + 1) * (u.shape[1] + 1) > len(y) / 3 or max(orders) > 120:
        raise LowRankError(
            f"Orders {orders} of Fᵤ are too high: the limit is 120, and {len(y)} samples support fewer "
            f"than {len(y) // (3 * u.shape[1] + 3)}.",
            "orders",
        )
