"""Dates and clock times in their usual spellings."""

import re
from collections.abc import Sequence
from functools import lru_cache
from math import nan

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import is_too_fine_for_dates
from lowrank_gui.core.data.timing import DAY, clock_of
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers.numbers import MISSING
from lowrank_gui.files.readers.table import Cell, Request, quoted

FIELDS = 5
"""A stamp is parsed to three date numbers, their spelling, and seconds since midnight in UTC."""

_NO_DATE, _YEAR_FIRST, _YEAR_LAST, _DOTTED, _SHORT = range(5)
_SPREADSHEET_ORIGINS = (-25568 * DAY, -24107 * DAY)
"""1899-12-31 and 1904-01-01, in seconds since 1970."""
_Date = tuple[float, float, float, int]

_MONTH_NAMES = (
    "january januar janvier enero gennaio|february februar février febrero febbraio|"
    "march märz mrz mars marzo|april avril abril aprile|may mai mayo maggio|"
    "june juni juin junio giugno|july juli juillet julio luglio|"
    "august août agosto|september septembre septiembre settembre|october oktober octobre octubre ottobre|"
    "november novembre noviembre|december dezember décembre diciembre dicembre"
)
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES.split("|"), start=1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"
}
_CLOCK = re.compile(
    r"(?:^|(?<=[\st_,]))(\d{1,6}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt|[a-z]{1,3}t)?\s*(?:([+-])(\d\d?):?(\d\d)?)?(?:\s+(\d{4}))?$"
)
_ZONES = {"cet": 1, "cest": 2, "bst": 1, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "eet": 2, "eest": 3}
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t_ -](\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_SHAPE, _SPACED = str.maketrans("0123456789", "1" * 10), str.maketrans("-/:T", "    ")
_PLAIN_SHAPE = re.compile(
    r" *(?P<date>1111([-/])11?\2(?:11?)|11?([-/.])11?\3(?:11|1111))?"
    r"(?:(?(date)[ T]|)11?:11(?::11(?:\.1+)?)?)?(?<=1) *"
)


def stamp(cell: Cell) -> tuple[float, ...] | None:
    """The ``FIELDS`` of a date, a clock time or both, or ``None`` if the cell is something else."""
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", cell.strip().lstrip("'").lower())
    seconds = 0.0
    if clock := _CLOCK.search(text):
        if int(clock[2]) > 59 or int(clock[3] or 0) > 60:
            return None
        seconds = _seconds(clock)
        text = re.sub(r"(?:(?<=\d)t|[\s_,]+(?:at )?)$", "", text[: clock.start()])
        text += f" {clock[10]}" if clock[10] else ""
        if not text:
            return (0, 0, 0, _NO_DATE, seconds)
        if days := re.fullmatch(r"(\d{1,5}) days?", text):
            return (0, 0, 0, _NO_DATE, int(days[1]) * DAY + seconds)
    elif text.startswith("-") and (clock := _CLOCK.match(text[1:])):
        return (0, 0, 0, _NO_DATE, -_seconds(clock))
    date = _date(text)
    return None if date is None else (*date, seconds)


def _seconds(clock: re.Match[str]) -> float:
    hours, minutes, seconds, fraction, half, zone, sign, zone_hours, zone_minutes, _ = clock.groups()
    if seconds is None and fraction:  # a stopwatch's minutes and seconds
        hours, minutes, seconds = "0", hours, minutes
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    offset = 3600 * int(zone_hours or _ZONES.get(zone, 0)) + 60 * int(zone_minutes or 0)
    local = 3600 * hour + 60 * int(minutes) + float(f"{seconds or 0}.{fraction or 0}")
    return local + offset if sign == "-" else local - offset


def _full_year(year: Array | int) -> Array:
    return np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)


