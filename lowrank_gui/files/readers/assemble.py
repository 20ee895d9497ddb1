"""Make a recording of a table: set time aside, mark what is missing, name the channels."""

import re
from collections import Counter

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording, default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.auxiliary import is_auxiliary
from lowrank_gui.files.readers.long_tables import widened
from lowrank_gui.files.readers.numbers import number, proven_mark
from lowrank_gui.files.readers.resampling import at_rate
from lowrank_gui.files.readers.sample_time import timed
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.time_column import Timeline, find_timeline

_USUAL_CODES = (
    -99999.0,
    -9999.0,
    -9999.9,
    -999.0,
    -999.9,
    -999.99,
    -999.25,
    -99.99,
    9999.0,
    99999.0,
    9.9e37,
    9.91e37,
)
_UNIT_IN_NAME = re.compile(r".*\S(?:\s+\(([^()]{1,20})\)|\s*\[([^\[\]\d][^\[\]]{0,19})\])")
_BLOCK_VALUES = 200_000


def assemble(table: RawTable, request: Request) -> Recording:
    others = [k for k in range(len(table.names)) if k not in table.text and k not in table.stamps]
    numeric = [k for k in others if table.has_numbers(k)]
    table.stamps = {k: dated for k, dated in table.stamps.items() if table.has_numbers(k)}
    timeline = find_timeline(table, numeric, request)
    columns = [k for k in numeric if k not in timeline.columns]
    if not columns:
        raise LowRankError("The file has no column of numbers, apart from time.", code="empty")
    limits.check_shape(len(table.values), len(columns))
    if wide := widened(table, timeline, columns, request):
        table, timeline = wide
        columns = list(range(1, len(table.names)))
    else:
        _note_left_out(table, timeline, [k for k in others if k not in numeric], request)
    columns, auxiliary = _without_auxiliary(table, columns, request)
    times, rows = _ordered_times(table, timeline, request)
    _note_mixed_series(table, times, request)
    values = _gathered(table.values, rows, columns, request)
    given = [table.names[k] for k in columns]
    names, former = _distinct(given), _distinct([table.aliases.get(k, table.names[k]) for k in columns])
    if repeated := sorted(name for name, count in Counter(given).items() if name and count > 1):
        request.notes.append(f"Names that occur more than once are numbered: {listed(repeated)}.")
    _mark_missing(values, names, request)
    recording = Recording(
        values,
        names,
        units=tuple(table.units[k] or _unit_in(table.names[k]) for k in columns),
        auxiliary=tuple(name for k, name in zip(columns, names, strict=True) if k in auxiliary),
        aliases=tuple((old, new) for old, new in zip(former, names, strict=True) if old != new),
    )
    recording = timed(recording, times, timeline, table.dt)
    if request.options.dt is not None:
        recording = recording.with_dt(request.options.dt)
    if request.options.rate and not request.used.get("rate"):
        recording = at_rate(recording, request)
    request.used["dt"] = recording.dt if recording.dt_known else None
    return recording


def _without_auxiliary(table: RawTable, columns: list[int], request: Request) -> tuple[list[int], set[int]]:
    """The columns to keep, and which of them are counters, stamps or status words."""
    found = {k for k in columns if k in table.auxiliary or is_auxiliary(table.names[k], table.values[:, k])}
    if len(found) in (0, len(columns)):
        return columns, set()
    names = listed([table.label(k) for k in sorted(found)], 8)
    if request.settle("auxiliary", lambda: "drop" if table.signals_only else "keep") == "drop":
        request.notes.append(f"Left out as counters, stamps or status words: {names}.")
        return [k for k in columns if k not in found], set()
    request.notes.append(f"Counters, stamps or status words rather than signals: {names}.")
    return columns, found


def _note_mixed_series(table: RawTable, times: Array | None, request: Request) -> None:
    if table.text and times is not None and 2 * len(np.unique(times)) <= len(times):
        request.choices["series_column"] = ("none", *(table.label(k) for k in table.labels))
        request.notes.append(
            f"Each stamp has several rows. If {listed([table.label(k) for k in sorted(table.text)])} tells "
            "series that were measured together apart, set it as the series column."
        )


def _note_left_out(table: RawTable, timeline: Timeline, empty: list[int], request: Request) -> None:
    # Rigol's oscilloscopes put these two settings at the end of the rows of names and units.
    settings = ("start", "increment") if table.dt else ()
    groups = {
        "text": sorted(table.text),
        "empty": [k for k in empty if table.names[k] and table.names[k].lower() not in settings],
        "further time or index columns": [
            k for k in dict.fromkeys([*timeline.columns, *table.stamps]) if k not in timeline.columns[:1]
        ],
    }
    for reason, columns in groups.items():
        if columns:
            request.notes.append(f"Left out as {reason}: {listed([table.label(k) for k in columns], 8)}.")


