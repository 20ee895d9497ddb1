"""The structures in which Simulink, dSPACE ControlDesk and EEGLAB save signals with their names and times."""

import re
from functools import partial
from math import prod
from pathlib import Path, PureWindowsPath

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.readers.contents import Contents, Variable, read_items
from lowrank_gui.files.readers.table import Request

_SIGNAL = re.compile(r"(?P<owner>.*\.|)(?P<list>signals|Y)(?:\((\d+)\))?\.(?:values|Data)(?:\{(\d+)\})?")


def describe_structures(contents: Contents, request: Request) -> None:
    """Tell the variables what the fields beside them say."""
    for variable in list(contents.variables.values()):
        if match := _SIGNAL.fullmatch(variable.name):
            describe = _simulink if match["list"] == "signals" else _dspace
            describe(contents, variable, match["owner"], int(match[3] or match[4] or 1))
        elif variable.leaf == "srate":
            _eeglab(contents, variable.name.removesuffix("srate"), request)


def _field(contents: Contents, owner: str, number: int, field: str) -> str:
    """The name of a field of one element of a structure array, which version 7.3 stores field by field."""
    names = [
        f"{owner}({number}).{field}",
        f"{owner}.{field}{{{number}}}",
        *[f"{owner}.{field}"] * (number == 1),
    ]
    return next((name for name in names if name in contents.variables or name in contents.labels), "")


def _word(contents: Contents, owner: str, number: int, field: str) -> str:
    together = contents.labels.get(f"{owner}.{field}", [])
    return (
        together[number - 1]
        if len(together) >= number
        else contents.word(_field(contents, owner, number, field))
    )


def put_on_clock(signal: Variable, clock: Variable | None, name: str, unit: str = "") -> None:
    """Give a signal its times, if they fit it, and number its name for each of its columns."""
    if clock and min(clock.sides) == 1 and clock.samples in signal.sides:
        signal.clock, signal.length = clock, clock.samples
    width = prod(signal.shape) // max(1, signal.samples)
    if name:
        signal.names = [name] if width == 1 else [f"{name}[{k + 1}]" for k in range(min(width, 10_000))]
    signal.units = [unit]


def _simulink(contents: Contents, signal: Variable, owner: str, number: int) -> None:
    if clock := contents.variables.get(f"{owner}time"):
        clock.units = ["s"]
    label = _word(contents, f"{owner}signals", number, "label").strip("<>")
    block = _word(contents, f"{owner}signals", number, "blockName").rpartition("/")[2]
    several = bool(_field(contents, f"{owner}signals", 2, "values"))
    own = f"{owner.rstrip('.')} {number}" if several else owner.rstrip(".") * (min(signal.sides) == 1)
    put_on_clock(signal, clock, label or block or own)


def _dspace(contents: Contents, signal: Variable, owner: str, number: int) -> None:
    raster = contents.number(_field(contents, f"{owner}Y", number, "XIndex")) or 1
    if not (clock := contents.variables.get(_field(contents, f"{owner}X", int(raster), "Data"))):
        return
    clock.units = [_word(contents, f"{owner}X", int(raster), "Unit") or "s"]
    name, path, unit = (_word(contents, f"{owner}Y", number, field) for field in ("Name", "Path", "Unit"))
    if path and re.fullmatch(r"(?:In|Out)\d*|Value|", name):  # Every block has a port of such a name.
        name = f"{path.rpartition('/')[2]}/{name}".strip("/")
    put_on_clock(signal, clock, name, unit)


def _eeglab(contents: Contents, owner: str, request: Request) -> None:
    name = f"{owner}data"
    if not any(key.startswith(f"{owner}chanlocs") for key in [*contents.labels, *contents.variables]):
        return
    rate, channels, points, trials = (
        contents.number(owner + key) for key in ("srate", "nbchan", "pnts", "trials")
    )
    if name in contents.labels and channels and points:
        shape = (int(channels), int(points), int(trials or 1))
        path = _samples_file(contents.word(name), request)
        contents.add(Variable(name, shape, partial(_floats, path, shape, request)))
    if not (data := contents.variables.get(name)) or len(data.shape) < 2 or not rate or not 0 < rate < np.inf:
        return
    clock = contents.variables.get(f"{owner}times")
    for variable in contents.variables.values():
        variable.minor |= variable.name.startswith(owner) and variable not in (data, clock)
    data.dt, data.units = 1 / rate, ["µV"]
    labels = [_word(contents, f"{owner}chanlocs", k + 1, "labels") for k in range(min(data.shape[0], 10_000))]
    data.names, data.length = (labels, prod(data.shape[1:])) if all(labels) else ([], None)
    if len(data.sides) == 3 or (len(data.shape) == 3 and data.shape[2] > 1):
        _join_epochs(data, rate)
        if clock:
            clock.minor = True


def _join_epochs(data: Variable, rate: float) -> None:
    """Epochs become runs, by way of a clock that starts afresh with each."""
    (channels, points, *_), read, samples = data.shape, data.read, prod(data.shape[1:])
    data.shape, data.length = (channels, samples), samples
    data.read = lambda: read().reshape(channels, samples, order="F")
    data.clock = Variable("time", (samples,), lambda: np.arange(samples) % points / rate, units=["s"])


def _samples_file(stated: str, request: Request) -> Path:
    """The .fdt of the same name, or else the one that the data set names, in its own folder."""
    name = PureWindowsPath(stated).name
    if path := request.sibling(".fdt"):
        return path
    if request.path and name.lower().endswith(".fdt") and request.path.with_name(name).is_file():
        return request.path.with_name(name)
    raise LowRankError(
        f"The samples of this EEGLAB data set are in {name}, which is not beside it. Copy that file too.",
        code="format",
    )


def _floats(path: Path, shape: tuple[int, ...], request: Request) -> Array:
    with path.open("rb") as stream:
        return read_items(stream, np.dtype("<f4"), prod(shape), request.progress).reshape(shape, order="F")
