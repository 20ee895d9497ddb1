"""Where a square response surely has zeros outside the unit circle, whatever its order.

Each output gets a long ARX model A y = B x, whose length is chosen on held-out stretches. With w = 1/z,
the outside zeros are those of det B(w) in the unit disc. If det B is far from 0 all along a contour, in
standard errors, every response that the data allow has as many zeros within it (Rouché's theorem).
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.held_out.basis import filter_bank, filtered, lag_poles
from lowrank_gui.core.numerics.held_out.folds import FOLDS, Folds, Samples
from lowrank_gui.core.tolerances import CONTOUR_DEVIATIONS, DELAY_DEVIATIONS

_LENGTHS = (2, 3, 4, 5, 6, 7, 9, 12, 16, 22, 32, 48)
_MOST_COLUMNS = 400
_MOST_POLES, _FAST = 4, 0.2
_ROWS_PER_COLUMN = 6
_TURN = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)
_SERIES_RADIUS, _SERIES_TERMS = 0.85, 128
_SIZES = (0.15, 0.3, 0.45, 0.6, 0.75, 0.9)


class Determinant:
    """det B(w), with its errors. ``delay`` leading terms of its series pass for zero, and are taken off.

    The first filters have the model's ``slow`` poles, so a right model needs few more coefficients than its
    own. An error is the larger of least squares' own and the scatter of fits that each leave a stretch out.
    """

    def __init__(self, samples: Samples, slow: Sequence[complex] = ()) -> None:
        size = samples.sources.shape[1]
        affordable = min(
            _MOST_COLUMNS // (2 * size), samples.measured.sum() // (_ROWS_PER_COLUMN * (size + 1))
        )
        lengths = [n for n in _LENGTHS if n <= min(affordable, samples.reach)] or [2]
        poles = sorted((pole for pole in slow if abs(pole) > _FAST), key=abs, reverse=True)
        poles = poles[: min(_MOST_POLES, lengths[-1] // 4)]
        poles += lag_poles(lengths[-1] - sum(1 + bool(pole.imag) for pole in poles), samples.targets)
        self._bank, rows = filter_bank(poles), samples.rows(lengths[-1])
        pasts = filtered(self._bank, samples.sources), filtered(filter_bank(poles, False), samples.targets)
        folds = Folds(np.hstack([*(p[rows].reshape(len(rows), -1) for p in pasts), samples.targets[rows]]))
        places = np.arange(2 * size * lengths[-1]).reshape(2 * size, -1)
        self._fits = [
            _fit_row(folds, places[[*range(size), size + k]], places.size + k, lengths) for k in range(size)
        ]
        circle = _SERIES_RADIUS * np.exp(2j * np.pi * np.arange(_SERIES_TERMS) / _SERIES_TERMS)
        terms = np.fft.fft(self._raw(circle))[:, : _SERIES_TERMS // 2].real / _SERIES_TERMS
        self.delay = int(np.argmax(_deviations(terms) > DELAY_DEVIATIONS))
        self._leading = terms[:, : self.delay] / _SERIES_RADIUS ** np.arange(self.delay)

    def has_zero_near(self, w: complex) -> bool:
        """Whether a contour around w, clear of the origin and within the disc, surely holds a zero."""
        steps = [abs(w) * size * _TURN for size in _SIZES]
        return any(self._windings([(w + s) / (1 + np.conj(w) * s) for s in steps], self.delay))

    def zeros_within(self, radius: float) -> int:
        """The zeros and samples of delay in the least sure circle beyond this radius. 0 if there is none."""
        circles = [(radius + (1.0 - radius) * size) * _TURN for size in _SIZES]
        return next(
            (count + self.delay for count in self._windings(circles, self.delay) if count is not None), 0
        )

    def _windings(self, contours: Sequence[Array], delay: int) -> list[int | None]:
        """The count of zeros within each contour, or None where the determinant could vanish on it."""
        points = np.concatenate(contours)
        values = (self._raw(points) - self._leading @ points ** np.arange(delay)[:, None]) / points**delay
        sure = (_deviations(values) > CONTOUR_DEVIATIONS).reshape(len(contours), -1).all(axis=1)
        centre = values[0].reshape(len(contours), -1)
        turns = np.angle(np.roll(centre, -1, axis=1) / centre).sum(axis=1) / (2 * np.pi)
        return [round(count) if known else None for count, known in zip(turns, np.ravel(sure), strict=True)]

    def _raw(self, points: Array) -> Array:
        """Rows: the value; its change with each stretch left out; and along each direction of the error."""
        filters = self._bank.at(1.0 / points)[:, :, 0].T
        # Each row of B, as (value and changes, points, inputs).
        rows = [np.tensordot(fit, filters[: fit.shape[2]], 1).transpose(0, 2, 1) for fit in self._fits]
        matrix = np.stack([row[0] for row in rows], axis=1)
        value = np.linalg.det(matrix)
        cofactors = value[:, None, None] * np.linalg.pinv(matrix, 1e-15).transpose(0, 2, 1)
        changes = [np.sum(row[1:] * cofactors[:, k], axis=2) for k, row in enumerate(rows)]
        return np.vstack([value, sum(one[:FOLDS] for one in changes), *(one[FOLDS:] for one in changes)])


def _fit_row(folds: Folds, places: Array, target: int, lengths: Sequence[int]) -> Array:
    """One row of B and its changes, as (1 + folds + directions, inputs, filters).

    It is one step longer than the held-out errors ask for. The ridge is a prior of unit variance on each
    coefficient, which bounds the response in bands that the input does not reach.
    """
    targets = np.array([target])
    errors = [folds.errors(places[:, :length].ravel(), targets).sum() / folds.rows for length in lengths]
    length, variance = lengths[min(int(np.argmin(errors)) + 1, len(lengths) - 1)], min(errors)
    regressors, count = places[:, :length].ravel(), (len(places) - 1) * length
    theta = folds.fit(regressors, targets, variance)[:, :count, 0]
    values, vectors = np.linalg.eigh(folds.whole[regressors[:, None], regressors])
    directions = (vectors[:count] / np.sqrt(np.maximum(values, 0.0) / variance + 1.0)).T
    scatter = (theta[:-1] - theta[:-1].mean(axis=0)) * np.sqrt((FOLDS - 1) / FOLDS)
    return np.vstack([theta[-1], scatter, directions]).reshape(-1, len(places) - 1, length)


def _deviations(values: Array) -> Array:
    """How many standard errors each value is from zero, for rows as ``Determinant._raw`` gives them."""
    scatter, formal = (np.linalg.norm(part, axis=0) for part in (values[1 : 1 + FOLDS], values[1 + FOLDS :]))
    return np.asarray(np.abs(values[0]) / np.maximum(np.maximum(scatter, formal), np.finfo(float).tiny))
