"""The habits of oscilloscopes' CSV files: settings beside the samples, and names and units as settings."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lowrank_gui.files.readers.grid import Block, Grid, Kind, Row, kind_of
from lowrank_gui.files.readers.layout import Hints
from lowrank_gui.files.readers.table import RawTable

_SIDE_KEYS = {
    "record length",
    "sample interval",
    "trigger point",
    "source",
    "vertical units",
    "horizontal units",
}
_SIDE_ROWS = 30
_SIDE_WIDTH = 3
"""A key, its value, and its unit or nothing."""
_NAME_KEYS = {"source", "tracename", "trace name", "channel name", "channel names", "channel"}
_UNIT_KEYS = {"vertical units", "vertical unit", "vunit", "y unit", "y units"}


def _key(cell: object) -> str:
    return str(cell).strip(" :\t").lower()


def side_headers(grid: Grid) -> list[int]:
    """The columns in which settings start, where they run down beside the samples."""
    rows = grid.head[:_SIDE_ROWS]
    found = []
    for column in range(min(60, max(map(len, rows), default=0))):
        beside = [
            row
            for row in rows
            if len(row) > column + _SIDE_WIDTH + 1
            and _key(row[column]) in _SIDE_KEYS
            and kind_of(row[column + _SIDE_WIDTH]) is kind_of(row[column + _SIDE_WIDTH + 1]) is Kind.NUMBER
            and kind_of(row[column + _SIDE_WIDTH - 1]) is not Kind.NUMBER
        ]
        if len(beside) >= 2:
            found.append(column)
    return found if found[:1] == [0] else []


def without_side_headers(grid: Grid, starts: list[int]) -> Grid:
    """The grid with the settings blanked, so that rows and columns keep their numbers."""
    hidden = {start + k for start in starts for k in range(_SIDE_WIDTH)}

    def blanked(row: Row) -> Row:
        return ["" if k in hidden else cell for k, cell in enumerate(row)]

    def blocks(first_row: int, width: int) -> Iterator[Block]:
        for block in grid.blocks(first_row, width):
            cells = list(block.cells)
            for column in (k for k in hidden if k < width and cells):
                cells[column::width] = [""] * (len(cells) // width)
            yield Block(block.numbers, list(map(blanked, block.rows)), cells)

    return replace(grid, head=list(map(blanked, grid.head)), blocks=blocks)


def keyed_header(grid: Grid) -> Hints | None:
    """The layout where settings have their keys in a first column that the samples leave empty."""
    keys = [_key(row[0]) if row else "" for row in grid.head[: 2 * _SIDE_ROWS]]
    count = max((k + 1 for k, key in enumerate(keys) if key), default=0)
    if count > min(_SIDE_ROWS, len(keys) - 2) or not (_NAME_KEYS & set(keys) and _UNIT_KEYS & set(keys)):
        return None
    return Hints(0, 0, count + 1, frozenset())


def label_from_side(table: RawTable, head: list[Row], starts: list[int]) -> None:
    """Each block of settings is followed by a column of times and then by its channels."""
    for start in starts:
        settings = {
            _key(row[start]): str(row[start + 1]) for row in head[:_SIDE_ROWS] if len(row) > start + 1
        }
        time = start + _SIDE_WIDTH
        if time + 1 >= len(table.names):
            continue
        table.names[time] = "time"
        table.units[time] = settings.get("horizontal units", "").strip() or "s"
        for offset, name in enumerate(settings.get("source", "").split(), start=1):
            if time + offset < len(table.names) and not re.match(r"CH\d", table.names[time + offset]):
                table.rename(time + offset, name)
        table.units[time + 1] = table.units[time + 1] or settings.get("vertical units", "").strip()


def label_from_above(table: RawTable, above: list[Row]) -> None:
    """Names and units that the table lacks, from lines such as "Vertical Units,V,A" above it."""
    for row in above:
        key, cells = _key(row[0]), [str(cell).strip() for cell in row[1:]]
        cells = re.findall(r"CH\d+:(\S*)", " ".join(cells)) or cells
        while cells and not cells[-1]:
            cells.pop()
        width = len(table.names)
        while width > len(cells) and not table.names[width - 1] and not table.has_numbers(width - 1):
            width -= 1
        if key not in _NAME_KEYS | _UNIT_KEYS or not cells or width - len(cells) not in (0, 1):
            continue
        for column, cell in enumerate(cells, start=width - len(cells)):
            if key in _UNIT_KEYS:
                table.units[column] = table.units[column].removeprefix("Value") or cell
            elif not table.names[column] and kind_of(cell) is Kind.TEXT:
                table.rename(column, cell)
