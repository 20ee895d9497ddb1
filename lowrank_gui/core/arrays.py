"""The array type, and array functions that several parts of the core share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
"""A real or complex array. Docstrings give the shape."""


def triangle(matrix: Array) -> Array:
    """R of the QR factorisation, so that ``RᴴR = matrixᴴ matrix``. A stack of matrices gives a stack."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def where(flags: ArrayLike) -> tuple[int, ...]:
    """The indexes that are set, as plain ints."""
    return tuple(np.flatnonzero(flags).tolist())
