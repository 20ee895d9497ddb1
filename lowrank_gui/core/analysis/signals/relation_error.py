"""The part of each prediction error that no source can explain.

A sample's innovation is large along as many directions as there are sources. Along the others it is
white, and as small as the sensor noise, for as long as the relations hold (the parity residual of fault
detection). How hard the sources drive the system hardly matters to it.
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.kalman import StateModel, filter_blocks
from lowrank_gui.core.numerics.recursions import multiply
from lowrank_gui.core.progress import Progress, silent


def relation_error(
    state: StateModel, sources: int, values: Array, starts: Sequence[int] = (0,), progress: Progress = silent
) -> tuple[Array, Array]:
    """Each sample's squared error, which is χ² under the model, and its degrees of freedom."""
    squares, freedom = np.empty(len(values)), np.empty(len(values))
    for block in filter_blocks(state, values, starts):
        progress(block.rows.stop / len(values), "Testing the relations")
        driven = np.linalg.svd(block.table.whiten)[0][:, :, ::-1][:, :, :sources].transpose(0, 2, 1)
        along = multiply(driven, block.steps, block.innovations)
        freedom[block.rows] = np.maximum((~np.isnan(values[block.rows])).sum(axis=1) - sources, 0)
        squares[block.rows] = np.maximum(block.surprise - (along**2).sum(axis=1), 0.0)
    return squares * (freedom > 0), freedom


def moving_sum(values: Array, window: int) -> Array:
    """The sum of each value and those before it. Differences of a running total would lose small values."""
    return np.convolve(values, np.ones(window))[: len(values)]
