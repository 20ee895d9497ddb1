"""A block's continuous-time equivalent, with a dead time that allows for the estimate's errors.

An estimate's impulse response is never exactly zero during a dead time. It spends a ring of poles around
z = 0 on it, which would pass into s as so many fast modes. Terms that the errors cannot tell from zero
are therefore taken as zero, and the states that only made them are dropped.
"""

import math
from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.continuous import CONTINUOUS_ERROR, Continuous, to_continuous
from lowrank_gui.core.lti.delayed import delay_free, entry_delays, with_delays
from lowrank_gui.core.lti.onset import Onset, nonzero_terms, without_onset
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.time_domain import impulse_response
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.forward import forward_block
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.time_response import impulse_errors
from lowrank_gui.core.tolerances import HANKEL_TOLERANCE, ONSET_DEVIATIONS
from lowrank_gui.core.wording.continuous import not_causal

_FAINT_TERM = 0.04
"""A term below this share of the largest is no start, however sure: a misfit leaves as much."""
_LARGE_TERM = 0.2
"""A poorly known term above this share is a doubt, which the bands show, and no dead time."""
_TRACE = 0.005
"""An estimate's entry keeps traces of the other entries' poles. States below this share of its gain are
dropped, if they are also within its errors."""
_MOST_TRIMMED = 12
"""Above this order the weak states are a structure's modes, and the form is not read by eye anyway."""
_SLACK = 0.002
"""A fraction of a sample of dead time is not reported if leaving it out moves the step by less than this."""


def equivalent(
    model: PartitionedFactor, block: str, entry: tuple[int, int] | None = None, progress: Progress = silent
) -> Continuous:
    """Of a block or one entry of it. Raises ``LowRankError`` with the reason if there is none."""
    return model.remember(("continuous", block, entry), lambda: _equivalent(model, block, entry, progress))


def entry_of(system: System, entry: tuple[int, int]) -> System:
    """One entry on its own states. It is exactly zero if it is round-off beside the others."""
    row, column = entry
    if not (0 <= row < system.shape[0] and 0 <= column < system.shape[1]):
        raise LowRankError("A {} × {} block has no entry {}.".format(*system.shape, entry), "model")
    system, delay = delay_free(system), int(entry_delays(system)[entry])
    left, right = equilibrate(system)
    level = minimal(system.scaled(left, right).rows([row]).columns([column]), scale=1.0)
    if not level.order and abs(level.D[0, 0]) < HANKEL_TOLERANCE:
        return System.gain(0.0)
    return with_delays(level.scaled(1.0 / (left[row] * right[column])), [delay])


def entry_dead_time(
    model: PartitionedFactor, block: str, entry: tuple[int, int], progress: Progress
) -> float:
    """In seconds: the equivalent's, or where there is none, the time of the first sure response."""
    try:
        return float(equivalent(model, block, entry, progress).dead_times[0, 0])
    except LowRankError:
        system, delays, errors = _taken_apart(model, block, entry, progress)
        onset = Onset.of(significant_terms(system, errors))
        return float((onset.entries + delays)[0, 0] - system.advance) * model.dt


def _taken_apart(
    model: PartitionedFactor, block: str, entry: tuple[int, int] | None, progress: Progress
) -> tuple[System, Array, Array | None]:
    """The block or entry without the dead times that it holds apart, those in samples, and its errors."""
    whole = forward_block(model, block)
    system, delays = delay_free(whole), entry_delays(whole)
    errors = impulse_errors(model, block, system.order + 1, progress)
    if entry is not None:
        system, at = entry_of(system, entry), np.s_[..., entry[0] : entry[0] + 1, entry[1] : entry[1] + 1]
        delays, errors = delays[at], None if errors is None else errors[at]
    # The last sample of each input's dead time goes back in, since the response may start within it.
    spare = (delays.min(axis=0) > 0).astype(int)
    if spare.any():
        late = with_delays(system, inputs=spare.tolist())
        system, delays = System(late.A, late.B, late.C, late.D), delays - spare
        if errors is not None:
            errors = np.pad(errors, ((1, int(spare.sum()) - 1), (0, 0), (0, 0)), mode="edge")
    return system, delays, errors


def _equivalent(
    model: PartitionedFactor, block: str, entry: tuple[int, int] | None, progress: Progress
) -> Continuous:
    system, delays, errors = _taken_apart(model, block, entry, progress)
    outputs, inputs = model.labels(block)
    if entry is not None:
        outputs, inputs = (outputs[entry[0]],), (inputs[entry[1]],)
    found = None if errors is None or system.advance else _allowing_for(errors, system, model.dt)
    found = found or to_continuous(system, model.dt)
    dead_times = found.dead_times + delays * model.dt
    if (early := -math.ceil(dead_times.min() / model.dt - 1e-6)) > 0:
        raise LowRankError(not_causal(early), "model", "no-continuous")
    return replace(found, dead_times=dead_times, outputs=outputs, inputs=inputs)


def significant_terms(system: System, errors: Array | None) -> Array:
    """Which terms of the impulse response are surely not zero, for as many terms as ``errors`` has."""
    exact = nonzero_terms(system)
    if errors is None:
        return exact
    terms = np.abs(impulse_response(system, len(exact)))
    share = terms / np.maximum(terms.max(axis=0), 1e-300)
    sure = (terms > ONSET_DEVIATIONS * errors[: len(exact)]) & (share > _FAINT_TERM)
    return np.asarray(exact & (sure | (share > _LARGE_TERM)))


def _allowing_for(errors: Array, system: System, dt: float) -> Continuous | None:
    """The equivalent without what the errors could have made, or None if that has none."""
    exact, onset = Onset.of(nonzero_terms(system)), Onset.of(significant_terms(system, errors))
    left, right = equilibrate(system)
    level, errors = system.scaled(left, right), errors * left[:, None] * right
    reduced = without_onset(level, onset)
    if not np.array_equal(exact.entries, onset.entries):
        noise = ONSET_DEVIATIONS * float(errors[: onset.entries.max()].max())
        peak = np.abs(reduced.response(np.linspace(0.01, np.pi, 64))).max()
        reduced = minimal(reduced, tol=min(noise / peak, CONTINUOUS_ERROR))
        if reduced.order >= minimal(without_onset(system, exact)).order:
            # The response only starts slowly. All that is taken as zero is a direct term.
            onset = Onset(exact.outputs, np.maximum(exact.inputs, np.minimum(onset.inputs, 1)))
            reduced = without_onset(level, onset)
    if system.shape == (1, 1) and 0 < system.order <= _MOST_TRIMMED:
        share = ONSET_DEVIATIONS * errors.max() / np.abs(level.impulse(len(errors))).max()
        reduced = minimal(reduced, tol=float(np.clip(share, HANKEL_TOLERANCE, _TRACE)))
    try:
        found = to_continuous(reduced.scaled(1.0 / left, 1.0 / right), dt, onset, _SLACK)
    except LowRankError:
        return None
    return _with_gain_of(system, found) if system.shape == (1, 1) else found


def _with_gain_of(whole: System, found: Continuous) -> Continuous:
    """Dropping states moves the static gain a little. A large move means that the gain is about zero."""
    wanted, gain = float(whole.at(1.0).real[0, 0]), float(found.matrices.at(0.0).real[0, 0])
    near = abs(wanted - gain) < CONTINUOUS_ERROR * abs(gain)
    return replace(found, matrices=found.matrices.scaled(wanted / gain)) if near else found
