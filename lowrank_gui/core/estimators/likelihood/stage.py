"""The likelihood stage: sensor-noise levels, refinement and uncertainty for an estimate."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.likelihood.multistart import refine_from_starts
from lowrank_gui.core.estimators.likelihood.refine import (
    NoisyFit,
    dispersion,
    iteration_budget,
    perturbed_models,
    refine,
)
from lowrank_gui.core.estimators.likelihood.static import is_static, project_static
from lowrank_gui.core.estimators.likelihood.whittle import Whittle, grid_size
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.stabilise import innovation_model
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.numerics.sensor_noise import noise_floor, within_chance
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.derivation import normalised_alike
from lowrank_gui.core.tolerances import LEAST_NOISE, NOTABLE_MISFIT, PERTURBATION_STEP
from lowrank_gui.core.wording.findings.noise import ColouredNoise, Misfit, NotRefined, NoUncertainty
from lowrank_gui.core.wording.findings.orders import OrderRaised

_FEWEST_STEPS = 3


def with_likelihood(
    estimate: Estimate, data: Autoregression, rounding: Array, refining: bool, progress: Progress
) -> Estimate:
    """Add noise levels and uncertainty. With ``refining``, a noisy estimate is improved first."""
    # A little noise, negligible beside the weakest source, is added to keep Φ invertible.
    least = float(np.clip(1e-3 * data.spreads[estimate.spectral_factor.shape[1] - 1], 1e-6, LEAST_NOISE))
    first = estimate.spectral_factor
    likelihood = Whittle.of(data, grid_size(first, data.lags), least, first)
    if estimate.exact:
        estimate = _fit_exact(estimate, likelihood, least, progress)
    else:
        estimate = _fit_noisy(estimate, likelihood, data, rounding, least, refining, progress)
    return estimate if estimate.perturbed else _add_finding(estimate, NoUncertainty())


def _add_finding(estimate: Estimate, finding: Finding) -> Estimate:
    return replace(estimate, findings=(*estimate.findings, finding))


def _fit_exact(estimate: Estimate, likelihood: Whittle, least: float, progress: Progress) -> Estimate:
    W = estimate.spectral_factor
    fit = NoisyFit(W, np.full(W.shape[0], least**2), 0.0)
    # At full rank there is no relation to keep, so a subspace estimate that fits poorly is refined.
    free = W.shape[0] == W.shape[1] and not estimate.perturbed
    misses = free and dispersion(likelihood, replace(fit, cost=likelihood.cost(W, fit.variances))) > 1.0
    if misses and iteration_budget(likelihood, W) >= _FEWEST_STEPS:
        fit = refine(likelihood, [W], fit.variances, least, span(progress, 0.0, 0.9))
        W = innovation_model(fit.spectral_factor, likelihood.samples)
        fit, estimate = (
            replace(fit, spectral_factor=W),
            replace(estimate, spectral_factor=W, bias_reference=None),
        )
    perturbed = (
        estimate.perturbed or perturbed_models(likelihood, fit, False, 1.0, span(progress, 0.9, 1.0))[0]
    )
    if perturbed and estimate.bias_reference is not None:
        centre, bias_reference = normalised_alike([W, estimate.bias_reference], W)
        perturbed += (centre.scaled(1.0 - PERTURBATION_STEP) + bias_reference.scaled(PERTURBATION_STEP),)
    return replace(estimate, perturbed=perturbed)


def _record_refinement(quick: Estimate, W: System) -> Estimate:
    estimate = replace(quick, spectral_factor=W, relation=None, image=None, refined=True)
    if "W" not in quick.tables or W.order == quick.tables["W"].chosen[0]:
        return estimate
    estimate = replace(estimate, tables={"W": replace(quick.tables["W"], chosen=(W.order,))})
    raised = W.order > quick.tables["W"].chosen[0]
    return _add_finding(estimate, OrderRaised(W.order)) if raised else estimate


def _fit_noisy(
    estimate: Estimate,
    likelihood: Whittle,
    data: Autoregression,
    rounding: Array,
    least: float,
    refining: bool,
    progress: Progress,
) -> Estimate:
    W = estimate.spectral_factor
    channels, rank = W.shape
    variances, unevenness = noise_floor(data.factor(midpoint_grid(48)), rank)
    floored = variances + least**2
    if variances.max() <= LEAST_NOISE**2:  # the values are only rounded
        estimate = replace(estimate, noise=np.sqrt(variances))
        wrong = any(finding.code == "order-too-low" for finding in estimate.findings)
        if wrong:
            return replace(estimate, perturbed=())
        return _fit_exact(replace(estimate, bias_reference=None), likelihood, LEAST_NOISE, progress)
    if not within_chance(unevenness / 2.0, channels - rank, data):
        likelihood, floored = likelihood.coloured(W, floored)
        estimate = _add_finding(estimate, ColouredNoise())
    fit = NoisyFit(W, floored, likelihood.cost(W, floored))
    if iteration_budget(likelihood, W) < _FEWEST_STEPS:
        estimate = _add_finding(estimate, NotRefined())
    elif refining:
        searching = span(progress, 0.0, 0.9)
        fit = refine_from_starts(likelihood, fit, estimate.highest, least, searching, estimate.start)
        fit = replace(fit, spectral_factor=innovation_model(fit.spectral_factor, data.rows))
        estimate = _record_refinement(estimate, fit.spectral_factor)
    else:
        estimate = replace(estimate, refinable=True)
    misfit = dispersion(likelihood, fit)
    if estimate.refined and misfit > NOTABLE_MISFIT:
        estimate = _add_finding(estimate, Misfit(misfit))
    perturbed, errors = perturbed_models(likelihood, fit, True, misfit, span(progress, 0.9, 1.0))
    if estimate.relation is None and is_static(likelihood, fit, rounding):
        W, *copies = (
            innovation_model(project_static(w, fit.variances), data.rows)
            for w in (fit.spectral_factor, *perturbed)
        )
        estimate, perturbed = replace(estimate, spectral_factor=W, image=System.gain(W.D)), tuple(copies)
    noise = np.sqrt(np.maximum(fit.variances - least**2, 0.0))
    return replace(estimate, noise=noise, noise_error=np.sqrt(noise**2 + errors) - noise, perturbed=perturbed)
