"""The sample time that a file states: in a line above its data, or as a named number."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from lowrank_gui.core.data.time_names import TIME_UNITS, time_unit_in, words_of
from lowrank_gui.files.readers.numbers import number, proven_mark
from lowrank_gui.files.readers.table import Cell

_RATE = (
    r"(?:sampl(?:e|ing)|scan|acquisition|update|frame|log(?:ging)?)[ _]?(?:rate|freq\w*)|"
    r"fs|srate|sfreq|abtastrate"
)
_PERIOD = (
    r"sampl(?:e|ing)[ _]?(?:time|interval|period)|dt|ts|(?:wf_|x[ _]?|time[ _]?)?increment|[xt]inc|"
    r"time[ _]?(?:step|interval)|interval|delta[ _]?[tx]|hresolution"
)
_KEY = rf"(?:(?P<rate>{_RATE})|{_PERIOD})(?:_(?P<suffix>[a-z]+))?\b[\s:=]*(?:[\[(](?P<before>[\w/]+)[\])])?"
_STATEMENT = re.compile(
    rf"(?:^\W*|[,;|\t{{][\s\"]*){_KEY}[\s:=\t\"]*(?:CH\d:)?\+?"
    r"(?P<value>\d(?:[\d.,]*\d)?\.?(?:e[+-]?\d+)?)[ \t]*(?P<after>[^\W\d][\w/]*)?"
    r"\s*?(?=$|[,;|\t}]| CH\d:| \d)",
    re.IGNORECASE,
)
_PER_SAMPLE = re.compile(r"\W*(\d*\.?\d+) *(\w+) */ *sample\s*", re.IGNORECASE)
_HEADING = re.compile(rf"\W*{_KEY}\s*", re.IGNORECASE)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_RATE_UNIT = re.compile(r"(?:([kmg]?)(?:hz|sps|s/s|sa/s|samples/s(?:ec|econd)?)|hertz|1/s)?", re.IGNORECASE)
_RATE_NAME = re.compile(rf"(?:{_RATE}|rate|fsample|samplespersecond)([kmg]?hz)?")
_PERIOD_NAME = re.compile(
    r"(?:dt|ts|sampl(?:e|ing)(?:time|period|interval)|wfincrement|timestep|deltat|xinc|xincrement)(n?s|[um]s)?"
)


def rate_period(value: float, unit: str) -> float | None:
    """The sample time of a rate in Hz, kS/s or the like."""
    match = _RATE_UNIT.fullmatch(unit.strip())
    if not match or not 0 < value < np.inf:
        return None
    return 1 / (value * (1e-3 if unit.strip() == "mHz" else _PREFIXES[(match[1] or "").lower()]))


def period(value: float, unit: str) -> float | None:
    """A sample time in seconds, if ``unit`` is one of time or is empty."""
    size = TIME_UNITS.get(time_unit_in("", unit) or "") if words_of(unit) else 1.0
    return float(f"{value * size:.15g}") if size and 0 < value < np.inf else None


def named_period(name: str, value: float, unit: str = "") -> float | None:
    """The sample time that a number called Fs, dt, sample_rate_hz or the like gives."""
    word = re.sub(r"[\W_]", "", name.lower())
    if match := _RATE_NAME.fullmatch(word):
        return rate_period(value, match[1] or unit)
    if match := _PERIOD_NAME.fullmatch(word):
        return period(value, match[1] or unit)
    return None


def is_period_name(name: str) -> bool:
    return named_period(name, 1.0) is not None


def attribute_period(attributes: Mapping[str, Any]) -> float | None:
    """The sample time among the attributes of a data set, a channel or a file. Values may be text."""
    for name, value in attributes.items():
        if not is_period_name(name) or np.size(value) != 1:
            continue
        item = np.asarray(value).item()
        text = item.decode(errors="replace") if isinstance(item, bytes) else str(item)
        match = re.fullmatch(r"\s*([\d.]+(?:e[+-]?\d+)?)\s*(\S*)\s*", text, re.IGNORECASE)
        if match and (dt := named_period(name, number(match[1], ".") or 0.0, match[2])):
            return dt
    return None


def stated_period(rows: Sequence[Sequence[Cell]]) -> float | None:
    """From lines such as "Sample rate: 2 kHz" or "0.5 ms/sample", or from a number under "Increment"."""
    for match, text in _statements(rows):
        mark = proven_mark([text])
        # 1.000 may be a thousand, but no rate or period is written as 0.001 for that reason.
        value = number(text, mark or ".") if mark or text.isdigit() or "e" in text.lower() else None
        unit = match["before"] or match.groupdict().get("after") or match["suffix"] or ""
        if value and (dt := rate_period(value, unit) if match["rate"] else period(value, unit)):
            return dt
    bare = (_PER_SAMPLE.fullmatch(" ".join(map(str, row[:9]))[:99]) for row in rows)
    return next((period(float(match[1]), match[2]) for match in bare if match), None)


def _statements(rows: Sequence[Sequence[Cell]]) -> Iterator[tuple[re.Match[str], str]]:
    cells = [[str(cell).strip() for cell in row[:60] if len(str(cell)) < 400] for row in rows]
    for row in cells:
        for line in (" ".join(row).strip(), "\t".join(row)):
            for match in _STATEMENT.finditer(line[:400]):
                yield match, match["value"]
    for row, below in pairwise(cells):
        for heading, value in zip(row[1:], below[1:], strict=False):
            if (named := _HEADING.fullmatch(heading)) and "inc" in heading.lower():
                yield named, value
