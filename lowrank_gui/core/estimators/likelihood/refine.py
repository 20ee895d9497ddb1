"""Maximum-likelihood refinement by Fisher scoring, and the uncertainty of any estimate.

A step is ``δ = −(J + λ D)⁻¹ g``, for the gradient g and the information J of Whittle's likelihood. The
covariance of the estimate is the inverse of the information (Ljung, 1999, chapter 9).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.lti.perturbation import parameter_count, perturb
from lowrank_gui.core.lti.reduction import input_normal
from lowrank_gui.core.lti.stabilise import stabilise
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.newton import Schedule, Trial, descend
from lowrank_gui.core.numerics.sensor_noise import chance_limit
from lowrank_gui.core.progress import Progress, check_cancelled, silent, span
from lowrank_gui.core.results.uncertainty import independent_steps
from lowrank_gui.core.tolerances import MODEL_MISFIT_DEVIATIONS, PERTURBATION_STEP

_MOST_WORK = 6e10
"""Operations that one refinement may spend on information matrices."""
_MOST_STEPS, _SETTLED = 60, 0.02
_SHORT_STEP = 0.05
"""In standard errors of each parameter. Two steps in a row that are shorter end a poor fit."""
_MOST_PARAMETERS = 4200
_MOST_DIRECTIONS = 96


@dataclass(frozen=True, eq=False)
class NoisyFit:
    """W, the sensor-noise variances, and their cost."""

    spectral_factor: System
    variances: Array
    cost: float


def iteration_budget(likelihood: Whittle, system: System) -> int:
    """How many scoring steps a model of this size can afford."""
    return int(min(_MOST_STEPS, _MOST_WORK // (8.0 * len(likelihood.omega) * parameter_count(system) ** 2)))


def refine(
    likelihood: Whittle,
    starts: list[System],
    variances: Array,
    least: float,
    progress: Progress = silent,
    steps: int = _MOST_STEPS,
    settled: float = _SETTLED,
) -> NoisyFit:
    """Fisher scoring with damping. Each start takes a few steps, and only the best is continued.

    The search ends at a step that lowers the deviance by less than ``settled``.
    """
    budget = min(steps, iteration_budget(likelihood, starts[0]))
    searches = [
        _search(likelihood, start, variances, least, settled, span(progress, 0.0, 0.0)) for start in starts
    ]
    fits = [next(search) for search in searches]
    if len(starts) > 1:
        for k, search in enumerate(searches):
            for _ in range(min(7, budget // 4)):
                fits[k] = next(search, fits[k])
    best = int(np.argmin([fit.cost for fit in fits]))
    fit, idle = fits[best], 0
    for step, better in zip(range(budget), searches[best], strict=False):
        progress(step / budget, "Fitting sensor noise")
        gain, fit = likelihood.samples * (fit.cost - better.cost), better
        # A model that misses the data is that much less certain, so steps this short no longer matter.
        enough = _SHORT_STEP**2 * parameter_count(fit.spectral_factor) * (dispersion(likelihood, fit) - 1.0)
        if (idle := (idle + 1) * (gain < enough)) == 2:
            break
    return fit


def _search(
    likelihood: Whittle, start: System, variances: Array, least: float, settled: float, progress: Progress
) -> Iterator[NoisyFit]:
    """The start, and then each improvement until the likelihood has settled."""
    system = input_normal(stabilise(start, likelihood.samples))
    fit = NoisyFit(system, variances, likelihood.cost(system, variances))
    yield fit
    low_rank = start.shape[1] < start.shape[0]

    def linearise(fit: NoisyFit) -> Trial[NoisyFit]:
        gradient, hessian = likelihood.derivatives(fit.spectral_factor, fit.variances, progress)
        size = parameter_count(fit.spectral_factor)
        # Noise variances take relative steps, which keeps them positive. At full rank they are fixed.
        scales = np.concatenate([np.ones(size), fit.variances * low_rank])
        gradient, hessian = gradient * scales, hessian * np.outer(scales, scales)
        weights = 1.0 + 1e-3 * np.diag(hessian)

        def trial(damping: float) -> tuple[NoisyFit, float]:
            progress(0.0, "Fitting sensor noise")
            try:
                # scipy's factorisation holds the GIL, which stalls the window for a large model.
                root = np.linalg.cholesky(hessian + np.diag(damping * weights))
                step = -cho_solve((root.T, False), gradient, check_finite=False)
                system = stabilise(perturb(fit.spectral_factor, step[:size]), likelihood.samples)
            except np.linalg.LinAlgError:
                return fit, np.inf
            variances = np.maximum(fit.variances * np.clip(1.0 + step[size:], 0.1, 10.0), least**2)
            cost = likelihood.cost(system, variances)
            return NoisyFit(input_normal(system), variances, cost) if cost < fit.cost else fit, cost

        return trial

    schedule = Schedule(
        settled / likelihood.samples,
        1e-4,
        attempts=12,
        damping=1e-2,
        increase=6.0,
        decrease=6.0,
        least_damping=1e-7,
    )
    yield from (better for better, _ in descend(fit, fit.cost, linearise, schedule))


def dispersion(likelihood: Whittle, fit: NoisyFit) -> float:
    """The misfit as a multiple of what sampling error would leave; 1 unless it is significantly more."""
    channels, rank = fit.spectral_factor.shape
    saturated = (likelihood.lags + 0.5) * channels**2
    freedom = max(
        saturated - (channels + rank) * fit.spectral_factor.order - channels * rank, 0.25 * saturated
    )
    excess = fit.cost * likelihood.samples
    return float(excess / freedom) if excess > chance_limit(freedom, MODEL_MISFIT_DEVIATIONS) else 1.0


def perturbed_models(
    likelihood: Whittle, fit: NoisyFit, noisy: bool, inflation: float = 1.0, progress: Progress = silent
) -> tuple[tuple[System, ...], Array]:
    """W after a small step along each independent direction of its error, and the variances' errors.

    With ``noisy``, the noise levels count as unknown, and one more direction is the step towards the
    likelihood's maximum: the bias of an estimate that has not been refined. A model with many
    parameters gets random directions with the same covariance, and a very large one gets none.
    """
    system = input_normal(fit.spectral_factor)
    size = parameter_count(system)
    if size > _MOST_PARAMETERS:
        return (), np.full(len(fit.variances), np.nan)
    gradient, hessian = likelihood.derivatives(system, fit.variances, progress)
    check_cancelled()
    kept = slice(None if noisy else size)
    # A weak prior bounds the directions that change nothing, such as a rotation of the noise sources.
    noise_bound = np.maximum(fit.variances.max(), 1e-12)
    scales = np.concatenate([np.ones(size), np.full(len(fit.variances), noise_bound)])[kept]
    information = hessian[kept, kept] * np.outer(scales, scales) * likelihood.samples / 2.0
    information += np.diag(1.0 + 1e-11 * np.diag(information))
    try:
        root = _cholesky(information)
    except np.linalg.LinAlgError:
        return (), np.full(len(fit.variances), np.nan)
    check_cancelled()
    most = _MOST_DIRECTIONS if system.order <= 20 else _MOST_DIRECTIONS // 2
    steps = independent_steps(root, most) * np.sqrt(inflation)
    check_cancelled()
    errors = np.zeros(len(fit.variances))
    if noisy:
        errors = np.linalg.norm(np.linalg.inv(root[size:, size:]), axis=1) * noise_bound * np.sqrt(inflation)
        steps = np.vstack([steps, -cho_solve((root, False), gradient * scales) * likelihood.samples / 2.0])
    return tuple(perturb(system, PERTURBATION_STEP * step[:size]) for step in steps), errors


def _cholesky(matrix: Array, block: int = 256) -> Array:
    """The upper triangular R with ``RᵀR = matrix``, in steps short enough to be cancelled between."""
    root = np.zeros_like(matrix)
    for start in range(0, len(matrix), block):
        check_cancelled()
        here, stop = slice(start, start + block), start + block
        rest = matrix[here, start:] - root[:start, here].T @ root[:start, start:]
        corner = np.linalg.cholesky(rest[:, :block])
        root[here, here] = corner.T
        root[here, stop:] = solve_triangular(corner, rest[:, block:], lower=True, check_finite=False)
    return root
