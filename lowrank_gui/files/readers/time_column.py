"""Find the columns that count time or samples, and read them as seconds."""

import re
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.timing import DAY
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import TIME_UNITS, option_error
from lowrank_gui.files.readers.dates import calendar_seconds
from lowrank_gui.files.readers.table import RawTable, Request

_UNIT_WORDS = {
    "ns": "ns nanoseconds",
    "us": "us µs μs usec micros microseconds",
    "ms": "ms msec millis milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "date", "elapsed", "epoch"}
_TIME_WORDS |= {"tout", "datum", "zeit", "temps", "tiempo", "tempo", "tijd", "czas", "время", "时间", "時間"}
_QUALIFIERS = {"unix", "utc", "local", "relative", "rel", "abs", "in", "sample", "sim", "run", "test"}
_INDEX_WORDS = {"index", "idx", "sample", "samples", "n", "k", "i", "no", "nr", "id", "row", "step", "frame"}
_INDEX_WORDS |= {"unnamed", "number", "obs", "count", "counter", "scan", "rownames"}
_LEAST_UNNAMED_ROWS = 8
_LEAST_MISNAMED_ROWS = 20
_LOGGING_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600)
_EXCEL_EPOCH = 25569
"""Days from Excel's day 0 to 1970."""


@dataclass(frozen=True)
class Timeline:
    """``times`` are seconds if ``timed``, and otherwise only count samples. ``columns`` are not channels."""

    columns: tuple[int, ...] = ()
    times: Array | None = None
    timed: bool = False
    dated: bool = False


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())


def is_time_name(name: str) -> bool:
    """Time, t (ms), elapsed_s or X_Value, but neither "rise time" nor T1."""
    words = _words(name)
    rest = set(words) - _UNITS.keys() - _QUALIFIERS
    if re.search(r"\d", name) and not rest & _TIME_WORDS:
        return False
    spelled_unit = len(words) == 1 and words[0] in _UNITS and len(words[0]) > 2 and words[0] != "min"
    return spelled_unit or rest in ({"t"}, {"x", "value"}) or (bool(rest) and rest <= _TIME_WORDS)


def _is_even(column: Array, tolerance: float, share: float) -> bool:
    """Whether at least ``share`` of the steps are close to one positive step."""
    steps = np.diff(column[:20_000][~np.isnan(column[:20_000])])
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= tolerance * usual) >= share)


def _advances(column: Array) -> bool:
    """Whether a column moves one way for the most part, or would be even if it were sorted."""
    present = column[~np.isnan(column)]
    steps = np.diff(present)
    up, down = int((steps > 0).sum()), int((steps < 0).sum())
    if up + down and min(up, down) <= 0.1 * (up + down):
        return True
    distinct = np.unique(present)
    return len(distinct) > 0.9 * len(present) and _is_even(distinct, 0.2, 0.7)


def _role(table: RawTable, column: int, first: bool) -> str:
    """ "time", "index" or "" for a numeric column. A name counts only if the values bear it out."""
    name, values = table.names[column], table.values[:, column]
    words = _words(name)
    if is_time_name(name):
        # T is as often a temperature, and that too may rise throughout.
        doubtful = name.lstrip().startswith("T") and words[0] == "t" and not _named_unit(table, column)
        return "time" if (_is_even(values, 0.1, 0.9) and first if doubtful else _advances(values)) else ""
    if (name == "#" or (words and set(words) <= _INDEX_WORDS)) and _is_even(values, 0, 0.9):
        return "index"
    if words == ["year"] and _is_even(np.sort(values), 0.01, 0.9):
        return "time"
    unnamed_beside_names = not name and any(table.names)
    least = 2 if unnamed_beside_names else _LEAST_MISNAMED_ROWS if name else _LEAST_UNNAMED_ROWS
    if not first or len(values) < least or not _is_even(values, 0.001 if name else 0.15, 0.9):
        return ""
    counts = np.nanmedian(np.diff(values[:1000])) == 1 and abs(np.nanmin(values)) < 1e8
    return "index" if counts or (name and not _named_unit(table, column)) else "time"


def find_timeline(table: RawTable, numeric: list[int], request: Request) -> Timeline:
    """``numeric`` lists the columns that hold numbers."""
    request.choices["time_column"] = tuple(
        table.names[k] or str(k + 1) for k in sorted([*numeric, *table.stamps])
    )
    given = request.options.time_column
    if given is None:
        timeline = _guess(table, numeric, request) if table.may_hold_time else Timeline()
    elif given == 0 or (given == "none" and "none" not in table.names):
        timeline = Timeline()
    else:
        column = _column(table, given, numeric)
        timeline = _stamped(table, column) if column in table.stamps else _numbered(table, column, request)
    first = timeline.columns[0] if timeline.columns else None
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
        timeline = _compact_dates(table, column) or Timeline((column,), table.values[:, column])
    else:
        timeline = (
            len(numeric) > 1 and not table.names[numeric[0]] and _compact_dates(table, numeric[0])
        ) or Timeline()
    columns = tuple(dict.fromkeys([*timeline.columns, *roles]))
    return Timeline(columns, timeline.times, timeline.timed, timeline.dated)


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
    words = _words(table.units[column]) + _words(table.names[column])[::-1]
    return next((_UNITS[word] for word in words if word in _UNITS), None)


def _serial_seconds(days: Array) -> Array:
    """A spreadsheet's dates, less the error of writing whole seconds as fractions of a day."""
    seconds = (days - _EXCEL_EPOCH) * DAY
    return np.round(seconds, 0 if np.nanmax(np.abs(seconds - np.round(seconds))) < 0.05 else 3)


def _counts_days(values: Array) -> bool:
    """Whether the step is a round number of seconds only if it is in days, as in a spreadsheet's dates."""
    step = float(np.nanmedian(np.abs(np.diff(values[:1000]))))
    seconds = step * DAY
    round_as_it_is = any(abs(float(f"{x:.2g}") - x) < 1e-4 * x for x in (step, 1 / step)) if step else True
    return not round_as_it_is and any(abs(seconds - usual) < 1e-3 * usual for usual in _LOGGING_STEPS)


def _numbered(table: RawTable, column: int, request: Request) -> Timeline:
    values, words = table.values[:, column], _words(table.names[column])
    least = float(np.nanmin(values))
    named = _named_unit(table, column)
    if not (named or request.options.time_unit):
        if compact := _compact_dates(table, column):
            return compact
        if words == ["year"]:
            months = np.round(values * 12)
            return Timeline(
                (column,), calendar_seconds(months // 12, months % 12 + 1, np.ones(1)), True, True
            )
        if 10_000 < least < 80_000 and ({"date", "datum", "datetime"} & set(words) or _counts_days(values)):
            request.used["time_unit"] = "d"
            return Timeline((column,), _serial_seconds(values), timed=True, dated=True)
        if words and set(words) <= _INDEX_WORDS:
            return Timeline((column,), values)
    since_1970 = [unit for unit in ("s", "ms", "us", "ns") if 6e8 < least * TIME_UNITS[unit] < 4e9]
    unit = request.settle("time_unit", lambda: named or next(iter(since_1970), "s"))
    return Timeline((column,), values * TIME_UNITS[unit], timed=True, dated=unit in since_1970)
