"""Thinning of long traces that keeps every peak."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress, silent

_RATIO = 16
_BLOCK_VALUES = 1 << 18


@dataclass(frozen=True, eq=False)
class Envelope:
    """``levels[k]`` is the least and the greatest value in each run of 16ᵏ samples, each (runs, channels).

    Level 0 is the samples themselves, and the last level is the whole recording.
    """

    levels: tuple[tuple[Array, Array], ...]

    @classmethod
    def of(cls, values: Array, progress: Progress = silent) -> "Envelope":
        levels = [(values, values)]
        while len(levels[-1][0]) > 1:
            low, high = levels[-1]
            levels.append((_coarser(np.fmin, low, progress), _coarser(np.fmax, high, progress)))
        return cls(tuple(levels))

    def extent(self, channel: int) -> tuple[float, float]:
        low, high = self.levels[-1]
        return (float(low[0, channel]), float(high[0, channel])) if len(low) else (np.nan, np.nan)

    def trace(self, channels: list[int], start: float, stop: float, columns: int) -> tuple[Array, Array]:
        """Sample numbers (n,) and values (n, channels) that draw ``start`` to ``stop`` in ``columns`` pixels.

        The cost depends on the pixels, not on the samples. Runs start at multiples of their length, so
        that peaks do not shimmer while the view pans.
        """
        samples = len(self.levels[0][0])
        first, last = int(np.clip(start - 1, 0, samples)), int(np.clip(stop + 2, 0, samples))
        per_pixel = int((stop - start) / max(1, columns))
        if per_pixel < 3 or last <= first:
            return np.arange(first, last), self.levels[0][0][first:last, channels]
        level = min(int(np.log(per_pixel / 2) / np.log(_RATIO)), len(self.levels) - 1)
        size = _RATIO**level
        group = -(-per_pixel // size)
        begin, end = first // size // group * group, -(-last // (size * group)) * group
        low, high = (part[begin:end, channels] for part in self.levels[level])
        starts = np.arange(0, len(low), group)
        peaks = np.stack([np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)], axis=1)
        peaks[1::2] = peaks[1::2, ::-1].copy()  # Alternating the order halves the line drawn.
        middles = np.minimum((begin + starts + group / 2) * size, samples - 1)
        return np.repeat(middles, 2), peaks.reshape(-1, len(channels))


def _coarser(extreme: np.ufunc, values: Array, progress: Progress) -> Array:
    step = _RATIO * max(1, _BLOCK_VALUES // (_RATIO * max(1, values.shape[1])))
    parts = []
    for start in range(0, len(values), step):
        progress(start / len(values), "Drawing the traces")
        block = values[start : start + step]
        parts.append(extreme.reduceat(block, np.arange(0, len(block), _RATIO)))
    return np.concatenate(parts)
