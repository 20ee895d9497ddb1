"""Choose among the named arrays of a MAT or NPZ file, and lay them side by side."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from math import prod
from typing import IO

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import is_time_name
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.table import PREVIEW_COLUMNS, PREVIEW_ROWS, RawTable, Request

_RATES = {"fs", "srate", "rate", "samplerate", "samplingrate", "samplingfrequency", "sfreq"}
_PERIODS = {"dt", "ts", "sampletime", "samplingtime", "sampleperiod", "samplingperiod"}
_BLOCK_VALUES = 1 << 18


@dataclass(frozen=True)
class Variable:
    """A real array whose shape is known and whose values are not read yet."""

    name: str
    shape: tuple[int, ...]
    read: Callable[[], Array]
    dated: bool = False

    @property
    def sides(self) -> tuple[int, ...]:
        """The shape without its ones, padded to two."""
        sides = tuple(side for side in self.shape if side != 1)
        return sides + (1,) * (2 - len(sides))

    @property
    def leaf(self) -> str:
        return self.name.rpartition(".")[2]

    def __str__(self) -> str:
        return f"{self.name} ({' × '.join(map(str, self.shape))})"


@dataclass
class Contents:
    """``labels`` are the file's lists of words, and ``unusable`` says what each other entry is."""

    variables: list[Variable] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)

    def check_count(self) -> None:
        if len(self.variables) + len(self.labels) + len(self.unusable) > limits.MOST_VARIABLES:
            raise limits.too_large("The file has too many variables", f"{limits.MOST_VARIABLES:,}")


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
            raise EOFError("it ends before its data do")
        items[start : start + wanted] = np.frombuffer(data, dtype)
    return items


def read_variables(contents: Contents, request: Request) -> RawTable:
    usable = {}
    for variable in contents.variables:
        if len(variable.sides) > 2:
            contents.unusable[variable.name] = f"an array of {len(variable.sides)} dimensions"
        elif prod(variable.shape) > 1:
            usable[variable.name] = variable
    request.choices["variable"] = tuple(usable)
    request.show(
        [[str(v)] for v in usable.values()] + [[f"{k}: {what}"] for k, what in contents.unusable.items()]
    )
    if not usable:
        found = listed([f"{name} is {what}" for name, what in contents.unusable.items()])
        raise LowRankError(
            f"The file holds no real vector or matrix. {found}{'.' * bool(found)}".strip(), code="empty"
        )
    chosen = _named(request.settle("variable", lambda: _guess(list(usable.values()))), usable, contents)
    if others := [name for name in [*usable, *contents.unusable] if usable.get(name) not in chosen]:
        request.notes.append(f"Also in the file, and not read: {listed(others, 6)}.")
    table = _joined(_with_time(chosen, usable, request), contents, request)
    table.dt = _declared_dt(contents, request)
    request.show(
        [[*table.names], *table.values[:PREVIEW_ROWS, :PREVIEW_COLUMNS].tolist()][not any(table.names) :]
    )
    return table


def _guess(variables: list[Variable]) -> str:
    """The arrays of the length that holds the most values, unless another length is a serious rival."""
    signals = [v for v in variables if not is_time_name(v.leaf) and not v.dated] or variables
    length = max(max(signals, key=lambda v: prod(v.shape)).sides)
    chosen = [v for v in variables if max(v.sides) == length]
    rivals = [v for v in signals if v not in chosen and 5 * max(v.sides) > length]
    matrices = [v for v in chosen if min(v.sides) > 1]
    separate = len({v.name.partition(".")[0] for v in chosen}) > 1 and len({v.leaf for v in chosen}) < len(
        chosen
    )
    if (
        rivals
        or separate
        or (len({v.sides for v in matrices}) < len(matrices) and not _are_inputs_and_outputs(matrices))
    ):
        offer = listed([str(v) for v in variables if v in chosen or v in rivals], 8)
        raise option_error(
            "variable", f"The file holds more than one recording: {offer}. Choose the variable."
        )
    return ",".join(v.name for v in chosen)


