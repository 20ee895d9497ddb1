"""F_plus straight from data, with no model of W: y1(t) regressed on the past of y2."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.optimize import least_squares

from lowrank_gui.core.analysis.observations import deviations, disturbance, observations
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import starts_from
from lowrank_gui.core.data.series import plain_series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.input_response.cost import weighted_cost
from lowrank_gui.core.estimators.input_response.fraction import Fraction, choose_fraction
from lowrank_gui.core.estimators.input_response.high_order_arx import (
    HighOrderArx,
    InputOutputData,
    stack_lags,
)
from lowrank_gui.core.lti.convert import to_control
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.stabilise import reflect_polynomial
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import whitened_regression
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.orders import OrderTable, criteria

DirectMethod = Literal["fir", "output-error"]

_POLISH_WORK = 1e8


@dataclass(frozen=True, eq=False, repr=False)
class DirectPredictor:
    """A direct estimate of F_plus in y1(t) = F_plus y2(t − 1) + error. ``table`` holds its orders."""

    model: Model
    method: DirectMethod
    system: System
    table: OrderTable

    @property
    def F_plus(self) -> Any:
        """The estimate as a python-control system."""
        outputs, inputs = self.model.labels("F_plus")
        return to_control(self.system, self.model.dt, inputs, outputs)

    @property
    def orders(self) -> tuple[int, ...]:
        """(r,) for the FIR estimate, (q, r) for the output-error one."""
        return self.table.chosen

    def __repr__(self) -> str:
        return f"<DirectPredictor: {self.method}, orders {self.orders}>"


def direct_predictor(
    model: Model,
    y: Any,
    u: Any = None,
    method: DirectMethod = "output-error",
    orders: tuple[int, ...] | None = None,
    progress: Progress = silent,
) -> DirectPredictor:
    """Estimate F_plus from the record. ``model`` gives only the partition, and F_u if there is an input.

    ``"fir"`` is linear least squares with a numerator of degree r; ``orders`` is (r,).
    ``"output-error"`` is b(z) / a(z) with a stable scalar a; ``orders`` is (q, r). BIC chooses by default.
    """
    if not model.y2:
        raise LowRankError("The model has full rank, so there is no y2 to predict y1 from.", "rank")
    _check(method, orders)
    seen = observations(model, y, u, span(progress, 0.0, 0.0))
    values = disturbance(model, seen)
    scale = deviations(values)
    values = values / scale
    wanted, past = values[1:, model.y1], values[:-1, model.y2]
    both = np.hstack([wanted, past])
    if len(seen.starts) > 1:  # a run's first sample has no past
        both = np.delete(both, np.array(seen.starts[1:]) - 1, axis=0)
    series = plain_series(both, starts_from([run.stop - run.start - 1 for run in seen.runs]))
    record = stack_lags(series, len(model.y1), span(progress, 0.0, 0.4))
    record.rows = max(round(record.rows * seen.share), record.channels + 2)
    if orders and max(orders) > record.lags:
        raise LowRankError(f"This record supports orders up to {record.lags}, not {max(orders)}.", "orders")
    table = _fir_table(record)
    if method == "fir":
        table = replace(table, chosen=tuple(orders or table.best()))
        taps = record.regress(record.y(0), record.u(*range(table.chosen[0] + 1)))
        fraction = Fraction(np.ones(1), _as_numerator(taps, record.inputs), (0,) * record.inputs)
    else:
        long = _long_fir(record, min(record.lags, max(2 * table.best("aic")[0] + 4, sum(orders or ()))))
        target = weighted_cost(long, past, record.rows)
        fraction, table = choose_fraction(
            target, long.delays, orders and tuple(orders), "bic", span(progress, 0.4, 0.8)
        )
        if series.unbroken:
            fraction = _least_output_error(fraction, wanted, past, span(progress, 0.8, 1.0))
    system = fraction.system().scaled(scale[list(model.y1)], 1 / scale[list(model.y2)])
    return DirectPredictor(model, method, system, replace(table, setting="orders"))


def _check(method: str, orders: tuple[int, ...] | None) -> None:
    forms = {"fir": (1, "(r,)"), "output-error": (2, "(q, r)")}
    if method not in forms:
        raise LowRankError(f"method must be 'fir' or 'output-error', not {method!r}.", "orders")
    count, form = forms[method]
    given = np.asarray(orders)
    if orders is not None and (given.shape != (count,) or given.dtype.kind != "i" or given.min() < 0):
        raise LowRankError(f"The orders must be {form}, whole and not negative; got {orders!r}.", "orders")


def _as_numerator(taps: Array, inputs: int) -> Array:
    """Regression coefficients (lags · p, m) as a polynomial (lags, m, p)."""
    return taps.reshape(-1, inputs, taps.shape[1]).transpose(0, 2, 1)


def _fir_table(record: InputOutputData) -> OrderTable:
    fits = record.nested(record.y(0), (record.u(lag) for lag in range(record.lags + 1)))
    deviance, counts = np.array([(record.deviance(residual), count) for residual, count in fits]).T
    bic, aic = criteria(deviance, counts * record.outputs, record.rows)
    return OrderTable("orders", ("r",), (tuple(range(record.lags + 1)),), bic, aic)


def _long_fir(record: InputOutputData, degree: int) -> HighOrderArx:
    """A long model with a constant A, whose weighted cost is therefore the output error."""
    basis, root = record.basis(record.u(*range(degree + 1)))
    taps, whitener, spread = whitened_regression(record.y(0), basis, root, record.rows)
    a = np.concatenate([whitener[None], np.zeros((degree, *whitener.shape))])
    return HighOrderArx(a, _as_numerator(taps, record.inputs), spread, (0,) * record.inputs)


def _least_output_error(start: Fraction, wanted: Array, past: Array, progress: Progress) -> Fraction:
    """Minimise the output error on the samples, over a; b follows by least squares.

    On a long record the start is already as good, and is kept.
    """
    (q, r), inputs = start.orders, past.shape[1]
    if not q or len(past) * (inputs * (r + 1)) ** 2 * q > _POLISH_WORK:
        return start
    first = max(start.delays) + r

    def fit(free: Array) -> tuple[Fraction, Array]:
        progress(0.5, "Minimising the output error")
        a = reflect_polynomial(np.r_[1.0, free])
        filtered = run(Fraction(a, np.eye(inputs)[None], (0,) * inputs).system(), past)
        times = (
            np.arange(first, len(past))[:, None, None] - np.arange(r + 1)[:, None] - np.array(start.delays)
        )
        regressors = filtered[times, np.arange(inputs)].reshape(len(times), -1)
        taps = np.linalg.lstsq(regressors, wanted[first:], rcond=1e-10)[0]
        return Fraction(a, _as_numerator(taps, inputs), start.delays), wanted[first:] - regressors @ taps

    best = least_squares(lambda free: fit(free)[1].ravel(), start.a[1:], ftol=1e-6, max_nfev=15)
    return fit(best.x)[0]
