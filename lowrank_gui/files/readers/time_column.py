"""Find the columns that count time or samples, and read them as seconds."""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import TIME_UNITS, is_time_name, mentions_time, time_unit_in, words_of
from lowrank_gui.core.data.timing import DAY
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers.dates import calendar_seconds
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.time_units import (
    day_seconds,
    guess_unit,
    is_even,
    is_unix_time,
    unwrapped,
    windows_seconds,
)

_INDEX_WORDS = {"index", "idx", "sample", "samples", "n", "k", "i", "no", "nr", "id", "row", "step", "frame"}
_INDEX_WORDS |= {"unnamed", "number", "obs", "count", "counter", "scan", "rownames"}
_LEAST_UNNAMED_ROWS = 8
_LEAST_MISNAMED_ROWS = 20


@dataclass(frozen=True)
class Timeline:
    """``times`` are seconds if ``timed``, and otherwise only count samples. ``columns`` are not channels.

    ``unit`` is that of numeric stamps, and ``rivals`` are the others that they may have. ``source`` is the
    column of the stamps, if that is not the first of ``columns``.
    """

    columns: tuple[int, ...] = ()
    times: Array | None = None
    timed: bool = False
    dated: bool = False
    unit: str = "s"
    rivals: tuple[str, ...] = ()
    source: int | None = None


def _advances(column: Array) -> bool:
    """Whether a column moves one way for the most part, or would be even if it were sorted."""
    present = column[~np.isnan(column)]
    steps = np.diff(present)
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    if up + down and min(up, down) <= 0.1 * (up + down):
        return True
    distinct = np.unique(present)
    return len(distinct) > 0.9 * len(present) and is_even(distinct, 0.2, 0.7)


def _role(table: RawTable, column: int, first: bool) -> str:
    """ "time", "index" or "" for a numeric column. A name counts only if the values bear it out."""
    name, values = table.names[column], table.values[:, column]
    words = words_of(name)
    if is_time_name(name):
        # T is as often a temperature, and that too may rise throughout.
        doubtful = name.lstrip().startswith("T") and words[0] == "t" and not _named_unit(table, column)
        return "time" if (is_even(values, 0.1, 0.9) and first if doubtful else _advances(values)) else ""
    if (name == "#" or (words and set(words) <= _INDEX_WORDS)) and is_even(values, 0, 0.9):
        return "index"
    if first and table.units[column].lower().startswith(("sec", "ms")) and is_even(values, 0.15, 0.9):
        return "time"
    if words == ["year"] and is_even(np.sort(values), 0.01, 0.9):
        return "time"
    unnamed_beside_names = not name and any(table.names)
    least = 2 if unnamed_beside_names else _LEAST_MISNAMED_ROWS if name else _LEAST_UNNAMED_ROWS
    if not first or len(values) < least or not is_even(values, 0.001 if name else 0.15, 0.9):
        return ""
    counts = np.nanmedian(np.diff(values[:1000])) == 1 and abs(np.nanmin(values)) < 1e8
    return "index" if counts or (name and not _named_unit(table, column)) else "time"


def find_timeline(table: RawTable, numeric: list[int], request: Request) -> Timeline:
    """``numeric`` lists the columns that hold numbers."""
    request.choices["time_column"] = tuple(
        table.names[k] or str(k + 1) for k in sorted([*numeric, *table.stamps])
    )
    given = request.options.time_column
    if given is None and table.clock in numeric:
        timeline = _numbered(table, table.clock or 0, request)
    elif given is None:
        timeline = _guess(table, numeric, request) if table.may_hold_time else Timeline()
    elif given == 0 or (given == "none" and "none" not in table.names):
        timeline = Timeline()
    else:
        column = _column(table, given, numeric)
        timeline = _stamped(table, column) if column in table.stamps else _numbered(table, column, request)
    first = next(iter(timeline.columns), None) if timeline.source is None else timeline.source
    request.used["time_column"] = 0 if first is None else table.names[first] or first + 1
    return timeline


def _column(table: RawTable, given: int | str, numeric: list[int]) -> int:
    lowered = [name.lower() for name in table.names]
    column = (
        given - 1
        if isinstance(given, int)
        else lowered.index(given.lower())
        if given.lower() in lowered
        else -1
    )
    if column not in numeric and column not in table.stamps:
        offer = listed([table.label(k) for k in sorted([*numeric, *table.stamps])], 8)
        raise option_error(
            "time_column", f"There is no column {given} of numbers or dates. There are {offer}."
        )
    return column


