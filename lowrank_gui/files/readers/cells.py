"""Read a grid of cells as a table, whichever way round it lies."""

import marshal
from collections.abc import Iterator
from itertools import chain, zip_longest

from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.files.readers import limits, scopes
from lowrank_gui.files.readers.body import read_body
from lowrank_gui.files.readers.grid import Grid, Kind, Row, grid_of, is_blank, is_comment, kind_of
from lowrank_gui.files.readers.layout import Hints, find_layout
from lowrank_gui.files.readers.statements import stated_period
from lowrank_gui.files.readers.table import Cell, RawTable, Request

_LEAST_SAMPLES_IN_A_ROW = 10
_PIECE = 2000


def read_cells(grid: Grid, request: Request, hints: Hints | None = None) -> RawTable:
    request.show(grid.head)
    if request.settle("orientation", lambda: "rows" if _lies_in_rows(grid) else "columns") == "rows":
        grid = _transposed(grid, request)
        request.show(grid.head)
    head, sides = grid.head, scopes.side_headers(grid)
    grid = scopes.without_side_headers(grid, sides) if sides else grid
    layout = find_layout(grid, request, hints or (None if sides else scopes.keyed_header(grid)))
    table = read_body(grid, layout, request)
    table.aliases = dict(enumerate(layout.aliases))
    if sides:
        scopes.label_from_side(table, head, sides)
    elif not hints:
        scopes.label_from_above(table, layout.skipped)
    table.dt = stated_period([row[:2] for row in head[:30]] if sides else layout.skipped)
    return table


def _filled_width(row: Row) -> int:
    return next((len(row) - k for k, cell in enumerate(reversed(row)) if cell != ""), 0)


def _lies_in_rows(grid: Grid) -> bool:
    """More columns than rows, and no row of names across them."""
    width = max(map(_filled_width, grid.head), default=0)
    long = [row for row in grid.head if 2 * _filled_width(row) > width and not is_comment(row)]
    height = len(long) + max(0, grid.height - len(grid.head) - 1)
    if width <= max(height, _LEAST_SAMPLES_IN_A_ROW - 1) or not long:
        return False
    across = [kind_of(cell) for cell in long[0][:60]]
    down = [kind_of(row[0]) for row in long[-10:]]
    return 2 * across.count(Kind.TEXT) < len(across) and 2 * down.count(Kind.STAMP) < len(down)


class _PackedRow:
    """A row up to its last filled cell. Collecting or freeing millions of loose cells stalls the window."""

    def __init__(self, length: int, pieces: list[bytes]) -> None:
        self._length, self._pieces = length, pieces

    @staticmethod
    def of(row: Row) -> "_PackedRow":
        length, pieces = _filled_width(row), []
        for start in range(0, length, _PIECE):
            check_cancelled()
            pieces.append(marshal.dumps(row[start : min(start + _PIECE, length)], 2))
        return _PackedRow(length, pieces)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Cell]:
        return chain.from_iterable(map(marshal.loads, self._pieces))


def _transposed(grid: Grid, request: Request) -> Grid:
    """The grid turned, less its titles and comments, so that each row's label becomes a name."""
    rows: list[_PackedRow] = []
    cells = 0
    for block in grid.blocks(1, 0):
        request.progress(0.0, "Turning rows into channels")
        some = [_PackedRow.of(row) for row in block.rows if not (is_blank(row) or is_comment(row))]
        rows += some
        cells += sum(map(len, some))
        limits.check_shape(0, len(rows) - 1)
        limits.check_values(cells)
    width = max(map(len, rows), default=0)
    start = next((k for k, row in enumerate(rows) if 2 * len(row) > width), 0)
    channels = [row for row in rows[start:] if len(row) > 1]
    if left := len(rows) - len(channels):
        request.notes.append(f"Rows left out as titles or remarks: {left}.")

    def turned() -> Iterator[Row]:
        return map(list, zip_longest(*channels, fillvalue=""))

    return grid_of(turned, width, len(channels), grid.separator.strip(" "))
