"""The last stage: the finished model meets its record again."""

from collections.abc import Sequence
from dataclasses import replace

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.results.excerpt import Excerpt, HeldOut
from lowrank_gui.core.results.identification import Identification


def with_checks(model: Identification, y: Array, u: Array | None, starts: Sequence[int]) -> Identification:
    """The model with an excerpt of its record, on which each verdict is checked when first asked for."""
    return replace(model, held_out=HeldOut(Excerpt.of(y, u, starts)))
