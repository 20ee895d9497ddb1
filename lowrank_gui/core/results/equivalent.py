"""A block's continuous-time equivalent, with a dead time that allows for the estimate's errors.

An estimate's impulse response is never exactly zero during a dead time. It spends a ring of poles around
z = 0 on it, which would pass into s as so many fast modes. Terms that the errors cannot tell from zero
are therefore taken as zero, and the states that only made them are dropped.
"""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.continuous import CONTINUOUS_ERROR, Continuous, to_continuous
from lowrank_gui.core.lti.onset import Onset, nonzero_terms, without_onset
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.time_domain import impulse_response
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.time_response import impulse_errors
from lowrank_gui.core.tolerances import HANKEL_TOLERANCE, ONSET_DEVIATIONS

_FAINT_TERM = 0.04
"""A term below this share of the largest is no start, however sure: a misfit leaves as much."""
_LARGE_TERM = 0.2
"""A poorly known term above this share is a doubt, which the bands show, and no dead time."""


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
    left, right = equilibrate(system)
    level = minimal(system.scaled(left, right).rows([row]).columns([column]), scale=1.0)
    if not level.order and abs(level.D[0, 0]) < HANKEL_TOLERANCE:
        return System.gain(0.0)
    return level.scaled(1.0 / (left[row] * right[column]))


def entry_dead_time(
    model: PartitionedFactor, block: str, entry: tuple[int, int], progress: Progress
) -> float:
    """In seconds: the equivalent's, or where there is none, the time of the first sure response."""
    try:
        return float(equivalent(model, block, entry, progress).dead_times[0, 0])
    except LowRankError:
        system, errors = _with_errors(model, block, entry, progress)
        return float(Onset.of(significant_terms(system, errors)).entries[0, 0] - system.advance) * model.dt


def _with_errors(
    model: PartitionedFactor, block: str, entry: tuple[int, int] | None, progress: Progress
) -> tuple[System, Array | None]:
    system = existing_block(model, block)
    errors = impulse_errors(model, block, system.order + 1, progress)
    if entry is None:
        return system, errors
    return entry_of(system, entry), None if errors is None else errors[:, [entry[0]]][:, :, [entry[1]]]


def _equivalent(
    model: PartitionedFactor, block: str, entry: tuple[int, int] | None, progress: Progress
) -> Continuous:
    (system, errors), (outputs, inputs) = _with_errors(model, block, entry, progress), model.labels(block)
    if entry is not None:
        outputs, inputs = (outputs[entry[0]],), (inputs[entry[1]],)
    found = None if errors is None or system.advance else _allowing_for(errors, system, model.dt)
    return replace(found or to_continuous(system, model.dt), outputs=outputs, inputs=inputs)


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
    """None if the errors hide no dead time, or if taking it out simplifies nothing."""
    exact, onset = Onset.of(nonzero_terms(system)), Onset.of(significant_terms(system, errors))
    if np.array_equal(exact.entries, onset.entries):
        return None
    left, right = equilibrate(system)
    shifted = without_onset(system.scaled(left, right), onset)
    noise = ONSET_DEVIATIONS * float((errors * left[:, None] * right)[: onset.entries.max()].max())
    peak = np.abs(shifted.response(np.linspace(0.01, np.pi, 64))).max()
    reduced = minimal(shifted, tol=min(noise / peak, CONTINUOUS_ERROR))
    if reduced.order >= minimal(without_onset(system, exact)).order:
        # The response only starts slowly. All that is taken as zero is a direct term.
        onset = Onset(exact.outputs, np.maximum(exact.inputs, np.minimum(onset.inputs, 1)))
        reduced = without_onset(system.scaled(left, right), onset)
    try:
        return to_continuous(reduced.scaled(1.0 / left, 1.0 / right), dt, onset)
    except LowRankError:
        return None
