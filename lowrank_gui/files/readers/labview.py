"""LabVIEW measurement files: delimited text whose header gives the layout."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.readers.cells import read_cells
from lowrank_gui.files.readers.grid import Grid
from lowrank_gui.files.readers.layout import Hints
from lowrank_gui.files.readers.numbers import number, proven_mark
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
    cells = grid.head[rows["delta_x"]][1:] if "delta_x" in rows else []
    steps = sorted({step for cell in cells if (step := number(cell, proven_mark(cells) or ".")) and step > 0})
    if len(steps) > 1 and request.options.dt is None:
        raise LowRankError(
            f"The channels have different sample times, {steps[0]:g} s to {steps[-1]:g} s, so a row is not "
            "one instant. Resample them in LabVIEW, or set the sample time to read the rows as they are.",
            code="dt",
        )
    return replace(table, dt=steps[0] if steps else None)
