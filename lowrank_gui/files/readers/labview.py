"""LabVIEW measurement files: delimited text whose header gives the layout."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.files.readers.cells import read_cells
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.grid import Grid
from lowrank_gui.files.readers.layout import Hints
from lowrank_gui.files.readers.numbers import number, proven_mark
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.table import RawTable, Request

_SIGNATURE = "labview measurement"
_END = "***end_of_header***"
_SEGMENT_KEYS = frozenset(
    {_END, "channels", "samples", "date", "time", "y_unit_label", "y_dimension", "x_unit_label"}
    | {"x_dimension", "x0", "delta_x", "notes"}
)


def is_labview(lines: Sequence[str]) -> bool:
    return lines[0][:40].lower().startswith(_SIGNATURE)


def separator(lines: Sequence[str]) -> str | None:
    """The character after the key ``Separator``, if this is a LabVIEW file."""
    declared = (line[9:10] for line in lines[:30] if line[:9].lower() == "separator")
    return next(declared, "\t") if is_labview(lines) else None


def read_labview(grid: Grid, request: Request) -> RawTable:
    keys = [str(row[0]).strip().lower() if row else "" for row in grid.head]
    if "x_value" not in keys:
        return read_cells(grid, request)
    header = keys.index("x_value")
    rows = {key: k for k, key in enumerate(keys[:header])}
    hints = Hints(header + 1, rows.get("y_unit_label", -1) + 1, header + 2, _SEGMENT_KEYS)
    table = read_cells(grid, request, hints)
    for column, name in enumerate(table.names):
        is_time, is_comment = name.lower() == "x_value", name.lower() == "comment"
        if is_time:
            table.units[column] = ""
        if (is_time or is_comment) and column not in table.text and np.isnan(table.values[:, column]).all():
            table.names[column] = ""  # LabVIEW always writes these two, so their being empty is no news
        elif is_comment:
            table.text.add(column)
    cells = grid.head[rows["delta_x"]] if "delta_x" in rows else []
    mark = proven_mark(cells[1:]) or "."
    signals = [k for k, name in enumerate(table.names) if name.lower() != "x_value" and k not in table.text]
    own = {k: number(cells[k], mark) or 0.0 for k in signals if 0 < k < len(cells) and table.has_numbers(k)}
    steps = sorted({step for step in own.values() if step > 0})
    if len(steps) > 1 and request.options.dt is None:
        grouped = read_channels([_channel(table, k, step) for k, step in own.items()], request)
        return replace(grouped, signals_only=False)
    return replace(table, dt=steps[0] if steps else None)


def _channel(table: RawTable, column: int, step: float) -> Channel:
    """A channel at its own rate, whose column ends in empty cells if others are longer."""
    samples = int(np.flatnonzero(~np.isnan(table.values[:, column]))[-1]) + 1
    values = table.values[:samples, column]
    return Channel(table.names[column], table.units[column], samples, values.view, step if step > 0 else None)
