"""F_u = b(z) diag(z^-d) / a(z), with a scalar a of degree q and a matrix b of degree r.

Steiglitz and McBride's (1965) iteration multiplies the residual by a / a_previous. That keeps each step
linear, and leaves the exact relation as a linear constraint that one step meets.
"""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.input_response.cost import FrequencyWeightedCost, real_rows, solve
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.lti.stabilise import reflect_polynomial
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.newton import Schedule, minimise
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.orders import OrderTable, criteria
from lowrank_gui.core.settings import Criterion

_MOST_DEGREE = 8
_TABLE_WORK = 2e9
_SCHEDULE = Schedule(0.5, 0.01, steps=7)


@dataclass(frozen=True, eq=False)
class Fraction:
    """``a`` is (q + 1,) and monic, ``b`` is (r + 1, c, k), and ``delays`` has one entry per input."""

    a: Array
    b: Array
    delays: tuple[int, ...]
    deviance: float = np.inf

    @property
    def orders(self) -> tuple[int, int]:
        return len(self.a) - 1, len(self.b) - 1

    @property
    def parameters(self) -> int:
        return len(self.a) - 1 + self.b.size

    def response(self, cost: FrequencyWeightedCost) -> Array:
        shift = np.exp(-1j * np.outer(cost.omega, self.delays))[:, None, :]
        numerator = np.tensordot(cost.powers(len(self.b)), self.b, 1) * shift
        return numerator / (cost.powers(len(self.a)) @ self.a)[:, None, None]

    def system(self) -> System:
        """A realisation with one chain of states per input or per output, whichever are fewer."""
        count, outputs, inputs = self.b.shape
        b = np.zeros((count + max(self.delays), outputs, inputs))
        for j, delay in enumerate(self.delays):
            b[delay : delay + count, :, j] = self.b[:, :, j]
        if outputs <= inputs:
            return from_fraction(self.a[:, None, None] * np.eye(outputs), b)
        return from_fraction(self.a[:, None, None] * np.eye(inputs), b.transpose(0, 2, 1)).T

    def perturbed(self, change: Array) -> "Fraction":
        """With ``change`` added to the parameters: a₁ … a_q, then b."""
        q = len(self.a) - 1
        return replace(self, a=self.a + np.r_[0.0, change[:q]], b=self.b + change[q:].reshape(self.b.shape))


def choose_fraction(
    cost: FrequencyWeightedCost,
    delays: tuple[int, ...],
    orders: tuple[int, ...] | None,
    criterion: Criterion,
    progress: Progress,
) -> tuple[Fraction, OrderTable]:
    """The best fraction, or the one of the given (q, r), and the table at its delays."""
    fits, table = _tabulate(cost, delays, orders, span(progress, 0.0, 0.6))
    start = fits[orders or table.best(criterion)]
    best = _shift_delays(cost, start, orders is None, criterion, span(progress, 0.6, 0.7))
    if best.delays != delays:
        fits, table = _tabulate(cost, best.delays, orders, span(progress, 0.7, 1.0))
        best = fits[orders or table.best(criterion)]
    return best, replace(table, chosen=best.orders)


def perturbed_fractions(cost: FrequencyWeightedCost, fit: Fraction, step: float) -> tuple[System, ...]:
    """The fit after a step of ``step`` standard deviations along each independent direction."""
    fitted = cost.weight @ fit.response(cost) @ cost.root
    jacobian = _equations(cost, fitted, fit.orders, fit.delays, fit.a)[:, 1:]
    return tuple(fit.perturbed(step * change).system() for change in cost.directions(jacobian))


def fit_fraction(
    cost: FrequencyWeightedCost, orders: tuple[int, int], delays: tuple[int, ...], start: Array
) -> Fraction:
    """The best iterate with a stable denominator, from the prefilter 1 / ``start``."""
    q, r = orders
    wanted = cost.value @ cost.root

    def iterate(prefilter: Array) -> tuple[Fraction, float]:
        equations = _equations(cost, wanted, orders, delays, prefilter)
        theta = solve(equations[:, 1:], -equations[:, 0])
        a, b = np.r_[1.0, theta[:q]], theta[q:]
        if (stable := reflect_polynomial(a)) is not a:
            equations = _equations(cost, wanted, orders, delays, stable)
            b = solve(equations[:, q + 1 :], -equations[:, : q + 1] @ stable)
        fit = Fraction(stable, b.reshape(r + 1, *cost.shape), delays)
        deviance = cost.deviance(fit.response(cost))
        return replace(fit, deviance=deviance), deviance

    if not q:
        return iterate(np.ones(1))[0]
    # Each iterate is a linear solution that is accepted or ends the search, so the damping is unused.
    return minimise(*iterate(start), lambda fit: lambda _: iterate(fit.a), _SCHEDULE)[0]


