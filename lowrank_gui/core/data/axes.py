"""The leading principal axes of a large table, at a cost that is linear in its rows and in its columns.

A table with a short side goes through its Gram matrix, and any other through subspace iteration (Halko,
Martinsson and Tropp, 2011). The products are taken in pieces short enough to be cancelled between.
"""

from collections.abc import Iterator

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled

_SHORT_SIDE = 320
_PIECE_WORK = 2e8
_SPARE_AXES, _SWEEPS = 10, 4


def _pieces(rows: int, work_per_row: int) -> Iterator[slice]:
    step = max(16, int(_PIECE_WORK / max(1, work_per_row)))
    for start in range(0, rows, step):
        check_cancelled()
        yield slice(start, start + step)


def product(left: Array, right: Array) -> Array:
    """``left @ right``, for a tall ``left``."""
    result = np.empty((len(left), right.shape[1]))
    for rows in _pieces(len(left), right.size):
        result[rows] = left[rows] @ right
    return result


def cross_product(left: Array, right: Array) -> Array:
    """``leftᵀ right``, for two tall tables."""
    result = np.zeros((left.shape[1], right.shape[1]))
    for rows in _pieces(len(left), result.size):
        result += left[rows].T @ right[rows]
    return result


def leading_axes(values: Array, count: int) -> tuple[Array, Array]:
    """The ``count`` largest eigenvalues of ``valuesᵀ values / samples``, and their vectors as columns."""
    samples, channels = values.shape
    if channels <= min(samples, _SHORT_SIDE):
        powers, axes = np.linalg.eigh(cross_product(values, values) / samples)
        return np.maximum(powers[::-1][:count], 0.0), axes[:, ::-1][:, :count]
    if samples <= _SHORT_SIDE:
        basis = np.linalg.eigh(cross_product(values.T, values.T))[1][:, -count:]
    else:
        axes = np.random.default_rng(0).standard_normal((channels, count + _SPARE_AXES))
        for _ in range(_SWEEPS):
            axes = np.linalg.qr(cross_product(values, product(values, axes)))[0]
        basis = np.linalg.qr(product(values, axes))[0]
    axes, sizes, _ = np.linalg.svd(cross_product(values, basis), full_matrices=False)
    return sizes[:count] ** 2 / samples, axes[:, :count]
