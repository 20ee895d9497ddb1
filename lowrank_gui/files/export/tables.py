"""Tables as delimited text, for files and the clipboard. Numbers keep every digit; text stays text."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.atomic import atomic_write

if TYPE_CHECKING:
    from lowrank_gui.core.data.recording import Recording

_FORMULA_MARKS = ("=", "+", "-", "@")
# Formatting holds the GIL, so it goes in pieces small enough for the window to stay smooth.
_VALUES_PER_PIECE = 8_000


@dataclass(frozen=True)
class Table:
    """A header and rows. A cell is text, a number, or ``None`` when empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""


def cell_text(value: object) -> str:
    """One cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return "" if math.isnan(value) else repr(float(value))
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_MARKS) else text


def table_text(table: Table, separator: str = ",") -> str:
    """The table as CSV, or with ``separator="\\t"`` as spreadsheets expect it on the clipboard."""
    return _lines([table.header, *table.rows], separator)


def table_bytes(table: Table) -> bytes:
    """The content of a CSV file."""
    text = table_text(table)
    return text.encode(_encoding(text), errors="replace")


def write_table(path: str | os.PathLike[str], table: Table) -> None:
    """Write the table as CSV."""
    with atomic_write(path) as stream:
        stream.write(table_bytes(table))


def write_recording(
    path: str | os.PathLike[str], recording: "Recording", progress: Progress = silent
) -> None:
    """Write a time column and the channels as CSV, which ``load`` reads back to the same numbers."""
    values = recording.values
    header = _lines([["time", *recording.names]], ",")
    step = max(1, _VALUES_PER_PIECE // (values.shape[1] + 1))
    with atomic_write(path) as stream:
        stream.write(header.encode(_encoding(header), errors="replace"))
        for start in range(0, len(values), step):
            progress(start / len(values), "Writing the data")
            rows = enumerate(values[start : start + step].tolist(), start)
            text = "".join(f"{k * recording.dt:.15g},{','.join(map(repr, row))}\n" for k, row in rows)
            stream.write(text.replace("nan", "").encode("ascii"))


def _lines(rows: Iterable[Sequence[object]], separator: str) -> str:
    return "".join(separator.join(_quoted(cell_text(value)) for value in row) + "\n" for row in rows)


def _quoted(cell: str) -> str:
    """Stricter than the csv module: a spreadsheet may split at any of these, whichever the file uses."""
    if any(mark in cell for mark in ',;\t\r\n"'):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _encoding(text: str) -> str:
    """Excel needs a byte-order mark to recognise UTF-8. Plain ASCII is better off without one."""
    return "ascii" if text.isascii() else "utf-8-sig"
