"""From the entries of a design to state space and its true model, and back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_fraction
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.roots import MARGIN, roots, zero_structure
from lowrank_gui.core.lti.system import System, beside
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.designs.design import Design, Matrix
from lowrank_gui.core.simulation.designs.entry import Entry, Point, polynomial, without
from lowrank_gui.core.simulation.simulate import noise_levels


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


def hidden_factor(design: Design) -> Hidden:
    found = roots(realise(design.W))
    return Hidden(found.zeros[np.abs(found.zeros) > 1.0 + MARGIN], found.delays)


@lru_cache(maxsize=8)
def true_model(design: Design) -> Model:
    W, response = design.systems()
    _check_rank(design, W)
    model = Model.of(
        W,
        y1=design.y1,
        names=design.names,
        input_response=response,
        input_names=design.input_names,
        noise=noise_levels(W, response, design.snr_db, design.excitation, design.input_variance),
        means=np.array(design.means or np.zeros(len(design.W))),
    )
    # Reflecting a shared zero can land it on a pole, which leaves a state to spare.
    return replace(model, spectral_factor=minimal(model.spectral_factor))


def _check_rank(design: Design, W: System) -> None:
    for name, row in zip(design.names, design.W, strict=True):
        if all(entry.gain == 0 for entry in row):
            raise LowRankError(f"No noise reaches {name}: its row of W is zero. Give it a gain.", "model")
    rank = zero_structure(W.rows(design.y1))[2]
    if rank < design.rank:
        raise LowRankError(
            f"W1, the first {design.rank} rows of W, has rank {rank}, so these channels cannot be y1. "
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
