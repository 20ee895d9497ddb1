"""What an engineer reads from one entry's step response, and its form as a gain, a lag and a dead time."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg import eig

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.first_order import first_order_step, fit_first_order, sensitivities
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.time_domain import horizon, impulse_response, settles, step_shape
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.results.equivalent import entry_dead_time, entry_of, equivalent
from lowrank_gui.core.results.forward import doubtfully_unstable, forward_block, forward_copies
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, SETTLED, SURE_DEVIATIONS

Course = Literal["settles", "returns", "zero", "drifts", "grows"]

_MOST_TIME_CONSTANTS = 4
_FITTED_POINTS = 600
_BESIDE_ONE = 1.0 + 1e-15
"""Another entry may integrate, and z = 1 itself would then be singular."""
_LEAST_FIT = 50.0


@dataclass(frozen=True)
class ReducedForm:
    """``gain · exp(−s · dead_time) / (time_constant · s + 1)``, in seconds, with standard errors.

    ``fit`` is 100 (1 − ‖error‖ / ‖step − mean‖) against the whole model's step response, until it settles.
    """

    gain: float
    time_constant: float
    dead_time: float
    fit: float
    time_constant_error: float = 0.0
    dead_time_error: float = 0.0

    def step(self, time: Array) -> Array:
        return first_order_step(time, self.gain, self.time_constant, self.dead_time)


@dataclass(frozen=True)
class StepFigures:
    """Times are in seconds, and NaN stands where the response has no such figure.

    ``course`` is how it ends: it ``"settles"`` at the gain, ``"returns"`` to zero, is ``"zero"`` throughout,
    ``"drifts"`` with a pole on the unit circle, or ``"grows"``. ``overshoot`` and ``undershoot`` are shares
    of the gain. ``extrapolated`` says that it settles only after a time longer than the record.
    """

    course: Course
    gain: float = np.nan
    gain_error: float = 0.0
    time_constants: tuple[float, ...] = ()
    """Of the poles that make a visible part of the response, slowest first. A pair counts once."""
    dead_time: float = np.nan
    rise_time: float = np.nan
    settling_time: float = np.nan
    overshoot: float = np.nan
    undershoot: float = np.nan
    reduced: ReducedForm | None = None
    extrapolated: bool = False
    doubtful_poles: bool = False
    """Whether the estimate has unstable poles that the data are not sure of. Minor ones are left out."""

    @property
    def sure(self) -> bool:
        """Whether the gain is surely not zero. If not, what is measured against it means little."""
        return abs(self.gain) > SURE_DEVIATIONS * self.gain_error


def step_figures(
    model: PartitionedFactor, block: str, entry: tuple[int, int], progress: Progress = silent
) -> StepFigures:
    def compute() -> StepFigures:
        doubtful = model.remember(("doubtful poles", block), lambda: doubtfully_unstable(model, block))
        return replace(_figures(model, block, entry, progress), doubtful_poles=doubtful)

    return model.remember(("step figures", block, entry), compute)


def _figures(model: PartitionedFactor, block: str, entry: tuple[int, int], progress: Progress) -> StepFigures:
    whole, dt = forward_block(model, block), model.dt
    system = entry_of(whole, entry)
    core = delay_free(system)
    poles = np.linalg.eigvals(core.A)
    step = impulse_response(system, horizon(system, poles))[:, 0, 0].cumsum()
    if not np.any(step):
        return StepFigures("zero", 0.0)
    dead_time = entry_dead_time(model, block, entry, progress)
    peak = float(np.abs(step).max())
    # The time constants are those that the equivalent shows, which has no poles spent on dead time.
    with suppress(LowRankError):
        core = equivalent(model, block, entry, progress).sampled()
    lags = _time_constants(core, peak, dt)
    if not settles(poles):
        grows = np.abs(poles).max() > 1.0 + CIRCLE_MARGIN
        return StepFigures(
            "grows" if grows else "drifts", time_constants=lags * (not grows), dead_time=dead_time
        )
    gain, copies = float(system.at(1.0).real[0, 0]), forward_copies(model, block, progress)
    size = model.uncertainty.step if model.uncertainty else 1.0
    gains = model.remember(("perturbed gains", block), lambda: [_gain(copy) for copy in copies])
    error = float(np.linalg.norm([other[entry] - gain for other in gains])) / size
    shape = step_shape(step, gain)
    returns = abs(gain) < SETTLED * peak
    figures = StepFigures(
        "returns" if returns else "settles",
        gain,
        error,
        lags,
        dead_time,
        shape.rise * dt,
        max(shape.settling - system.advance, 0.0) * dt,
        shape.overshoot,
        shape.undershoot,
        extrapolated=not shape.settling <= (getattr(model, "samples", 0) or np.inf),
    )
    if returns or system.advance or abs(gain) < error or not shape.settling > 0:
        return figures
    length = min(len(step), int(shape.settling) + 4)
    others = [copy.rows(entry[:1]).columns(entry[1:]) for copy in copies if not copy.advance]
    return replace(figures, reduced=_reduced(step[:length], gain, others, size, dt))


def _gain(system: System) -> Array:
    check_cancelled()
    system = delay_free(system)
    return np.asarray(
        system.D + system.C @ np.linalg.solve(_BESIDE_ONE * np.eye(system.order) - system.A, system.B)
    )


def _time_constants(system: System, peak: float, dt: float) -> tuple[float, ...]:
    """Those of the decaying poles whose term in the step response starts above the settling band."""
    if not system.order:
        return ()
    poles, left, right = eig(system.A, left=True)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        residues = (system.C @ right)[0] * (left.conj().T @ system.B)[:, 0] / np.sum(left.conj() * right, 0)
        lags = -1.0 / np.log(np.abs(poles))
        visible = ~(np.abs(residues / (1.0 - poles)) < SETTLED * peak)
    # Poles that are gone within half a sample belong to the dead time.
    kept = visible & (poles.imag >= -1e-6) & (lags > 0.5) & (np.abs(poles) < 1.0 - CIRCLE_MARGIN)
    return tuple(sorted((lags[kept] * dt).tolist(), reverse=True)[:_MOST_TIME_CONSTANTS])


def _reduced(step: Array, gain: float, copies: list[System], size: float, dt: float) -> ReducedForm | None:
    """The gain is kept, so that the two forms end alike. None if the response is nothing like this form."""
    time = np.arange(0, len(step), max(1, len(step) // _FITTED_POINTS))
    share = step[time] / gain
    lag, dead_time = fit_first_order(time, share)
    missed = first_order_step(time, 1.0, lag, dead_time) - share
    fit = 100.0 * (1.0 - np.linalg.norm(missed) / np.linalg.norm(share - share.mean()))
    if not fit >= _LEAST_FIT:
        return None
    slopes = sensitivities(time, lag, dead_time) * [1.0, dead_time > 0]
    changes = [
        impulse_response(copy, len(step))[:, 0, 0].cumsum()[time] / _gain(copy)[0, 0] - share
        for copy in copies
    ]
    shifts = np.linalg.pinv(slopes) @ np.reshape(changes, (len(copies), len(time))).T
    errors = np.linalg.norm(shifts, axis=1) / size * dt
    return ReducedForm(gain, lag * dt, dead_time * dt, float(fit), float(errors[0]), float(errors[1]))
