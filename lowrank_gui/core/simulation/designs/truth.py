"""From the entries of a design to state space and its true model, and back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_fraction
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.roots import roots, zero_structure
from lowrank_gui.core.lti.system import System, beside
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.designs.entry import Entry, Matrix, Point, polynomial, without
from lowrank_gui.core.tolerances import CIRCLE_MARGIN


@dataclass(frozen=True, eq=False)
class Hidden:
    """The inner factor Q of a designed W = G Q. Q e is white too, so no data can tell W from G."""

    zeros: Array
    """The zeros outside the unit circle that all channels share."""
    delays: int

    def __bool__(self) -> bool:
        return bool(len(self.zeros) or self.delays)


@lru_cache(maxsize=8)
def realise(matrix: Matrix) -> System:
    """A minimal realisation of a matrix of entries."""
    return minimal(beside([_column(entries) for entries in zip(*matrix, strict=True)]))


def entries_of(system: System) -> Matrix:
    outputs, inputs = system.shape
    return tuple(
        tuple(Entry.from_coefficients(*entry_polynomials(system, i, j)) for j in range(inputs))
        for i in range(outputs)
    )


def hidden_factor(W: Matrix) -> Hidden:
    found = roots(realise(W))
    return Hidden(found.zeros[np.abs(found.zeros) > 1.0 + CIRCLE_MARGIN], found.delays)


def minimum_phase_model(entries: Matrix) -> Model:
    """The model that exact data from this W reveal, with its first rows as y1."""
    W = realise(entries)
    _check_rank(entries, W)
    model = Model.of(W)
    # A reflected zero can cancel a pole, so the factor may not be minimal.
    return replace(model, spectral_factor=minimal(model.spectral_factor))


def _check_rank(entries: Matrix, W: System) -> None:
    for name, row in zip(default_names(len(entries)), entries, strict=True):
        if all(entry.gain == 0 for entry in row):
            raise LowRankError(f"No noise reaches {name}: its row of W is zero. Give it a gain.", "model")
    sources = W.shape[1]
    rank = zero_structure(W.rows(range(sources)))[2]
    if rank < sources:
        raise LowRankError(
            f"W1, the first {sources} rows of W, has rank {rank}, so these channels cannot be y1. "
            "Change one of their entries, or lower m.",
            "model",
        )


def _column(entries: Sequence[Entry]) -> System:
    """One column over its least common denominator, so that a shared pole is one state."""
    common: list[Point] = []
    for entry in entries:
        common += without(entry.poles, common)
    numerators = [np.convolve(entry.numerator, polynomial(without(common, entry.poles))) for entry in entries]
    length = max(map(len, numerators))
    row = np.array([np.pad(numerator, (0, length - len(numerator))) for numerator in numerators]).T
    return from_fraction(polynomial(common)[:, None, None], row[:, None, :]).T