def _equations(
    cost: FrequencyWeightedCost,
    wanted: Array,
    orders: tuple[int, int],
    delays: tuple[int, ...],
    prefilter: Array,
) -> Array:
    """Real rows of (a · wanted − weight · b · root) / prefilter, with columns a₀ … a_q, then b."""
    q, r = orders
    count = len(cost.omega)
    powers = cost.powers(max(q, r) + 1) / (cost.powers(len(prefilter)) @ prefilter)[:, None]
    shift = np.exp(-1j * np.outer(cost.omega, delays))
    gains = (cost.entry_gains * shift[:, None, None, :]).reshape(count, wanted[0].size, 1, -1)
    for_a = wanted.reshape(count, -1, 1) * powers[:, None, : q + 1]
    for_b = (gains * -powers[:, None, : r + 1, None]).reshape(count, wanted[0].size, -1)
    return real_rows(np.concatenate([for_a, for_b], axis=2))


def _largest_degree(cost: FrequencyWeightedCost) -> int:
    """The largest q and r of a table that the record can support and that is quick to fill."""
    entries = cost.shape[0] * cost.shape[1]
    for degree in range(_MOST_DEGREE, 0, -1):
        columns = entries * np.arange(1, degree + 2) + degree
        quick = (degree + 1) * cost.rows * np.sum(columns**2.0) < _TABLE_WORK
        if quick and columns[-1] < cost.samples * cost.shape[0] / 3:
            return degree
    return 0


def _tabulate(
    cost: FrequencyWeightedCost, delays: tuple[int, ...], orders: tuple[int, ...] | None, progress: Progress
) -> tuple[dict[tuple[int, ...], Fraction], OrderTable]:
    largest = _largest_degree(cost)
    axes = tuple(tuple(sorted({*range(largest + 1), given})) for given in orders or (0, 0))
    deviance = np.full([len(axis) for axis in axes], np.inf)
    parameters = np.zeros(deviance.shape)
    fits: dict[tuple[int, ...], Fraction] = {}
    for row, column in np.ndindex(deviance.shape):
        progress(len(fits) / deviance.size, "Comparing orders of Fᵤ")
        q, r = axes[0][row], axes[1][column]
        if max(q, r) > largest and (q, r) != orders:
            continue
        nested = [fits[cell] for cell in ((q, r - 1), (q - 1, r)) if cell in fits]
        start = min(nested, key=lambda fit: fit.deviance).a if nested else np.ones(1)
        fit = fits[q, r] = fit_fraction(cost, (q, r), delays, start)
        deviance[row, column], parameters[row, column] = fit.deviance, fit.parameters
    bic, aic = criteria(deviance, parameters, cost.samples)
    return fits, OrderTable("input_orders", ("q", "r"), axes, bic, aic)


def _shift_delays(
    cost: FrequencyWeightedCost, fit: Fraction, free_degree: bool, criterion: Criterion, progress: Progress
) -> Fraction:
    """Move the delays a sample at a time, singly and together, while the criterion clearly falls."""

    def score(fit: Fraction) -> float:
        bic, aic = criteria(np.array(fit.deviance), np.array(fit.parameters), cost.samples)
        return float(bic if criterion == "bic" else aic)

    inputs = len(fit.delays)
    moves = np.unique(np.vstack([np.eye(inputs, dtype=int), np.ones(inputs, dtype=int)]), axis=0)
    while True:
        q, r = fit.orders
        candidates = []
        for move in (*moves, *-moves):
            delays = tuple(int(delay) for delay in fit.delays + move)
            for degree in (r, r - int(np.sign(move.sum()))) if free_degree else (r,):
                progress(0.5, "Finding the delay of Fᵤ")
                if min(delays) >= 0 and 0 <= degree <= max(r, _largest_degree(cost)):
                    candidates.append(fit_fraction(cost, (q, degree), delays, fit.a))
        best = min(candidates, key=score)
        if score(best) > score(fit) - 2.0:
            return fit
        fit = best
