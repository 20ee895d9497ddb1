"""Welch's (1967) averaged periodogram, scaled to compare with ``W W*``."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import ONE_RUN, bridge_gaps, present_means, run_slices
from lowrank_gui.core.progress import Progress, silent

_MOST_VALUES = 1 << 22


@dataclass(frozen=True, eq=False)
class Spectra:
    """The spectral density (frequencies × channels × channels) at ``omega`` in rad/sample."""

    omega: Array
    density: Array
    segments: int

    def relation(self, y1: Sequence[int], y2: Sequence[int]) -> Array:
        """``Φ21 Φ11⁻¹``, as frequencies × len(y2) × len(y1)."""
        scales = np.sqrt(np.einsum("fii->i", self.density).real)[list(y1)]
        scales[scales == 0.0] = 1.0
        columns = self.density[:, :, list(y1)] / scales
        inverse = np.linalg.pinv(columns[:, list(y1)] / scales[:, None], hermitian=True)
        return np.asarray(columns[:, list(y2)] @ inverse / scales)


def welch(
    values: Array, length: int | None = None, progress: Progress = silent, starts: Sequence[int] = ONE_RUN
) -> Spectra:
    """Welch's average over half-overlapping Hann segments of ``length`` samples, without ω = 0.

    By default there are enough segments for the estimate to have full rank, if the record allows it.
    Segments lie within runs. Gaps are bridged by straight lines, which blurs a relation: for a ``Series``
    use ``moments.completed``.
    """
    samples, channels = values.shape
    if length is None:
        longest = min(samples / max(8, channels + 1), 12 * np.sqrt(samples), _MOST_VALUES / channels**2, 4096)
        length = 2 ** int(np.log2(max(longest, 8)))
    runs = [values[run] for run in run_slices(starts, samples)]
    sizes = np.sort([len(run) for run in runs])
    length = min(length, int(sizes[np.searchsorted(np.cumsum(sizes), samples / 2)]))
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    density = np.zeros((length // 2, channels, channels), dtype=complex)
    batch = max(1, _MOST_VALUES // (4 * length * channels))
    count = 0
    for run in (run for run in runs if len(run) >= length):
        if np.isnan(run).any():
            run = np.nan_to_num(np.column_stack([bridge_gaps(column) for column in run.T]))
        segments, means = sliding_window_view(run, length, axis=0)[:: max(1, length // 2)], present_means(run)
        for start in range(0, len(segments), batch):
            progress((count + start) * length / (2 * samples), "Averaging spectra")
            transform = np.fft.rfft((segments[start : start + batch] - means[:, None]) * window).T[1:]
            density += transform @ transform.conj().transpose(0, 2, 1)
        count += len(segments)
    omega = 2.0 * np.pi * np.arange(1, length // 2 + 1) / length
    return Spectra(omega, density / (count * np.sum(window**2)), count)
