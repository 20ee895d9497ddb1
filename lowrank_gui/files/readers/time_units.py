"""The unit of numeric stamps that name none, from a stated rate, their size and their step."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import TIME_UNITS
from lowrank_gui.core.data.timing import DAY, clock_of

EXCEL_EPOCH = 25569
MATLAB_EPOCH = 719529
"""The day numbers of 1970-01-01."""

_WINDOWS_EPOCHS = (11_644_473_600, 62_135_596_800)
"""Seconds to 1970 from the year 1601 of a FILETIME, and from the year 1 of .NET's DateTime."""
_COUNTER_SIZES = (2.0**4, 2.0**8, 2.0**16, 2.0**24, 2.0**31, 2.0**32)
_SUBDIVISIONS = ("s", "ms", "us", "ns")
_LOGGING_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600)
_JUDGED = 20_000
_AGREEMENT = 0.05
"""Units are a factor of 24 or more apart, so a stated rate that is this close has told them apart."""


@dataclass(frozen=True)
class UnitGuess:
    """``rivals`` are the other units that the evidence leaves open. ``epoch`` is set for day numbers."""

    unit: str
    rivals: tuple[str, ...] = ()
    epoch: int | None = None


def is_even(column: Array, tolerance: float, share: float) -> bool:
    """Whether at least ``share`` of the steps are close to one positive step."""
    steps = np.diff(column[:_JUDGED][~np.isnan(column[:_JUDGED])])
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= tolerance * usual) >= share)


def is_unix_time(least: float, unit: str) -> bool:
    """Whether stamps in this unit fall between 1989 and 2096, counted from 1970."""
    return unit in _SUBDIVISIONS and 6e8 < least * TIME_UNITS[unit] < 4e9


def unwrapped(counts: Array) -> Array | None:
    """A counter or a clock without its overflows, if it has any. Each is a step less a power of two."""
    steps = np.diff(counts)
    back = steps[steps < 0]
    if not 0 < len(back) < 0.2 * len(steps) or (counts % 1).any():
        return None
    usual = np.median(steps)
    for size in _COUNTER_SIZES:
        # Runs of 256 rows that each count from 0 look the same, but are far rarer than a byte that counts.
        if np.ptp(counts) < size and (np.abs(back + size - usual) <= 0.5 * usual).all():
            return counts + size * np.concatenate([[0], np.cumsum(steps < 0)])
    return None


def windows_seconds(stamps: Array) -> Array | None:
    """Seconds since 1970, if the stamps are ticks of 100 ns between 2000 and 2060, as Windows counts them."""
    for epoch in _WINDOWS_EPOCHS:
        if 9.5e8 < np.nanmin(stamps) * 1e-7 - epoch < 2.8e9:
            return (stamps - epoch * 1e7) * 1e-7
    return None


def guess_unit(column: Array, words: list[str], stated: float | None) -> UnitGuess:
    """``words`` are those of the column's name, and ``stated`` is the sample time that the file states."""
    stamps = column[np.isfinite(column)][:_JUDGED]
    if len(stamps) < 2 or not np.ptp(stamps):
        return UnitGuess("s")
    least, step = float(stamps.min()), clock_of(stamps, dated=False).dt
    if days := _day_numbers(least, step, words):
        return days
    for unit, size in TIME_UNITS.items() if stated else ():
        steps = size * np.array([step, np.ptp(stamps) / (len(stamps) - 1)])
        if np.isclose(steps, stated or 0, rtol=_AGREEMENT, atol=0).any():
            return UnitGuess(unit)
    regular = is_even(np.unique(stamps), 0.2, 0.7)
    unix = next((unit for unit in _SUBDIVISIONS if is_unix_time(least, unit)), None)
    if unix and not (regular and _is_odd_period(step * TIME_UNITS[unix])):
        return UnitGuess(unix)
    if step < 1:
        return UnitGuess("s", ("d",) if _counts_days(step) or _is_datenum(least) else ())
    whole = not (stamps % 1).any()
    # Stamps that neither start near 0 nor count from 1970 come from a device's clock, which ticks fast.
    device = not {"timestamp", "timestamps", "stamp", "tick", "ticks"}.isdisjoint(words) and whole
    device = device and not unix and least > 100 * step and step > 1.5 and not _is_round_period(step)
    unit = unix or "s"
    if regular and (device or (_is_odd_period(step * TIME_UNITS[unit]) and step * TIME_UNITS[unit] >= 1000)):
        unit = next((unit for unit in _SUBDIVISIONS if step * TIME_UNITS[unit] <= 1.05), "ns")
        unit = "ms" if not unix and _is_round_period(step / 1000) else unit
    rivals = _SUBDIVISIONS if step >= 100 else ("s", "ms", "us", "min", "h", "d")
    return UnitGuess(unit, tuple(rival for rival in rivals if rival != unit))


def _is_round_period(seconds: float) -> bool:
    """Whether someone might log at this interval of a minute or more."""
    sizes = [*(size for size in _LOGGING_STEPS if size >= 60), 180, 240, 360, 720, 1200, 5400, 7 * DAY]
    sizes += [3600 * hours for hours in (2, 3, 4, 6, 8, 12, 24, 48)]
    months = seconds / (30.44 * DAY)
    calendar = any(abs(months - count) < 0.04 * count for count in (1, 3, 6, 12))
    return calendar or any(abs(seconds - size) <= 0.005 * size for size in sizes)


def _is_odd_period(seconds: float) -> bool:
    return seconds >= 100 and not _is_round_period(seconds)


def _is_round(step: float, tolerance: float) -> bool:
    """Whether a step, or its rate, has two digits at most."""
    return any(abs(float(f"{x:.2g}") - x) < tolerance * x for x in (step, 1 / step))


def _counts_days(step: float) -> bool:
    """Whether the step is a round number of seconds only if it is in days."""
    usual = any(abs(step * DAY - size) < 1e-3 * size for size in _LOGGING_STEPS) or _is_round_period(
        step * DAY
    )
    return step < 1 and usual and not _is_round(step, 1e-4)


def _is_datenum(least: float) -> bool:
    """Between the years 1850 and 2100."""
    return 675_700 < least < 767_000


def _day_numbers(least: float, step: float, words: list[str]) -> UnitGuess | None:
    """A spreadsheet's serial dates, or MATLAB's datenums."""
    epoch = EXCEL_EPOCH if 10_000 < least < 80_000 else MATLAB_EPOCH if _is_datenum(least) else None
    if epoch is None:
        return None
    if {"date", "dates", "datum", "datetime", "datenum"} & set(words) or _counts_days(step):
        return UnitGuess("d", (), epoch)
    # As seconds, these would be a fast recording that began hours after its clock did.
    if step < 1e-4 and not _is_round(step, 1e-4) and _is_round(step * DAY, 1e-3):
        return UnitGuess("d", (), epoch)
    if epoch == MATLAB_EPOCH and (step < 1e-5 or (step in (1, 7) and "timestamp" not in words)):
        return UnitGuess("d", ("s", "ms"), epoch)
    return None


def day_seconds(days: Array, epoch: int) -> Array:
    """Seconds since 1970, less the error of writing round times as fractions of a day."""
    seconds = (days - epoch) * DAY
    step = np.nanmax(seconds) - np.nanmin(seconds)
    step /= max(1, len(seconds) - 1)
    for digits, error in ((0, 0.05), (3, 1e-4)):
        rounded = np.round(seconds, digits)
        if np.nanmax(np.abs(seconds - rounded)) < min(error, step / 4):
            return rounded
    return np.round(seconds, 3) if step >= 1 else seconds
