"""The second moments of a series, whatever its gaps and runs.

Where gaps leave nearly all lag windows complete, those are used. Otherwise a long autoregression is fitted
by its exact likelihood, with EM (Dempster, Laird and Rubin, 1977) sped up by SQUAREM (Varadhan and Roland,
2008) and its order chosen by AIC. The moments are their expectations under it, which hold the variance
of what is missing as well as its mean. So every estimator that works on moments works on gaps.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.runs import Starts, run_slices, starts_from, window_count
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.numerics.cache import StageCache, fingerprint
from lowrank_gui.core.numerics.conditioning import Whitener, condition
from lowrank_gui.core.numerics.lags import Lagged, affordable_lags, corrected_penalty, covariance_root
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.tolerances import ENOUGH_WINDOWS, GAP_RIDGE

_ORDERS = (1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 29, 38, 50, 64)
_SETTLED = 0.5
"""A fall of the deviance below this ends the search: one parameter is worth 2."""
_MOST_CYCLES = 25
_PATIENCE = 30
"""The steps at its present pace that EM is credited with."""
_FITTED_VALUES, _PIECES = 40_000, 8
_models = StageCache(6)
"""The fit, its plots and its validation each ask for the model of the same record."""


@dataclass(frozen=True, eq=False)
class GapModel:
    """The autoregression that speaks for the gaps. A window is worth ``share`` of a complete one.

    ``lags`` is the order that AIC gave a free autoregression, and ``criterion`` is this model's AIC.
    """

    whitener: Whitener
    share: float
    lags: int
    criterion: float


def lagged_series(series: Series, lags: int, progress: Progress = silent) -> Lagged:
    """The lagged channels. ``rows`` is the number of complete windows that they are worth."""
    if not needs_gap_model(series):
        return Lagged.of(series.values, lags, series.floor, progress, series.starts)
    model: GapModel = series.memo.get("moments model") or gap_model(series, progress)
    reach = max(lags, model.whitener.order)
    expected = _expect(series.values, series.starts, model.whitener, reach)
    root = triangle(expected.root[:, (reach - lags) * series.channels :])
    rows = max(round(expected.rows * model.share), series.channels + 2)
    return Lagged(root, series.channels, rows, series.floor)


def completed(series: Series) -> Array:
    """The values with each gap drawn from its distribution, the same every time.

    Such a record has the right spectrum and keeps an exact relation, as an interpolated one does not.
    """
    if not series.gapped:
        return series.values
    if "completed" not in series.memo:
        whitener, rng = gap_model(series).whitener, np.random.default_rng(0)
        series.memo["completed"] = condition(series.values, series.starts, whitener, rng=rng).values
    return np.asarray(series.memo["completed"])


def most_lags(series: Series) -> int:
    """``affordable_lags`` for what the gaps leave. Windows twice as long must keep half of the runs' rows."""
    if series.unbroken:
        return affordable_lags(series.samples, series.channels)
    if "most lags" not in series.memo:
        lengths = np.array([len(run) for run in series.runs])
        present = 1.0 - np.isnan(series.values).mean(axis=0)
        share = max(float(present.mean() / np.mean(1.0 / present)), 0.0)
        most = affordable_lags(int(share * series.samples), series.channels)
        while most > 1 and np.maximum(lengths - 2 * most - 1, 0).sum() < max(
            0.5 * series.samples, (3 * series.channels - 1) * most / share
        ):
            most -= 1
        series.memo["most lags"] = most
    return int(series.memo["most lags"])


def needs_gap_model(series: Series) -> bool:
    """Whether the gaps break so many of the longest windows that the complete ones will not do."""
    if not series.gapped:
        return False
    if "needs model" not in series.memo:
        lags = 2 * most_lags(series)
        windows = sum(max(len(run) - lags, 0) for run in series.runs)
        series.memo["needs model"] = (
            window_count(series.values, series.starts, lags) <= ENOUGH_WINDOWS * windows
        )
    return bool(series.memo["needs model"])


def gap_model(series: Series, progress: Progress = silent) -> GapModel:
    """The autoregression of the order that AIC prefers. The search goes on to twice that order."""
    if "model" not in series.memo:
        key = (fingerprint(series.values), series.starts, series.floor)
        series.memo["model"] = _models.get(key, lambda: _choose(series, progress))
    model: GapModel = series.memo["model"]
    return model


def restricted_model(
    series: Series, restrict: Callable[[Array | None], Array], parameters: int, rival: float
) -> GapModel:
    """The model of greatest likelihood in a family with so many ``parameters``.

    ``restrict`` maps a root of the windows' covariance to that of the nearest member, and None to that of a
    start. The search is given up once it cannot reach the criterion ``rival``.
    """
    free = gap_model(series)
    start = Whitener.of(restrict(None), series.channels, free.whitener.ridge)
    fit = _maximise(*_excerpt(series), [start], restrict, rival - 2.0 * parameters)
    return GapModel(fit.whitener, free.share, free.lags, fit.deviance + 2.0 * parameters)