def _are_inputs_and_outputs(matrices: list[Variable]) -> bool:
    return {v.leaf.lower().rstrip("s") for v in matrices} <= {"u", "y", "y1", "y2", "input", "output"}


def _named(text: str, usable: dict[str, Variable], contents: Contents) -> list[Variable]:
    names = [text] if text in usable else list(dict.fromkeys(name.strip() for name in text.split(",")))
    for name in names:
        if name not in usable:
            cause = (
                f"{name} is {contents.unusable[name]}"
                if name in contents.unusable
                else f"There is no array {name}"
            )
            offer = listed([str(variable) for variable in usable.values()], 8)
            raise option_error("variable", f"{cause}. Choose the variable from {offer}.")
    return [usable[name] for name in names]


def _with_time(chosen: list[Variable], usable: dict[str, Variable], request: Request) -> list[Variable]:
    """A vector of times goes with the chosen arrays even if it was not asked for."""
    wanted = request.options.time_column
    if wanted == 0 or any(is_time_name(v.leaf) or v.dated for v in chosen):
        return chosen
    clocks = [
        v
        for v in usable.values()
        if v not in chosen
        and v.sides == (max(chosen[0].sides), 1)
        and (v.name == wanted or v.dated or (is_time_name(v.leaf) and v.leaf != "T"))
    ]
    return chosen + clocks if len(clocks) == 1 else chosen


def _joined(chosen: list[Variable], contents: Contents, request: Request) -> RawTable:
    widest = max(chosen, key=lambda v: min(v.sides))
    in_rows = request.settle(
        "orientation", lambda: "rows" if widest.sides[1] > widest.sides[0] else "columns"
    )
    samples = widest.sides[in_rows == "rows" and widest.sides[1] > 1]
    if any(samples not in v.sides for v in chosen):
        raise option_error(
            "variable", f"The variables differ in length: {listed([str(v) for v in chosen], 8)}."
        )
    widths = [prod(v.shape) // samples for v in chosen]
    limits.check_shape(samples, sum(widths))
    table = RawTable(np.empty((samples, sum(widths))), [], [""] * sum(widths))
    for variable, width in zip(chosen, widths, strict=True):
        values = variable.read().reshape(variable.sides)
        turned = in_rows == "rows" if width == samples else variable.sides[0] != samples
        start = len(table.names)
        with np.errstate(invalid="ignore", over="ignore"):
            table.values[:, start : start + width] = values.T if turned else values
        table.names += _column_names(variable, width, chosen, contents)
        if variable.dated:
            table.stamps[start] = True
    units = _labels(contents, "unit", sum(widths))
    table.units = units if units and len(chosen) == 1 else table.units
    return table


def _labels(contents: Contents, pattern: str, count: int) -> list[str] | None:
    found = [
        words
        for name, words in contents.labels.items()
        if re.search(pattern, name, re.I) and len(words) == count
    ]
    return found[0] if len(found) == 1 else None


def _column_names(variable: Variable, width: int, chosen: list[Variable], contents: Contents) -> list[str]:
    name = variable.leaf if len({v.leaf for v in chosen}) == len(chosen) else variable.name
    if width == 1:
        return [name]
    matrices = sum(min(v.sides) > 1 for v in chosen)
    if matrices == 1 and (names := _labels(contents, "name|label|chan|col|head|lead", width)):
        return names
    return [f"{name}[{k + 1}]" if len(chosen) > 1 else "" for k in range(width)]


def _declared_dt(contents: Contents, request: Request) -> float | None:
    found = {}
    for variable in contents.variables:
        word = variable.leaf.lower().replace("_", "")
        if prod(variable.shape) == 1 and word in _RATES | _PERIODS:
            value = float(variable.read().item())
            if 0 < value < np.inf:
                found[variable.name] = 1 / value if word in _RATES else value
    if found and not np.allclose(list(found.values()), max(found.values()), rtol=1e-6, atol=0):
        request.notes.append(f"{listed(list(found))} give different sample times, so none is used.")
        return None
    return next(iter(found.values()), None)
