"""The named arrays that a MAT, HDF5 or NumPy file holds, listed before any is read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import prod
from typing import IO

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import Progress
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.table import RawTable

LONG_LIST = 100
LARGEST_EVENT = 16
"""An array of more than ``LONG_LIST`` structures or cells, none larger than this, is a list of events."""
EVENTS = "a list of events"

_BLOCK_VALUES = 1 << 18
_ENTRIES_PER_VARIABLE = 20
"""Scalars and words describe variables, so they have a looser limit."""


@dataclass(eq=False)
class Variable:
    """A real array whose shape is known and whose values are not read yet.

    With ``dated`` it holds numpy's dates or durations. The later fields are what the file says about it.
    """

    name: str
    shape: tuple[int, ...]
    read: Callable[[], Array]
    dated: bool = False
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    dt: float | None = None
    clock: "Variable | None" = None
    length: int | None = None
    """Its number of samples, where that need not be its longer side."""
    minor: bool = False
    """Whether it only describes another, and is read only if asked for."""
    in_object: bool = False
    """Whether it is part of an object or a record. The guess takes plain arrays before those."""
    table: Callable[[], RawTable] | None = None
    """All its columns, if it is a table that is a recording by itself."""

    @property
    def sides(self) -> tuple[int, ...]:
        """The shape without its ones, padded to two."""
        sides = tuple(side for side in self.shape if side != 1)
        return sides + (1,) * (2 - len(sides))

    @property
    def samples(self) -> int:
        return self.length or max(self.sides)

    @property
    def leaf(self) -> str:
        return self.name.rpartition(".")[2]

    def __str__(self) -> str:
        return f"{self.name} ({' × '.join(map(str, self.shape))})"


@dataclass
class Contents:
    """``labels`` are the file's lists of words, and ``unusable`` says what each other entry is."""

    variables: dict[str, Variable] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)

    def add(self, variable: Variable) -> None:
        self.variables[variable.name] = variable

    def check_count(self) -> None:
        limits.check_variables(sum(self.counts()) // _ENTRIES_PER_VARIABLE)

    def counts(self) -> tuple[int, int, int]:
        return len(self.variables), len(self.labels), len(self.unusable)

    def fold_events(self, name: str, before: tuple[int, int, int]) -> None:
        """Put one entry for those added since ``before``, if all are small. The words stay."""
        added = list(self.variables.values())[before[0] :]
        if added and all(prod(variable.shape) <= LARGEST_EVENT for variable in added):
            for entries, count in ((self.variables, before[0]), (self.unusable, before[2])):
                for key in list(entries)[count:]:
                    del entries[key]
            self.unusable[name] = EVENTS

    def word(self, name: str) -> str:
        return next(iter(self.labels.get(name, ())), "")

    def number(self, name: str) -> float | None:
        variable = self.variables.get(name)
        return float(variable.read().item()) if variable and prod(variable.shape) == 1 else None


def read_items(stream: IO[bytes], dtype: np.dtype, count: int, progress: Progress) -> Array:
    """``count`` items from a stream, a block at a time so that Cancel is heard."""
    limits.check_bytes(count * dtype.itemsize)
    items = np.empty(count, dtype)
    step = max(1, 8 * _BLOCK_VALUES // dtype.itemsize)
    for start in range(0, count, step):
        progress(start / count, "Reading the file")
        wanted = min(step, count - start)
        data = stream.read(wanted * dtype.itemsize)
        if len(data) < wanted * dtype.itemsize:
            raise EOFError
        items[start : start + wanted] = np.frombuffer(data, dtype)
    return items
