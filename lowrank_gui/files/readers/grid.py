"""Rows of cells, whether from text or from a sheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice

from lowrank_gui.files.readers.dates import stamp
from lowrank_gui.files.readers.numbers import MISSING, is_number
from lowrank_gui.files.readers.table import Cell

HEAD_ROWS = 2000
BLOCK_CELLS = 20_000
"""Few enough that no single call holds the interpreter for more than some milliseconds."""

COMMENT = re.compile(r"\s*(?:#+|%+|//|!)\s*")

Row = list[Cell]


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()
    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.STAMP)


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str):
        return Kind.NUMBER
    word = cell.strip().lower()
    if word in MISSING:
        return Kind.MISSING if word else Kind.EMPTY
    if is_number(word):
        return Kind.NUMBER
    return Kind.STAMP if stamp(word) else Kind.TEXT


def is_blank(row: Row) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in row)


def is_comment(row: Row) -> bool:
    first = row[0] if row else ""
    return isinstance(first, str) and bool(COMMENT.match(first)) and first.strip().lower() not in MISSING


@dataclass
class Block:
    """Rows numbered from 1: as one list of ``cells`` if all have the width asked for, else ``rows``."""

    numbers: Sequence[int]
    rows: list[Row] = field(default_factory=list)
    cells: Sequence[Cell] = ()


@dataclass
class Grid:
    """``head`` is the first rows. ``blocks(first_row, width)`` gives the rest, up to ``height``.

    With ``aligned`` false, runs of spaces separate the cells, so an empty cell leaves no trace.
    ``lines`` are the head's rows as written, for a header that splits otherwise than the data.
    """

    head: list[Row]
    height: int
    blocks: Callable[[int, int], Iterator[Block]]
    separator: str = ""
    lines: Sequence[str] = ()

    @property
    def aligned(self) -> bool:
        return self.separator != " "


def grid_of(rows: Callable[[], Iterable[Row]], height: int, width: int, separator: str = "") -> Grid:
    """The grid of rows that are already split."""
    step = max(1, BLOCK_CELLS // max(1, width))

    def blocks(first_row: int, _: int) -> Iterator[Block]:
        remaining = islice(rows(), first_row - 1, None)
        while some := list(islice(remaining, step)):
            yield Block(range(first_row, first_row + len(some)), some)
            first_row += len(some)

    return Grid(list(islice(rows(), max(50, min(HEAD_ROWS, 10 * step)))), height, blocks, separator)
