"""The options of reading a file: one list for ``load``, ``lowrank-id`` and the import view."""

import codecs
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from lowrank_gui.core.data.recording import checked_dt
from lowrank_gui.core.data.time_names import TIME_UNITS
from lowrank_gui.core.errors import LowRankError

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}
"""Names that may stand for separators. A space stands for any run of spaces and tabs."""


def _option(label: str, text: str, kind: type = str, choices: tuple[str, ...] = ()) -> Any:
    return field(default=None, metadata={"label": label, "help": text, "kind": kind, "choices": choices})


@dataclass(frozen=True)
class ImportOptions:
    """``None`` leaves an option to be guessed. Rows and columns count from 1, as an editor shows them."""

    sheet: str | None = _option("Sheet", "sheet of a workbook, by name or number")
    variable: str | None = _option(
        "Variable", "array or table in a MAT, HDF5 or NPZ file; join several by commas"
    )
    group: str | None = _option(
        "Group", "groups or channels in an instrument's file, joined by commas, or all"
    )
    rate: float | None = _option("Common rate", "rate in Hz to which the channels are resampled", float)
    encoding: str | None = _option("Encoding", "text encoding, such as utf-8, utf-16 or cp1252")
    separator: str | None = _option("Separator", "comma, semicolon, tab, space, bar, or any one character")
    decimal: str | None = _option("Decimal mark", "decimal mark", choices=(".", ","))
    header_row: int | None = _option("Names in row", "row that holds the channel names; 0 for none", int)
    unit_row: int | None = _option("Units in row", "row that holds the units; 0 for none", int)
    first_row: int | None = _option("First data row", "first row of data", int)
    last_row: int | None = _option("Last data row", "last row of data", int)
    orientation: str | None = _option("Channels in", "where the channels are", choices=("columns", "rows"))
    time_column: int | str | None = _option(
        "Time column", "time or index column, by name or number; 0 for none"
    )
    time_unit: str | None = _option("Time unit", "unit of a numeric time column", choices=tuple(TIME_UNITS))
    date_order: str | None = _option("Date order", "order of day, month, year", choices=("dmy", "mdy", "ymd"))
    row_order: str | None = _option("Row order", "sort rows by time, or keep them", choices=("time", "file"))
    missing: str | None = _option("Missing value", "codes for a missing value, joined by spaces, or none")
    dt: float | None = _option("Sample time", "sample time in seconds", float)
    series_column: str | None = _option("Series column", "column that names each row's series, or none")
    auxiliary: str | None = _option(
        "Counters, status", "keep or drop counters, stamps and status words", choices=("keep", "drop")
    )

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ImportOptions":
        """Checked options from ``load``'s keywords, or from what ``keywords`` gave."""
        known = {option.name: option.metadata for option in fields(cls)}
        for name in keywords.keys() - known.keys():
            raise LowRankError(f"There is no option {name!r}. The options are {', '.join(known)}.")
        return cls(**{k: _checked(k, value, known[k]) for k, value in keywords.items() if value is not None})

    def keywords(self) -> dict[str, Any]:
        """The options that are set, as plain values, ready for ``load(path, **keywords)``."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None}


def option_error(option: str, message: str) -> LowRankError:
    """An error that setting ``option`` mends. The option is its code, so that a view can point to it."""
    return LowRankError(message, code=option)


def _checked(name: str, value: Any, about: Mapping[str, Any]) -> Any:
    if name == "dt":
        return checked_dt(value)
    if name == "rate":
        return _rate(value)
    if name == "time_column" and isinstance(value, str):
        return int(value) if value.isdecimal() else value
    if name == "time_column" or about["kind"] is int:
        least = 1 if name in ("first_row", "last_row") else 0
        if not hasattr(value, "__index__") or value < least:
            raise option_error(name, f"{name} must be a whole number from {least}, not {value!r}.")
        return int(value)
    if isinstance(value, list | tuple):
        value = (" " if name == "missing" else ",").join(map(str, value))
    text = str(value)
    if about["choices"] and text.lower() not in about["choices"]:
        raise option_error(name, f"{name} must be one of {' '.join(about['choices'])} and not {text!r}.")
    if name == "separator":
        return _separator(text)
    if name == "encoding":
        try:
            b"".decode(codecs.lookup(text).name) + "a".encode(text).decode(text)
        except (LookupError, ValueError):
            raise option_error(name, f"{text!r} is not a text encoding. Try utf-8 or cp1252.") from None
    return text.lower() if about["choices"] else text


def _rate(value: Any) -> float:
    match = re.fullmatch(r"\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*(?:(k?)hz)?\s*", str(value), re.IGNORECASE)
    if not match or not 1e-12 < float(match[1]) < 1e15:
        raise option_error("rate", f"The rate must be a positive number of Hz, not {value!r}.")
    return float(match[1]) * (1e3 if match[2] else 1.0)


def _separator(text: str) -> str:
    separator = "\t" if text == "\\t" else SEPARATORS.get(text.lower(), text)
    if len(separator) != 1 or separator.isalnum() or separator in '"\r\n.+-':
        raise option_error(
            "separator", f"The separator is one character or {', '.join(SEPARATORS)}: not {text!r}."
        )
    return separator


def add_arguments(parser: ArgumentParser) -> None:
    """Give a command line every option, as ``--header-row`` and so on."""
    group = parser.add_argument_group("reading the file", "What is not given is guessed. Counts are from 1.")
    for option in fields(ImportOptions):
        about = option.metadata
        flag = "--" + option.name.replace("_", "-")
        shown = "|".join(about["choices"]) or {int: "N", float: "SECONDS"}.get(about["kind"], "TEXT")
        shown = "HZ" if option.name == "rate" else shown
        group.add_argument(flag, type=about["kind"], metavar=shown, help=about["help"])


def options_from(namespace: Namespace) -> dict[str, Any]:
    """The keywords for ``load`` in a parsed command line."""
    return ImportOptions.of({f.name: getattr(namespace, f.name) for f in fields(ImportOptions)}).keywords()