def _guess(table: RawTable, numeric: list[int], request: Request) -> Timeline:
    roles = {k: role for k in numeric if (role := _role(table, k, first=k == numeric[0]))}
    if table.stamps:
        # Beside dates, a first column that rises evenly may be a trending channel.
        roles = {
            k: role for k, role in roles.items() if k < min(table.stamps) or is_time_name(table.names[k])
        }
    if len(roles) == len(numeric):
        roles = dict(list(roles.items())[:-1])
    timed = [k for k, role in roles.items() if role == "time"]
    moving = [k for k in table.stamps if np.nanmax(table.values[:, k]) > np.nanmin(table.values[:, k])]
    if moving:
        timeline = _stamped(table, moving[0])
        finer = [
            k
            for k in timed
            if len(np.unique(table.values[:, k])) > len(np.unique(np.asarray(timeline.times)))
        ]
        timeline = _numbered(table, finer[0], request) if finer else timeline
    elif calendar := _calendar_columns(table, numeric):
        timeline = calendar
    elif timed:
        timeline = _numbered(table, timed[0], request)
    elif roles:
        column = next(iter(roles))
        timeline = _compact_dates(table, column) or Timeline((column,), _counts(table, column, request))
    else:
        timeline = (
            len(numeric) > 1 and not table.names[numeric[0]] and _compact_dates(table, numeric[0])
        ) or Timeline()
    columns = tuple(dict.fromkeys([*timeline.columns, *roles]))
    # A clock under a looser name, such as time_boot_ms, gives the time but keeps its column.
    for k in () if timeline.timed or len(numeric) < 2 else numeric:
        values = table.values[:, k]
        if (
            mentions_time(table.names[k])
            and len(values) >= _LEAST_MISNAMED_ROWS
            and is_even(values, 0.3, 0.9)
        ):
            if not (loose := _numbered(table, k, request)).rivals:
                return replace(loose, columns=columns, source=k)
            del request.used["time_unit"]  # Neither its role nor its unit is sure.
    return replace(timeline, columns=columns)


def _stamped(table: RawTable, column: int) -> Timeline:
    """A column of stamps, joined with its other half if dates and clock times stand apart."""
    times, dated = table.values[:, column], table.stamps[column]
    for other in (column + 1, column - 1):
        if table.stamps.get(other) == (not dated):
            days = times if dated else table.values[:, other]
            if not np.nansum(days % DAY):
                return Timeline((column, other), times + table.values[:, other], timed=True, dated=True)
    if not dated and np.nanmax(times) < DAY and not np.isnan(times).any():
        past_midnight = np.unwrap(times, period=DAY)
        steps = np.diff(past_midnight)
        times = past_midnight if max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.9 else times
    return Timeline((column,), times, timed=True, dated=dated)


def _calendar_columns(table: RawTable, numeric: list[int]) -> Timeline | None:
    """Dates spread over columns named year, month or quarter, day, hour, minute and second."""
    found = {table.names[k].lower(): k for k in numeric}
    parts = [
        part for part in ("year", "month", "quarter", "day", "hour", "minute", "second") if part in found
    ]
    if (
        len(parts) < 2
        or parts[0] != "year"
        or parts[1] not in ("month", "quarter")
        or len(parts) == len(numeric)
    ):
        return None
    value = {part: table.values[:, found[part]] for part in parts}
    month = value["month"] if "month" in value else 3 * value["quarter"] - 2
    times = calendar_seconds(value["year"], month, value.get("day", np.ones(1)))
    times = times + 3600 * value.get("hour", 0) + 60 * value.get("minute", 0) + value.get("second", 0)
    return None if np.isnan(times).any() else Timeline(tuple(found[p] for p in parts), times, True, True)


def _compact_dates(table: RawTable, column: int) -> Timeline | None:
    """Whole numbers such as 20240131, 202401 or 20240131235959."""
    values = table.values[:, column]
    for digits in (6, 8, 12, 14):
        if (
            (values % 1 == 0).all()
            and values.min() >= 1800 * 10 ** (digits - 4)
            and values.max() < 2200 * 10 ** (digits - 4)
        ):
            full = (values * 100 + 1 if digits == 6 else values).astype(np.int64) * 10 ** (
                14 - max(8, digits)
            )
            month, day, hour, minute, second = (full // 10**power % 100 for power in (8, 6, 4, 2, 0))
            times = calendar_seconds(full // 10**10, month, day) + 3600 * hour + 60 * minute + second
            if not np.isnan(times).any() and max(minute.max(), second.max()) < 60 and _advances(times):
                return Timeline((column,), times, timed=True, dated=True)
    return None


def _named_unit(table: RawTable, column: int) -> str | None:
    return time_unit_in(table.names[column], table.units[column])


def _counts(table: RawTable, column: int, request: Request) -> Array:
    """A column of stamps or sample numbers. An overflow is no new run."""
    values = np.where(np.isfinite(table.values[:, column]), table.values[:, column], np.nan)
    if (whole := unwrapped(values)) is None:
        return values
    request.notes.append(f"The count in {table.label(column)} overflows, and is taken to go on.")
    return whole


def _numbered(table: RawTable, column: int, request: Request) -> Timeline:
    values, words = _counts(table, column, request), words_of(table.names[column])
    least = float(np.fmin.reduce(values))
    if unit := request.options.time_unit or _named_unit(table, column):
        request.used["time_unit"] = unit
        return Timeline((column,), values * TIME_UNITS[unit], True, is_unix_time(least, unit), unit)
    if compact := _compact_dates(table, column):
        return compact
    if words == ["year"]:
        months = np.round(values * 12)
        return Timeline((column,), calendar_seconds(months // 12, months % 12 + 1, np.ones(1)), True, True)
    if words and set(words) <= _INDEX_WORDS:
        return Timeline((column,), values)
    if (ticks := windows_seconds(values)) is not None:
        request.notes.append("The stamps are taken as Windows' ticks of 100 ns.")
        return Timeline((column,), ticks, True, True)
    guess = guess_unit(values, words, table.dt)
    unit = request.used["time_unit"] = guess.unit
    seconds = values * TIME_UNITS[unit] if guess.epoch is None else day_seconds(values, guess.epoch)
    dated = guess.epoch is not None or is_unix_time(least, unit)
    return Timeline((column,), seconds, True, dated, unit, guess.rivals)
