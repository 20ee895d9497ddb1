"""The size of each source: how far its spectral eigenvalue stands above those that follow."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.factor_analysis import Spectrum
from lowrank_gui.core.tolerances import DECIBEL_DOUBT, NEGLIGIBLE_DECIBELS


class Sizes:
    """Ratios in decibels, averaged over frequency in power or in decibels, whichever gives more.

    The first sees a signal that fills a narrow band, and the second a relation that fails in one.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        values, weights = spectrum.eigenvalues, spectrum.weights
        rest = np.cumsum(values[:, ::-1], axis=1)[:, -2::-1] / np.arange(spectrum.channels - 1, 0, -1)

        def above(lower: Array) -> Array:
            in_power = np.log10(weights @ values[:, :-1] / (weights @ lower))
            return 10.0 * np.array([in_power, weights @ np.log10(values[:, :-1] / lower)])

        # Channels that are loud in different bands give small eigenvalues too, but no relation.
        loudness, small = weights * values.sum(axis=1), np.log10(spectrum.coherences[:, 1:])
        self.related = np.minimum(weights @ small, loudness @ small / loudness.sum()) < np.log10(0.5)
        self._gaps, self._heights = (
            above(values[:, 1:]) * self.related,
            above(rest).max(axis=0) * self.related,
        )

    def sufficient(self, below: int) -> list[int]:
        """The ranks below this one that leave, on average, only what is negligible."""
        return [rank for rank in range(1, below) if self._heights[rank - 1] >= NEGLIGIBLE_DECIBELS]

    def gap(self, rank: int) -> float:
        """From source ``rank`` to the next. Full rank has none."""
        return float(self._gaps[:, rank - 1].max()) if rank <= len(self.related) else 0.0

    def wide(self, rank: int) -> bool:
        """Whether the gap alone leaves no doubt.

        A full-rank system often has one weak source by chance, so a single relation needs both averages.
        """
        gap = float(self._gaps[:, -1].min()) if rank == len(self.related) else self.gap(rank)
        return gap >= NEGLIGIBLE_DECIBELS + DECIBEL_DOUBT