def _gathered(values: Array, rows: Array, columns: list[int], request: Request) -> Array:
    """``values[rows][:, columns]`` in row-major order, a block at a time."""
    if values.shape == (len(rows), len(columns)) and values.flags.c_contiguous and (np.diff(rows) == 1).all():
        return values
    result = np.empty((len(rows), len(columns)))
    step = max(1, _BLOCK_VALUES // values.shape[1])
    for start in range(0, len(rows), step):
        request.progress(1.0, "Reading the file")
        result[start : start + step] = values[rows[start : start + step]][:, columns]
    return result


def _ordered_times(table: RawTable, timeline: Timeline, request: Request) -> tuple[Array | None, Array]:
    """The stamps, and the table's rows in their order."""
    if timeline.times is None:
        return None, np.arange(len(table.values))
    stamped = np.flatnonzero(np.isfinite(timeline.times))
    if len(stamped) < 2:
        return None, np.arange(len(table.values))
    rows = np.arange(stamped[-1] + 1)  # what follows the last stamp is usually a total
    if ends := len(table.values) - len(rows):
        request.notes.append(f"Left out at the end, having no time stamp: {counted(ends, 'row')}.")
    if inside := len(rows) - len(stamped):
        request.notes.append(f"Kept in place, though without a time stamp: {counted(inside, 'row')}.")
    times = np.interp(rows, stamped, timeline.times[stamped]) if inside else timeline.times[rows]
    first = stamped[0]
    times[:first] -= (first - rows[:first]) * (times[first + 1] - times[first])
    backward = int((np.diff(times) < 0).sum())
    if not backward:
        return times, rows
    order = np.argsort(times, kind="stable")
    restarts = not timeline.timed or _restarts(times, order, table.values)
    if request.settle("row_order", lambda: "file" if restarts else "time") == "file":
        return times, rows
    request.notes.append(
        f"The rows were out of time order in {counted(backward, 'place')}, and are now sorted."
    )
    return times[order], rows[order]


def _restarts(times: Array, order: Array, values: Array) -> bool:
    """Whether a clock was set back, so that sorting would shuffle separate runs into each other."""
    steps, sorted_steps = np.diff(times), np.diff(times[order])
    clash = np.flatnonzero((sorted_steps == 0) & (np.diff(order) > 1))
    if not np.array_equal(values[order[clash]], values[order[clash + 1]], equal_nan=True):
        return True
    # Runs with jitter share no stamp exactly, but merging them makes many steps far too short.
    usual = np.median(np.abs(steps))
    crowded = ((sorted_steps > 0) & (sorted_steps < 0.5 * usual)).sum() - (np.abs(steps) < 0.5 * usual).sum()
    return bool(np.mean(steps < 0) < 0.05 and crowded > 2 * (steps < 0).sum())


def _mark_missing(values: Array, names: tuple[str, ...], request: Request) -> None:
    given = request.options.missing
    words = (given or "").split()
    codes = [code for word in words if (code := number(word, proven_mark([word]) or ".")) is not None]
    found: dict[float, list[str]] = {}
    for name, column in zip(names, values.T, strict=True):
        request.progress(1.0, "Reading the file")
        for code in [np.inf, -np.inf, *(codes if given else _outlying_codes(column))]:
            if (hits := column == code).any():
                column[hits] = np.nan
                found.setdefault(code, []).append(name)
    request.used["missing"] = given or " ".join(f"{code:g}" for code in found if np.isfinite(code)) or "none"
    for code, channels in found.items():
        request.notes.append(f"The value {code:g} is taken as missing in {listed(channels)}.")


def _outlying_codes(column: Array) -> list[float]:
    """The usual codes for "missing" that lie far outside everything else in a column."""
    ends = (np.fmin.reduce(column), np.fmax.reduce(column))
    codes = [code for code in _USUAL_CODES if code in ends]
    rest = column[np.isfinite(column) & ~np.isin(column, codes)] if codes else column[:0]
    if len(rest) < 3 or not np.ptp(rest):
        return []
    return [code for code in codes if max(rest.min() - code, code - rest.max()) > 2 * np.ptp(rest)]


def _distinct(names: list[str]) -> tuple[str, ...]:
    result: dict[str, None] = {}
    for name, default in zip(names, default_names(len(names)), strict=True):
        candidate, copy = name or default, 1
        while candidate in result or (candidate != name and candidate in names):
            copy += 1
            candidate = f"{name or default} #{copy}"
        result[candidate] = None
    return tuple(result)


def _unit_in(name: str) -> str:
    match = _UNIT_IN_NAME.fullmatch(name[-200:])
    return (match[1] or match[2]).strip() if match else ""
