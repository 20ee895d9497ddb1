"""How sample numbers are shown as time."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.recording import Recording
from lowrank_gui.core.timing import DAY

_UNITS = (("days", DAY, 10), ("h", 3600.0, 5), ("s", 1.0, 0.1), ("ms", 1e-3, 0.1), ("µs", 1e-6, 0))
"""Name, seconds, and how many of the unit a recording must span to be shown in it."""


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Sample k is at ``k * step``, evenly, as the identification takes it. ``dates`` label the samples."""

    label: str
    step: float = 1.0
    dates: Array | None = None

    @classmethod
    def of(cls, recording: Recording) -> "TimeAxis":
        length = recording.samples * recording.dt
        if recording.dated and recording.dt >= 1:
            return cls("Date", dates=recording.times)
        if not recording.dt_known:
            return cls("Sample")
        name, seconds, _ = next(unit for unit in _UNITS if length >= unit[1] * unit[2])
        return cls(f"Time ({name})", recording.dt / seconds)

    def ticks(self, left: float, right: float, most: int) -> list[tuple[float, str]] | None:
        """Dates at round sample numbers, or ``None`` where plain numbers serve."""
        if self.dates is None:
            return None
        spacing = 2 ** max(0, int(np.ceil(np.log2(max(1.0, right - left) / max(2, most)))))
        samples = np.arange(
            max(0, int(np.ceil(left / spacing))) * spacing, min(right, len(self.dates)), spacing
        )
        seconds = self.dates[samples.astype(int)]
        span = np.ptp(seconds) if len(seconds) > 1 else np.inf
        shown = (
            slice(0, 10)
            if span > 5 * DAY or not (seconds % DAY).any()
            else slice(5, 16)
            if span > 600
            else slice(11, 19)
        )
        return [(float(k), date_text(t, whole=True)[shown]) for k, t in zip(samples, seconds, strict=True)]


def date_text(seconds: float, whole: bool = False) -> str:
    """A moment in ISO form, without the parts that are zero unless it is wanted ``whole``."""
    text = str(np.datetime64(round(seconds * 1000), "ms")).replace("T", " ")
    return text if whole else text.removesuffix(".000").removesuffix(" 00:00:00")
