"""What a column's name says of time, and numpy's dates as seconds."""

import re

import numpy as np

from lowrank_gui.core.arrays import Array

TIME_UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
"""Seconds in each unit of a numeric time column."""

FINEST_DATED_STEP = 1e-4
"""Seconds since 1970 are held to 0.24 µs, which would read as jitter in steps shorter than this."""

_UNIT_WORDS = {
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "us": "us µs μs usec micros microsecond microseconds",
    "ms": "ms msec millis millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "date", "elapsed", "epoch"}
_TIME_WORDS |= {"tout", "datum", "zeit", "temps", "tiempo", "tempo", "tijd", "czas", "время", "时间", "時間"}
_QUALIFIERS = {"unix", "utc", "local", "relative", "rel", "abs", "in", "sample", "sim", "run", "test"}
_CLOCK_WORDS = _TIME_WORDS | {"datenum", "uptime", "clock", "tick", "ticks", "ts", "millis", "micros"}


def words_of(name: str) -> list[str]:
    """The words of a name in lower case, whether spaces, underscores or capitals part them."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())


def _words_and_unit(name: str) -> list[str]:
    return words_of(re.sub(r"(?<=[a-z])(?=[NUM]?S$)", " ", name))


def is_time_name(name: str) -> bool:
    """Time, t (ms), elapsed_s or X_Value, but neither "rise time" nor T1."""
    words = words_of(name)
    rest = set(words) - _UNITS.keys() - _QUALIFIERS
    if re.search(r"\d", name) and not rest & _TIME_WORDS:
        return False
    spelled_unit = len(words) == 1 and words[0] in _UNITS and len(words[0]) > 2 and words[0] != "min"
    return spelled_unit or rest in ({"t"}, {"x", "value"}) or (bool(rest) and rest <= _TIME_WORDS)


def mentions_time(name: str) -> bool:
    """TimeUS, time_boot_ms or "rise time": a clock only if its values bear that out."""
    return not _CLOCK_WORDS.isdisjoint(_words_and_unit(name))


def time_unit_in(name: str, unit: str = "") -> str | None:
    """The key in ``TIME_UNITS`` that a column's unit, or else its name, gives."""
    words = words_of(unit) + _words_and_unit(name)[::-1]
    return next((_UNITS[word] for word in words if word in _UNITS), None)


def moment_seconds(moments: Array) -> tuple[Array, bool]:
    """numpy's dates or durations in seconds, and whether they count from 1970.

    Dates that follow each other too closely for that count from the first instead.
    """
    if np.datetime_data(moments.dtype)[0] in ("Y", "M", "generic"):
        moments = moments.astype(f"{moments.dtype.kind}8[s]")
    second, present = np.timedelta64(1, "s"), moments[~np.isnat(moments)]
    if moments.dtype.kind == "m":
        return moments / second, False
    if not len(present):
        return np.full(moments.shape, np.nan), True
    elapsed = (moments - present[0]) / second
    if is_too_fine_for_dates(elapsed):
        return elapsed, False
    whole = present[0].astype("M8[s]")
    return (moments - whole) / second + float(whole.astype(np.int64)), True


def is_too_fine_for_dates(seconds: Array) -> bool:
    """Whether stamps would lose their spacing if they counted from 1970."""
    present = seconds[~np.isnan(seconds)]
    return bool(len(present) > 1 and 0 < np.ptp(present) / (len(present) - 1) < FINEST_DATED_STEP)
