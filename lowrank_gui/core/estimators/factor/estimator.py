"""W and the sensor noise of a panel, at a chosen or automatic order."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.factor.candidates import Candidates
from lowrank_gui.core.estimators.factor.em import FactorFit, improve
from lowrank_gui.core.estimators.factor.remainder import Remainder, perturbed_factors
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.reduction import input_normal
from lowrank_gui.core.lti.stabilise import innovation_model
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.smoother import Moments
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import EM_GAIN, MILD_NOISE
from lowrank_gui.core.wording.findings.orders import OrderCapped
from lowrank_gui.core.wording.findings.panels import ColouredPanel, CorrelatedNoise

_MOST_STEPS = 30


def factor_estimate(
    series: Series, candidates: Candidates, rank: int, settings: Settings, progress: Progress
) -> Estimate:
    """The quick estimate takes one EM step on all channels, and the refined one as many as gain."""
    table, findings = order_table(candidates, settings)
    refining = settings.refine is not False
    start = candidates.fit(rank, table.chosen[0]).fit
    fit, sums = converged(start, series, _MOST_STEPS if refining else 1, progress)
    W = fit.spectral_factor
    rest = Remainder.of(replace(series, values=fit.level(series)), sums.means, np.hstack([W.C, W.D]))
    if rest.coloured.mean() > 0.1:
        findings += (ColouredPanel(int(rest.coloured.sum()), float(np.median(rest.colour[rest.coloured]))),)
    if rest.together > MILD_NOISE:
        findings += (CorrelatedNoise(rest.together),)
    return Estimate(
        W,
        {"W": table},
        False,
        findings,
        image=System.gain(fit.loadings) if fit.loadings.shape[1] == rank else None,
        noise=fit.noise,
        noise_error=rest.noise_error(fit.noise),
        perturbed=perturbed_factors(fit, sums, rest),
        refined=refining,
        refinable=not refining,
    )


def order_table(candidates: Candidates, settings: Settings) -> tuple[OrderTable, tuple[Finding, ...]]:
    """The orders worth showing, with the one to use."""
    table, subspace = candidates.orders, candidates.subspace()

    def up_to(last: int | None) -> OrderTable:
        keep = slice(None if last is None else last + 1)
        return replace(table, orders=(table.orders[0][keep],), bic=table.bic[keep], aic=table.aic[keep])

    best = up_to(settings.max_order).best(settings.criterion)[0]
    wanted = best if settings.order is None else settings.order
    order = min(wanted, subspace.available)
    last = max(10, best + best // 2 + 4) if settings.max_order is None else settings.max_order
    capped = (OrderCapped("W", wanted, order, subspace.samples),) if order < wanted else ()
    return replace(up_to(max(last, order)), chosen=(order,)), capped


def converged(fit: FactorFit, series: Series, steps: int, progress: Progress) -> tuple[FactorFit, Moments]:
    """EM until a step gains less than a small share of what chance gains. W is then made minimum phase."""
    previous, enough = np.inf, EM_GAIN * fit.loadings.size
    fits = improve(fit, series)
    for step in range(steps + 1):
        progress(step / (steps + 1), "Fitting the shared sources")
        fit, sums = next(fits)
        if previous - sums.deviance < enough:
            break
        previous = sums.deviance
    G = fit.factors
    if G.shape[0] == G.shape[1] and G.order and _has_outside_zero(G):
        fit = replace(fit, factors=input_normal(innovation_model(G, series.samples)))
        sums = fit.expect(series)
    return fit, sums


def _has_outside_zero(square: System) -> bool:
    """A tall system has no zero but by accident, so only a square one is asked."""
    inverse = np.linalg.pinv(square.D)
    return bool(np.abs(np.linalg.eigvals(square.A - square.B @ inverse @ square.C)).max() > 1.0)
