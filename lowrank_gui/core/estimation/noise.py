"""The likelihood stage: sensor-noise levels, refinement and uncertainty for an estimate."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.estimation.autoregression import Autoregression
from lowrank_gui.core.estimation.estimate import Estimate
from lowrank_gui.core.estimation.floor import LEAST_NOISE, noise_floor, within_chance
from lowrank_gui.core.estimation.refine import NoisyFit, dispersion, displaced, iteration_budget, refine
from lowrank_gui.core.estimation.whittle import Whittle, grid_size, parameter_count
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.stabilise import innovation_model

_FEWEST_STEPS = 3
_SEVERAL_STARTS = 120
"""Models with up to this many parameters are refined from several starts."""


def with_likelihood(estimate: Estimate, data: Autoregression, refining: bool, progress: Progress) -> Estimate:
    """Add noise levels and uncertainty. With ``refining``, an estimate that is not exact is improved first."""
    joint = estimate.joint
    channels, rank = joint.shape
    # Noise that is negligible beside the weakest source stands in for none, and keeps Φ invertible.
    least = float(np.clip(1e-3 * data.spreads[rank - 1], 1e-6, LEAST_NOISE))
    likelihood = Whittle.of(data, grid_size(joint, data.lags), least)
    if estimate.exact:
        moved, _ = displaced(
            likelihood, NoisyFit(joint, np.full(channels, least**2), 0.0), False, 1.0, progress
        )
        return replace(estimate, moved=moved, findings=estimate.findings + _unknown_uncertainty(moved))

    variances, unevenness = noise_floor(data.factor(np.pi * (np.arange(48) + 0.5) / 48), rank)
    floored, worthwhile = variances + least**2, bool(variances.max() > LEAST_NOISE**2)
    findings, refined = estimate.findings, False
    if worthwhile and not within_chance(unevenness / 2.0, channels - rank, data):
        likelihood, floored = likelihood.coloured(joint, floored)
        variances = floored
        text = (
            "What the relation leaves is not white, so each channel's noise is given the spectrum of that "
            "remainder. The noise levels and confidence bands are approximate."
        )
        findings += (Finding("coloured-noise", text, "orders", level="info"),)
    fit = NoisyFit(joint, floored, likelihood.cost(joint, floored))
    affordable = iteration_budget(likelihood, joint) >= _FEWEST_STEPS
    if refining and worthwhile and affordable:
        starts = [joint, *(estimate.starts if parameter_count(joint) <= _SEVERAL_STARTS else ())]
        better = refine(likelihood, starts, floored, least, span(progress, 0.0, 0.9))
        fit = replace(better, joint=innovation_model(better.joint, data.rows))
        variances, refined = np.maximum(fit.variances - least**2, 0.0), True
    elif worthwhile and not affordable:
        text = "The model is too large to refine by likelihood, so this is the quick estimate."
        findings += (Finding("not-refined", text, "orders", "Use fewer channels or a lower order.", "info"),)
    misfit = dispersion(likelihood, fit)
    if refined and misfit > 2.0:
        text = (
            f"Sensor noise does not explain all that the model leaves: the misfit is {misfit:.3g} times "
            "what chance would give. The confidence bands are widened to match, and are approximate."
        )
        findings += (Finding("misfit", text, "orders", "Compare a higher order or rank."),)
    moved, errors = displaced(
        likelihood, fit, worthwhile, misfit if worthwhile else 1.0, span(progress, 0.9, 1.0)
    )
    return replace(
        estimate,
        joint=fit.joint,
        relation=None if refined else estimate.relation,
        noise=np.sqrt(variances),
        noise_error=np.sqrt(variances + errors) - np.sqrt(variances),
        moved=moved,
        refined=refined,
        refinable=worthwhile and affordable and not refined,
        findings=findings + _unknown_uncertainty(moved),
    )


def _unknown_uncertainty(moved: tuple[System, ...]) -> tuple[Finding, ...]:
    if moved:
        return ()
    text = (
        "The model is too large or too ill-conditioned for confidence bands, so its uncertainty is not known."
    )
    return (Finding("no-uncertainty", text, "orders", "Use fewer channels or a lower order."),)
