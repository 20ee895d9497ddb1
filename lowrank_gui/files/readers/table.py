"""What the readers share: the request they serve and the table they give."""

import io
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress
from lowrank_gui.files.options import ImportOptions

T = TypeVar("T")

Cell = str | float
"""A sheet gives numbers as floats. Everything else is text."""

PREVIEW_ROWS = 200
PREVIEW_COLUMNS = 250


@dataclass
class Request:
    """One reading of a file. The reader writes down what it finds as it goes, so a failure keeps it too."""

    open: Callable[[], IO[bytes]]
    options: ImportOptions
    progress: Progress
    path: Path | None = None
    """Where the file is, unless it was pasted or is compressed."""
    format: str = ""
    """The format's name, once it is known."""
    used: dict[str, Any] = field(default_factory=dict)
    """The value, given or guessed, of each option that applies to this file."""
    choices: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    """The sheets, variables, groups, rates and columns on offer, by option."""
    cells: list[list[Cell]] = field(default_factory=list)
    """The start of the file, for a preview."""
    notes: list[str] = field(default_factory=list)

    def settle(self, option: str, guess: Callable[[], T]) -> T:
        """The user's value of an option, or else the guess."""
        self.used[option] = given = getattr(self.options, option)
        if given is None:
            self.used[option] = guess()
        return self.used[option]

    def size(self) -> int:
        with self.open() as stream:
            return stream.seek(0, io.SEEK_END)

    def sibling(self, suffix: str) -> Path | None:
        """The other file of the same name with this suffix, in either case."""
        paths = [self.path.with_suffix(end) for end in (suffix, suffix.upper())] if self.path else []
        return next((path for path in paths if path != self.path and path.is_file()), None)

    @contextmanager
    def as_file(self) -> Iterator[Path]:
        """A path to the contents, for a library that takes no stream."""
        if self.path:
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder, self.open() as stream:
            (path := Path(folder, "contents")).write_bytes(stream.read())
            yield path

    def show(self, rows: Sequence[Sequence[Cell]]) -> None:
        self.cells = [list(row[:PREVIEW_COLUMNS]) for row in rows[:PREVIEW_ROWS]]

    def show_table(self, table: "RawTable") -> None:
        rows = [[*table.names], *table.values[:PREVIEW_ROWS, :PREVIEW_COLUMNS].tolist()]
        self.show(rows[not any(table.names) :])


class Labels(NamedTuple):
    """A column of a few different words, as each row's index into them."""

    codes: Array
    words: list[str]


@dataclass
class RawTable:
    """``values`` is rows × columns, time columns included, and is the reader's to give away.

    A name is empty where the file has none. ``stamps`` maps each column of dates or clock times, now in
    seconds, to whether it has dates. ``text`` and the all-NaN columns hold no numbers.
    """

    values: Array
    names: list[str]
    units: list[str]
    stamps: dict[int, bool] = field(default_factory=dict)
    text: set[int] = field(default_factory=set)
    dt: float | None = None
    may_hold_time: bool = True
    clock: int | None = None
    """The column that the format declares to be time."""
    labels: dict[int, Labels] = field(default_factory=dict)
    """Those of the ``text`` columns that might name series."""
    auxiliary: set[int] = field(default_factory=set)
    """The columns that the format declares to be counters or status words."""
    signals_only: bool = False
    """Whether counters and status words are left out, unless the user wants them."""
    aliases: dict[int, str] = field(default_factory=dict)
    """By column, the plainer name that still selects it."""

    def rename(self, column: int, name: str) -> None:
        self.aliases.setdefault(column, self.names[column])
        self.names[column] = name

    def has_numbers(self, column: int) -> bool:
        return not np.isnan(self.values[:, column]).all()

    def label(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"


def quoted(cell: Cell) -> str:
    """A cell for a message, cut short if it is long."""
    text = str(cell).strip()
    return f'"{text if len(text) <= 40 else text[:37] + "..."}"'
