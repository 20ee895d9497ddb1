"""Turn a table with one row for each time and series into one with a column for each series."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import words_of
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.auxiliary import is_auxiliary
from lowrank_gui.files.readers.resampling import Channel, on_common_grid
from lowrank_gui.files.readers.table import Labels, RawTable, Request
from lowrank_gui.files.readers.time_column import Timeline

_SERIES_WORDS = {
    "id",
    "series",
    "sensor",
    "channel",
    "tag",
    "node",
    "station",
    "variable",
    "signal",
    "device",
}
_RUN_WORDS = {"run", "trial", "experiment", "batch", "test", "repeat", "rep", "segment", "sweep", "file"}
_UNIT_WORDS = {"unit", "units", "uom"}


def widened(
    table: RawTable, timeline: Timeline, columns: list[int], request: Request
) -> tuple[RawTable, Timeline] | None:
    """The wide table, whose first column is time, or ``None`` if this one is not long."""
    given = request.options.series_column
    if given in ("0", "none") or timeline.times is None:
        if given not in (None, "0", "none"):
            raise option_error("time_column", "A table with a column of series needs a time column too.")
        return None
    times, keys = timeline.times, _keys(table, columns, given)
    if not keys:
        return None
    stamped = np.isfinite(times)
    stamps, slots = np.unique(times[stamped], return_inverse=True)
    shared = len(stamps) <= 0.75 * len(slots)
    chosen = list(keys) if given else _telling_keys(table, keys, slots, stamped, shared)
    values = [k for k in columns if k not in chosen]
    values = [k for k in values if not is_auxiliary(table.names[k], table.values[:, k])] or values
    if not (chosen and values):
        return None
    series, rows = _series([keys[k] for k in chosen], stamped)
    values = [k for k in values if not _follows(table.values[stamped, k], rows)] or values
    if not (given or _holds_series(table, timeline, chosen, values, shared)):
        return None
    limits.check_shape(len(stamps) if shared else 0, len(series) * len(values))
    request.choices["series_column"] = ("none", *(table.names[k] or str(k + 1) for k in keys))
    request.used["series_column"] = given or ",".join(table.names[k] or str(k + 1) for k in chosen)
    request.notes.append(
        f"The table has a row for each time and {listed([table.label(k) for k in chosen])}. "
        f"Its {len(series)} series are now columns."
    )
    names = [name if len(values) == 1 else f"{name} {table.label(k)}" for k in values for name in series]
    own_units = _units(table, rows, stamped, len(series))
    units = [table.units[k] or unit for k in values for unit in own_units]
    if shared:
        if _clashes(slots, rows):
            raise option_error("series_column", "A series has several rows at one time. Name more columns.")
        wide = np.full((len(stamps), len(values), len(series)), np.nan)
        wide[slots, :, rows] = table.values[stamped][:, values]
        body = wide.reshape(len(stamps), -1)
    else:
        parts = [(k, np.flatnonzero(stamped)[rows == n]) for k in values for n in range(len(series))]
        channels = [
            Channel(name, "", len(at), table.values[at, k].copy, times=times[at])
            for name, (k, at) in zip(names, parts, strict=True)
        ]
        stamps, body = on_common_grid(channels, request)
    result = RawTable(np.column_stack([stamps, body]), ["time", *names], ["", *units], dt=table.dt)
    return result, replace(timeline, columns=(0,), times=stamps)


def _keys(table: RawTable, columns: list[int], given: str | None) -> dict[int, Labels]:
    """The columns that might say which series a row belongs to, or those that the user named."""
    if given:
        spellings = {str(k + 1): k for k in range(len(table.names))}
        spellings |= {name.lower(): k for k, name in enumerate(table.names)}
        wanted = [spellings.get(name.strip().lower(), -1) for name in given.split(",")]
    else:
        numbered = [k for k in columns if _SERIES_WORDS & set(words_of(table.names[k]))]
        wanted = [*table.labels, *(k for k in numbered if not (table.values[:, k] % 1).any())]
    keys = {}
    for k in wanted:
        if k in table.labels:
            keys[k] = table.labels[k]
        elif k in columns:
            distinct, codes = np.unique(table.values[:, k], return_inverse=True)
            if len(distinct) <= limits.MOST_CHANNELS:
                keys[k] = Labels(codes, [f"{table.label(k)} {value:.15g}" for value in distinct])
    if given and len(keys) < len(wanted):
        offer = listed([table.label(k) for k in sorted([*table.labels, *columns])], 8)
        raise option_error("series_column", f"{given} does not name a few series. The columns are {offer}.")
    return keys if given else {k: labels for k, labels in keys.items() if len(labels.words) > 1}


def _series(keys: list[Labels], stamped: Array) -> tuple[list[str], Array]:
    """The series' names in the order of their first rows, and each row's series."""
    codes = np.zeros(stamped.sum(), dtype=np.int64)
    for key in keys:
        codes = np.unique(codes * len(key.words) + key.codes[stamped], return_inverse=True)[1]
    first = np.unique(codes, return_index=True)[1]
    rows = np.flatnonzero(stamped)[np.sort(first)[: limits.MOST_CHANNELS + 1]]
    names = [" ".join(key.words[key.codes[row]] for key in keys).strip() for row in rows]
    return names, np.argsort(np.argsort(first))[codes]


def _follows(column: Array, series: Array) -> bool:
    """Whether a column has one value for each series, as its number or its position has."""
    own = np.empty(series.max() + 1)
    own[series] = column
    return bool((own[series] == column).all())


def _clashes(slots: Array, series: Array) -> int:
    """The number of rows that repeat another's time and series."""
    return len(slots) - len(np.unique(slots * (series.max() + 1) + series))


def _telling_keys(
    table: RawTable, keys: dict[int, Labels], slots: Array, stamped: Array, shared: bool
) -> list[int]:
    """The fewest columns that, with the time, tell every row from every other."""
    named = sorted(keys, key=lambda k: not _SERIES_WORDS & set(words_of(table.names[k])))
    if not shared:
        return [k for k in named[:1] if _SERIES_WORDS & set(words_of(table.names[k])) and k in table.labels]
    chosen = [k for k in named[:6] if not _UNIT_WORDS & set(words_of(table.names[k]))]

    def suffice(some: list[int]) -> bool:
        return bool(some) and not _clashes(slots, _series([keys[k] for k in some], stamped)[1])

    if not suffice(chosen):
        return []
    for k in chosen[::-1]:
        if suffice(rest := [other for other in chosen if other != k]):
            chosen = rest
    return sorted(chosen)


def _holds_series(
    table: RawTable, timeline: Timeline, keys: list[int], values: list[int], shared: bool
) -> bool:
    """Whether the labels are of series measured together, and not of runs that follow one another."""
    times = np.asarray(timeline.times)
    if not shared:  # Each series has its own stamps, so they must take turns throughout.
        turns = np.count_nonzero(np.diff(table.labels[keys[0]].codes[np.argsort(times, kind="stable")]))
        return len(values) == 1 and bool(turns > 0.2 * len(times))
    if any(_RUN_WORDS & set(words_of(table.names[k])) for k in keys):
        return False
    return len(values) == 1 or timeline.dated or bool(np.mean(np.diff(times) == 0) > 0.25)


def _units(table: RawTable, series: Array, stamped: Array, count: int) -> list[str]:
    for k, labels in table.labels.items():
        if _UNIT_WORDS & set(words_of(table.names[k])):
            codes = np.zeros(count, dtype=int)
            codes[series] = labels.codes[stamped]
            return [labels.words[code] for code in codes]
    return [""] * count