@lru_cache(maxsize=4096)
def _date(text: str) -> _Date | None:
    if match := re.fullmatch(r"(\d{1,4})([-/.年]) ?(\d\d?)(?:\2|月) ?(\d{1,4})[.日]?", text):
        first, mark, second, third = match.groups()
        if len(first) == 4 and len(third) <= 2:
            return int(first), int(second), int(third), _YEAR_FIRST
        if len(first) <= 2 and len(third) in (2, 4):
            spelling = _DOTTED if mark == "." else _YEAR_LAST if len(third) == 4 else _SHORT
            return int(first), int(second), int(third), spelling
        return None
    if match := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text):
        return int(match[1]), int(match[2]), int(match[3]), _YEAR_FIRST
    if match := re.fullmatch(r"(?P<year>\d{4})(?:[-/]|[ -]?m)(?P<month>\d\d?)", text) or re.fullmatch(
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})", text
    ):
        return int(match["year"]), int(match["month"]), 1, _YEAR_FIRST
    if match := re.fullmatch(r"(?P<year>\d{4})[ :/-]?q(?P<quarter>[1-4])", text) or re.fullmatch(
        r"q(?P<quarter>[1-4])[ /-]?(?P<year>\d{4})", text
    ):
        return int(match["year"]), 3 * int(match["quarter"]) - 2, 1, _YEAR_FIRST
    return _worded_date(text)


def _worded_date(text: str) -> _Date | None:
    """5 March 2024, Mar 5th, 2024, 05-Mar-24, 2024 Mar 5, March 2024 or Mar-24."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    words, digits = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in _MONTHS or len(digits) not in (1, 2):
        return None
    if len(digits) == 1:
        digits = ["1", digits[0]]
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    if len(day) > 2 or len(year) not in (2, 4):
        return None
    return int(_full_year(int(year))), _MONTHS[words[0]], int(day), _YEAR_FIRST


def stamp_fields(cells: Sequence[Cell]) -> tuple[Array, list[int]]:
    """A column's fields, shape (cells, FIELDS), and the positions of cells that are no stamps nor empty."""
    if (quick := _plain_fields(cells)) is not None:
        return quick, []
    parsed = [stamp(cell) for cell in cells]
    strays = [
        k for k, found in enumerate(parsed) if not found and str(cells[k]).strip().lower() not in MISSING
    ]
    return np.array([found or (nan,) * FIELDS for found in parsed], dtype=float), strays


def _spelling(date: str | None) -> int:
    found = _date(date) if date else None
    return found[3] if found else _NO_DATE


def _plain_fields(cells: Sequence[Cell]) -> Array | None:
    """The usual case at C speed: stamps of digits only, on a 24-hour clock, all spelled alike."""
    text = ("\n".join(map(str, cells)) + "\n").replace("Z\n", "\n").replace("+00:00\n", "\n")
    shapes = [_PLAIN_SHAPE.fullmatch(shape) for shape in set(text.translate(_SHAPE).splitlines())]
    forms = {shape and (_spelling(shape["date"]), shape[0].count(":")) for shape in shapes}
    if len(forms) != 1 or (form := forms.pop()) is None or text.count("\n") != len(cells):
        return None
    spelling, colons = form
    if spelling == _DOTTED:  # the two points of a date, and not the one before a fraction of a second
        text = "\n".join(line.replace(".", " ", 2) for line in text.splitlines())
    parts = np.array(text.translate(_SPACED).split(), dtype=float).reshape(len(cells), -1)
    clock = parts[:, 3 if spelling else 0 :]
    fields = np.zeros((len(cells), FIELDS))
    fields[:, :3] = parts[:, :3] if spelling else 0
    fields[:, 3] = spelling
    fields[:, 4] = clock @ np.array([3600.0, 60.0, 1.0])[: colons + 1 if colons else 0]
    return None if (clock[:, 1:] >= 60).any() else fields


