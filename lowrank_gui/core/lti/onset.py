"""The whole samples that pass before a system answers, and the system without them."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.reduction import equilibrate
from lowrank_gui.core.lti.system import System

ONSET_ROUND_OFF = 1e-8
"""A leading term of an impulse response below this share of the gain is round-off, so it is dead time."""


@dataclass(frozen=True, eq=False)
class Onset:
    """Entry (i, j) is silent for at least ``outputs[i] + inputs[j]`` samples."""

    outputs: Array
    inputs: Array

    @staticmethod
    def of(answers: Array) -> "Onset":
        """From a mask of the impulse response's terms that are not zero, samples × outputs × inputs."""
        return Onset.of_lags(np.where(answers.any(axis=0), answers.argmax(axis=0), np.inf))

    @staticmethod
    def of_lags(first: Array) -> "Onset":
        """From the first lag at which each entry answers, which is infinite if it never does."""
        inputs = _least(first, 0)
        return Onset(_least(first - inputs, 1), inputs)

    @property
    def entries(self) -> Array:
        return np.asarray(self.outputs[:, None] + self.inputs)


def _least(values: Array, axis: int) -> Array:
    """A row or column that never answers takes the least delay of the others."""
    least = values.min(axis=axis)
    known = np.isfinite(least)
    return np.asarray(np.where(known, least, least[known].min() if known.any() else 0), dtype=int)


def nonzero_terms(system: System) -> Array:
    """Which terms of the impulse response exceed round-off. An entry silent in all of these is zero."""
    with np.errstate(over="ignore", invalid="ignore"):
        terms = np.abs(system.scaled(*equilibrate(system)).impulse(system.order + 1))
    # An unstable system's late terms would make its early ones look like round-off.
    return np.asarray(terms > ONSET_ROUND_OFF * min(1.0, float(np.nanmax(terms, initial=0.0))))


def without_onset(system: System, onset: Onset) -> System:
    """The system with each entry's response moved earlier by its onset, on the same states.

    Terms that would fall before time zero are dropped.
    """
    lags = onset.entries
    direct = np.take_along_axis(system.impulse(int(lags.max()) + 1), lags[None], axis=0)[0]
    forcing, outputs = system.B.copy(), system.C.copy()
    for k in range(int(lags.max())):
        forcing[:, onset.inputs > k] = system.A @ forcing[:, onset.inputs > k]
        outputs[onset.outputs > k] = outputs[onset.outputs > k] @ system.A
    return System(system.A, forcing, outputs, direct)
