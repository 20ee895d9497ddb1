"""Long impulse responses, how long to follow them, and the figures that an engineer reads from a step."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import Delayed, entry_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, SETTLED

MOST_SAMPLES = 200_000
_FEWEST_SAMPLES = 12


def impulse_response(system: System, samples: int) -> Array:
    """``System.impulse``, in about 2 √samples matrix products."""
    if isinstance(system, Delayed):
        terms = np.concatenate([impulse_response(system.core, samples), np.zeros((1, *system.shape))])
        lags = np.arange(samples)[:, None, None] - entry_delays(system) - system.advance
        return np.take_along_axis(terms, np.maximum(lags, -1), axis=0)
    (outputs, inputs), order = system.shape, system.order
    terms = np.zeros((samples, outputs, inputs))
    terms[:1] = system.D
    if not order or samples < 2:
        return terms
    length = int(np.sqrt(samples)) + 1
    early, state = np.empty((order, length, inputs)), system.B
    for k in range(length):
        early[:, k], state = state, system.A @ state
    leap, readout = np.linalg.matrix_power(system.A, length), system.C
    for start in range(1, samples, length):
        check_cancelled()
        part = (readout @ early.reshape(order, -1)).reshape(outputs, length, inputs).transpose(1, 0, 2)
        terms[start : start + length] = part[: samples - start]
        readout = readout @ leap
    return terms


def settles(poles: Array) -> bool:
    return bool(np.abs(poles).max(initial=0.0) < 1.0 - CIRCLE_MARGIN)


def horizon(system: System, poles: Array) -> int:
    """Samples enough for the slowest pole to fall to a thousandth, or the fastest to grow twentyfold."""
    rates = np.log(np.maximum(np.abs(poles), 1e-12))
    if rates.max(initial=-1.0) > CIRCLE_MARGIN:
        span = min(3.0 / rates.max(), 5000.0)
    else:
        decaying = rates[rates < -CIRCLE_MARGIN]
        span = -9.0 / decaying.max() if len(decaying) else 50.0
    return int(min(max(span + system.order + 1, _FEWEST_SAMPLES), MOST_SAMPLES))


@dataclass(frozen=True)
class StepShape:
    """Times are in samples from the first, and sizes are shares of the final value. NaN where undefined."""

    rise: float = np.nan
    """From 10 % to 90 % of the final value."""
    settling: float = np.nan
    overshoot: float = np.nan
    undershoot: float = np.nan


def step_shape(step: Array, final: float) -> StepShape:
    """The figures of one step response, with crossings placed between the samples.

    A response that returns to about zero has no rise, and settles within a share of its peak instead.
    """
    peak = float(np.abs(step).max())
    if not np.isfinite(final) or not peak:
        return StepShape()
    returns = abs(final) < SETTLED * peak
    gap = np.abs(step - final) / (peak if returns else abs(final))
    outside = np.flatnonzero(gap > SETTLED)
    settling = 0.0
    if len(outside):
        last = outside[-1]
        settling = last + _between(gap[last], gap[last + 1], SETTLED) if last + 1 < len(gap) else np.nan
    if returns:
        return StepShape(settling=float(settling))
    share = step / final
    rise = _first_crossing(share, 0.9) - _first_crossing(share, 0.1)
    return StepShape(rise, float(settling), max(0.0, float(share.max()) - 1), max(0.0, -float(share.min())))


def _first_crossing(share: Array, level: float) -> float:
    k = int(np.argmax(share >= level))
    if share[k] < level:
        return np.nan
    return k - 1 + _between(share[k - 1], share[k], level) if k else 0.0


def _between(before: float, after: float, level: float) -> float:
    return float((level - before) / (after - before))