def calendar_seconds(year: Array, month: Array, day: Array) -> Array:
    """Seconds since 1970, with NaN where there is no such date."""
    plausible = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(plausible, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(plausible, day - 1, 0).astype(np.int64)
    return np.where(plausible & (days.astype("M8[M]") == months), days.astype(np.int64) * DAY, nan)


def stamp_seconds(fields: Array, rows: Array, example: Cell, request: Request) -> tuple[Array, bool]:
    """A whole column in seconds, and whether it has dates. ``rows`` and ``example`` are for messages."""
    spellings = set(np.unique(fields[:, 3][~np.isnan(fields[:, 3])]))
    if spellings <= {_NO_DATE}:
        return fields[:, 4], False
    order = "ymd"
    if spellings & {_YEAR_LAST, _DOTTED, _SHORT}:
        order = request.settle("date_order", lambda: _guess_order(fields, spellings, example))
    seconds = _in_order(fields, order)
    if _NO_DATE in spellings:
        return _with_bare_times(seconds, fields, rows)
    _checked(seconds, fields, rows)
    days = np.round(seconds - fields[:, 4])
    elapsed = days - np.nanmin(days) + fields[:, 4]
    return (elapsed, False) if is_too_fine_for_dates(elapsed) else (seconds, True)


def iso_seconds(words: Sequence[str]) -> Array | None:
    """Seconds since 1970, if every word that is not empty is a date that starts with its year."""
    if not any(words) or not all(stamp(word) for word in words[:20] if word):
        return None
    fields = np.array([stamp(word) or (nan, nan, nan, nan if not word else -1, nan) for word in words])
    return _in_order(fields, "ymd") if set(fields[~np.isnan(fields[:, 3]), 3]) == {_YEAR_FIRST} else None


def _with_bare_times(seconds: Array, fields: Array, rows: Array) -> tuple[Array, bool]:
    """A spreadsheet shows an elapsed time past 24 hours as a date just after its day 0."""
    bare, first = fields[:, 3] == _NO_DATE, float(np.fmin.reduce(seconds))
    for origin in _SPREADSHEET_ORIGINS:
        if origin <= first < origin + 4 * DAY:
            elapsed = seconds - origin
            elapsed += DAY * (elapsed >= 60 * DAY) * (origin == _SPREADSHEET_ORIGINS[0])  # 29 February 1900
            return np.where(bare, fields[:, 4], elapsed), False
    raise option_error(
        "time_column",
        f"Row {rows[bare.argmax()]} has a clock time without a date, where other rows have dates. "
        "Mend it, or choose another time column.",
    )


def _in_order(fields: Array, order: str) -> Array:
    year, month, day = (
        np.where(fields[:, 3] == _YEAR_FIRST, fields[:, k], fields[:, order.index(part)])
        for k, part in enumerate("ymd")
    )
    return calendar_seconds(_full_year(year), month, day) + fields[:, 4]


def _checked(seconds: Array, fields: Array, rows: Array) -> Array:
    if len(impossible := np.flatnonzero(np.isnan(seconds) & ~np.isnan(fields[:, 3]))):
        date = "/".join(f"{part:.0f}" for part in fields[impossible[0], :3])
        message = f"Row {rows[impossible[0]]} has the date {date}, which does not exist."
        raise option_error("date_order", f"{message} Mend it, or set the date order.")
    return seconds


def _guess_order(fields: Array, spellings: set[int], example: Cell) -> str:
    """The order in which the most dates exist and, among those, in which they are most evenly spaced."""
    orders = ["dmy"] if spellings == {_DOTTED} else ["dmy", "mdy"] + ["ymd"] * (_SHORT in spellings)
    readings = {order: _in_order(fields, order) for order in orders}
    readings = {order: seconds[~np.isnan(seconds)] for order, seconds in readings.items()}
    most = max(map(len, readings.values()))
    possible = [order for order in orders if len(readings[order]) == most]
    if len(possible) == 1 or most < 2:
        return possible[0]
    faults = {order: _unevenness(readings[order]) for order in possible}
    best, *rivals = sorted(possible, key=faults.__getitem__)
    for rival in rivals:
        same_steps = np.allclose(np.diff(readings[best]), np.diff(readings[rival]), rtol=0, atol=1e-5)
        if faults[rival] <= 1.5 * faults[best] and not same_steps and rival != "ymd":
            raise option_error(
                "date_order",
                f"Dates such as {quoted(example)} are ambiguous: the day or the month may come first. "
                "Set the date order to dmy or mdy.",
            )
    return best


def _unevenness(seconds: Array) -> float:
    """How far the steps are from one sample each, in all."""
    steps = np.abs(np.diff(clock_of(seconds, dated=True).ticks(seconds)))
    return float(np.round(np.abs(steps - 1).sum(), 3))
