"""How sample numbers are shown as time."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import DAY, MONTH

_UNITS = (("days", DAY, 10), ("h", 3600.0, 5), ("s", 1.0, 0.1), ("ms", 1e-3, 0.1), ("µs", 1e-6, 0))
"""Name, seconds, and how many of the unit a recording must span to be shown in it."""


_DATE_SPACINGS = (
    ("s", 1.0, slice(11, 19), (1, 5, 15, 30)),
    ("m", 60.0, slice(11, 16), (1, 5, 15, 30)),
    ("h", 3600.0, slice(5, 16), (1, 3, 6, 12)),
    ("D", DAY, slice(0, 10), (1, 2, 7, 14)),
    ("M", MONTH, slice(0, 7), (1, 3, 6)),
    ("Y", 12 * MONTH, slice(0, 4), (1, 2, 5, 10, 20, 50, 100, 500, 5000)),
)
"""numpy's unit, its seconds, the part of an ISO date to show, and the multiples to tick at."""


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Sample k is at ``k * step``, evenly, as the identification takes it. ``dates`` label the samples."""

    label: str
    step: float = 1.0
    dates: Array | None = None

    @classmethod
    def of(cls, recording: Recording) -> "TimeAxis":
        length = recording.samples * recording.dt
        times = recording.times
        forwards = times is not None and all(
            times[start] > times[start - 1] for start in recording.starts[1:]
        )
        if recording.dated and forwards and recording.dt >= 1 and recording.samples:
            return cls("Date", dates=recording.times)
        if not recording.dt_known:
            return cls("Sample")
        name, seconds, _ = next(unit for unit in _UNITS if length >= unit[1] * unit[2])
        return cls(f"Time ({name})", recording.dt / seconds)

    @property
    def unit(self) -> str:
        """The unit in brackets after a space, or nothing for dates and sample numbers."""
        return self.label.removeprefix("Time") if self.label.startswith("Time") else ""

    def at(self, sample: int) -> str | float:
        """A sample's place, for a table."""
        return sample * self.step if self.dates is None else date_text(float(self.dates[sample]))

    def ticks(self, left: float, right: float, most: int) -> list[tuple[float, str]] | None:
        """Round dates at the samples that reach them, or ``None`` where plain numbers serve."""
        if self.dates is None:
            return None
        margin = 0.05 * (right - left)  # a date at the very edge would be cut off
        first, last = (int(np.clip(x, 0, len(self.dates) - 1)) for x in (left + margin, right - margin))
        span = self.dates[last] - self.dates[first]
        unit, _, shown, count = next(
            (*spacing[:3], count)
            for spacing in _DATE_SPACINGS
            for count in spacing[3]
            if span <= max(3, most) * count * spacing[1] or count == 5000
        )
        start, stop = (
            np.datetime64(int(self.dates[k]), "s").astype(f"M8[{unit}]").astype(int) for k in (first, last)
        )
        origin = -1970 if unit == "Y" else 0
        marks = np.arange(start - (start - origin) % count, stop + 1, count).astype(f"M8[{unit}]")
        moments = marks.astype("M8[s]").astype(float)
        moments = moments[moments >= self.dates[first]]
        samples = first + np.searchsorted(self.dates[first : last + 1], moments)
        # Where rows are missing, several dates fall on one sample: the latest is the nearest.
        return list(
            {float(k): date_text(t, whole=True)[shown] for k, t in zip(samples, moments, strict=True)}.items()
        )


def date_text(seconds: float, whole: bool = False) -> str:
    """A moment in ISO form, without the parts that are zero unless it is wanted ``whole``."""
    text = str(np.datetime64(round(seconds * 1000), "ms")).replace("T", " ")
    return text if whole else text.removesuffix(".000").removesuffix(" 00:00:00")
