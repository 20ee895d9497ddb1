"""A table of typed columns, as Parquet files and MATLAB's tables have them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import moment_seconds
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.dates import iso_seconds
from lowrank_gui.files.readers.table import Labels, RawTable


class Column(NamedTuple):
    """``values`` are numbers, dates, durations or words. Anything else is left out as text."""

    name: str
    unit: str
    values: Array | Labels


def table_of_columns(columns: Iterable[Column], rows: int, most: int) -> RawTable:
    """The columns are taken one at a time, and there are at ``most`` so many."""
    limits.check_shape(rows, most)
    table = RawTable(np.full((rows, most), np.nan, order="F"), [], [])
    for k, (name, unit, values) in enumerate(columns):
        table.names.append(name)
        table.units.append(unit)
        if isinstance(values, Labels):
            if (seconds := iso_seconds(values.words)) is not None:
                table.values[:, k], table.stamps[k] = seconds[values.codes], True
                continue
            table.text.add(k)
            if len(values.words) <= limits.MOST_CHANNELS:
                table.labels[k] = values
        elif values.dtype.kind in "Mm":
            table.values[:, k], table.stamps[k] = moment_seconds(values)
        elif values.dtype.kind in "biuf":
            table.values[:, k] = values
        else:
            table.text.add(k)
    table.values = table.values[:, : len(table.names)]
    return table