@dataclass(frozen=True, eq=False)
class _Expected:
    """A root of the expected covariance of ``rows`` windows under ``whitener``, and the gaps' part of it."""

    whitener: Whitener
    deviance: float
    root: Array
    unseen: Array
    rows: int

    @property
    def share(self) -> float:
        """What a window tells of a coefficient: the part seen of a residual, times that of a regressor."""
        last = self.whitener.matrix[-self.whitener.channels :]
        last = last[self.whitener.random[-1]]
        if not len(last):
            return 1.0
        unseen = last @ self.unseen[:, -last.shape[1] :].T
        seen = np.clip(1.0 - np.linalg.eigvalsh(unseen @ unseen.T), 0.02, 1.0)
        return float(seen.mean() / np.mean(1.0 / seen))


def _expect(values: Array, starts: Starts, whitener: Whitener, lags: int) -> _Expected:
    whole, scatter, deviance = condition(values, starts, whitener, lags)
    root, rows = covariance_root(whole, lags, silent, starts)
    powers, directions = np.linalg.eigh(scatter / rows)
    # What the ridge and round-off leave in the direction of an exact relation must not spoil it.
    kept = powers > 100.0 * whitener.ridge**2 * max(1.0, powers[-1])
    unseen = (directions[:, kept] * np.sqrt(powers[kept])).T
    upper = triangle(np.vstack([root, unseen, np.zeros((max(0, len(scatter) - len(root)), len(scatter)))]))
    return _Expected(
        whitener, deviance, upper * np.where(np.diag(upper) < 0.0, -1.0, 1.0)[:, None], unseen, rows
    )


def _choose(series: Series, progress: Progress) -> GapModel:
    values, starts = _excerpt(series)
    channels, ridge, most = series.channels, max(GAP_RIDGE, series.floor), most_lags(series)
    whitener = Whitener.of(np.eye(channels), channels, ridge)
    fits: list[tuple[float, _Expected]] = []
    for order in sorted({min(order, most) for order in _ORDERS}):
        progress(1.0 - 1.0 / np.sqrt(order), "Fitting across the gaps")
        roots = [_expect(values, starts, whitener, order).root]
        # Complete windows hold an exact relation to round-off, which EM would only creep towards.
        if window_count(values, starts, order) > (order + 1) * channels + len(starts) + 2:
            roots.append(covariance_root(values, order, silent, starts)[0])
        fit = _maximise(values, starts, [Whitener.of(root, channels, ridge) for root in roots])
        whitener, random = fit.whitener, fit.whitener.random
        penalty = corrected_penalty(
            round(fit.rows * fit.share), int(random[:-1].sum()), int(random[-1].sum())
        )
        fits.append((fit.deviance + penalty, fit))
        criterion, best = min(fits, key=lambda scored: scored[0])
        if order >= max(8, 1.6 * best.whitener.order):
            break
    if len(values) < series.samples:
        best = _expect(series.values, series.starts, best.whitener, best.whitener.order)
    return GapModel(Whitener.of(best.root, channels, ridge), best.share, best.whitener.order, criterion)


def _maximise(
    values: Array,
    starts: Starts,
    candidates: list[Whitener],
    restrict: Callable[[Array], Array] = np.asarray,
    goal: float = np.inf,
) -> _Expected:
    """EM from the best candidate. Each cycle takes two steps, and then a leap along them if that gains.

    It stops early if, at its present pace, the deviance would not reach ``goal``.
    """
    first = candidates[0]

    def step(root: Array) -> _Expected:
        return _expect(values, starts, Whitener.of(restrict(root), first.channels, first.ridge), first.order)

    fit = min((_expect(values, starts, one, first.order) for one in candidates), key=lambda e: e.deviance)
    for _ in range(_MOST_CYCLES):
        once = step(fit.root)
        if once.deviance - goal > _PATIENCE * (fit.deviance - once.deviance):
            return min(fit, once, key=lambda e: e.deviance)
        twice = step(once.root)
        change, bend = once.root - fit.root, twice.root - 2.0 * once.root + fit.root
        # Sizes are taken after whitening, so that the small directions count as much as the large ones.
        sizes = [float(np.linalg.norm(part @ twice.whitener.matrix.T)) for part in (change, bend)]
        length = float(np.clip(sizes[0] / max(sizes[1], 1e-300), 1.0, 30.0))
        reached = [fit, once, twice]
        if fit.deviance - twice.deviance > 0.1 * _SETTLED:
            reached.append(step(step(fit.root + 2.0 * length * change + length**2 * bend).root))
        before, fit = fit, min(reached, key=lambda e: e.deviance)
        if before.deviance - fit.deviance < _SETTLED:
            break
    return fit


def _excerpt(series: Series) -> tuple[Array, Starts]:
    """The whole of a short record, and pieces spread over a long one, each as a run."""
    length = max(_FITTED_VALUES // series.channels, 40 * series.channels) // _PIECES
    if series.samples <= 2 * _PIECES * length:
        return series.values, series.starts
    firsts = np.linspace(0, series.samples - length, _PIECES).astype(int).tolist()
    cuts = [
        slice(max(run.start, first), min(run.stop, first + length))
        for first in firsts
        for run in run_slices(series.starts, series.samples)
        if run.start < first + length and first < run.stop
    ]
    values = np.concatenate([series.values[cut] for cut in cuts])
    if np.min(np.sum(~np.isnan(values), axis=0)) < length // 2:  # the pieces miss a channel
        return series.values, series.starts
    return values, starts_from([cut.stop - cut.start for cut in cuts])
