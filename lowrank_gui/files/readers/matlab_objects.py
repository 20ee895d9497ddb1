"""MATLAB's tables, timetables, timeseries, iddata and Simulink logs, as mat-io decodes them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import TIME_UNITS, time_unit_in
from lowrank_gui.core.errors import Cancelled
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.columns import Column, table_of_columns
from lowrank_gui.files.readers.contents import Contents, Variable
from lowrank_gui.files.readers.matlab_structures import put_on_clock
from lowrank_gui.files.readers.table import Labels, RawTable, Request

OBJECT = "a MATLAB object that is not read. Save its numbers as a table or a plain matrix"

_CLASSES = ("table", "timetable", "timeseries", "tscollection", "iddata", "datetime", "duration", "string")
_DEEPEST = 12


def is_readable(kind: str) -> bool:
    """Whether objects of this class may hold signals, their times or their names."""
    return kind in _CLASSES or kind.startswith(("Simulink.Simulation", "Simulink.Timeseries"))


def add_objects(contents: Contents, roots: list[str], size: int, request: Request) -> None:
    """List what the objects within these variables hold. ``size`` is the bytes that they take, unpacked.

    The library reads all of a file's objects at once. If they are too large or it fails, the plain
    arrays can still be read.
    """
    if size > 8 * limits.MOST_VALUES:
        if not any(np.prod(variable.shape) > 1 for variable in contents.variables.values()):
            limits.check_values(size // 8)
        request.notes.append("The file's MATLAB objects are too large to read.")
        return
    import matio

    request.progress(0.0, "Reading MATLAB objects")
    try:
        with request.as_file() as path:
            found = matio.load_from_mat(path, variable_names=list(roots), add_table_attrs=True)
    except (Cancelled, MemoryError):
        raise
    except Exception:
        contents.unusable |= {
            name: "a MATLAB object that is damaged or of an unknown version"
            for name, what in contents.unusable.items()
            if what == OBJECT
        }
        return
    for root in roots:
        _Walk(contents, request).add(root, found.get(root), 0, plain=False)


def _properties(value: Any) -> dict[str, Any]:
    """An object's or a structure's fields, in lower case and without the underscore of a private one."""
    if isinstance(fields := getattr(value, "properties", None), dict):
        items = fields.items()
    elif isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        items = {name: value[name].item() for name in value.dtype.names}.items()
    else:
        return {}
    return {name.lower().rstrip("_"): item for name, item in items if getattr(item, "size", 1)}


def _words(value: Any) -> list[str]:
    if not isinstance(value, np.ndarray):
        return [value] if isinstance(value, str) else []
    if value.dtype.kind == "O":
        return ["".join(_words(item)) for item in value.ravel()]
    return [str(item).strip() for item in value.ravel()] if value.dtype.kind in "UT" else []


def _arrays(value: Any) -> list[Array]:
    """The real arrays in a cell array, or the one that ``value`` is."""
    items = value.ravel() if isinstance(value, np.ndarray) and value.dtype.kind == "O" else [value]
    return [
        item for item in items if isinstance(item, np.ndarray) and item.dtype.kind in "biuf" and item.size
    ]


def _number(value: Any) -> float | None:
    return next((float(x.flat[0]) for x in _arrays(value) if np.isfinite(x.flat[0])), None)


def _seconds_in(unit: Any) -> float:
    words = "".join(_words(unit)[:1])
    return 7 * TIME_UNITS["d"] if words == "weeks" else TIME_UNITS[time_unit_in("", words) or "s"]


class _Walk:
    def __init__(self, contents: Contents, request: Request) -> None:
        self.contents, self.request = contents, request
        self.seen: set[int] = set()

    def add(self, name: str, value: Any, depth: int, plain: bool) -> None:
        """``plain`` is set inside an object, where even ordinary arrays are not listed yet."""
        kind, before = getattr(value, "classname", None), self.contents.counts()[:2]
        self.contents.check_count()
        if depth > _DEEPEST:
            return
        if hasattr(value, "columns"):
            self._table(name, value)
        elif kind == "iddata":
            self._iddata(name, _properties(value))
        elif kind == "Simulink.SimulationOutput":
            self._array(name, _properties(value).get("data"), depth, plain=True)
        elif kind:
            found = list(self._series(value, "", depth))
            for k, (title, fields) in enumerate(found):
                own = kind == "timeseries" and len(found) == 1
                self._timeseries(name if own else f"{name}.{title or k + 1}", title, fields)
        else:
            self._array(name, value, depth, plain)
        if self.contents.counts()[:2] != before:
            self.contents.unusable.pop(name, None)

    def _array(self, name: str, value: Any, depth: int, plain: bool) -> None:
        if not isinstance(value, np.ndarray):
            return
        kind = value.dtype.kind
        if (kind in "Mm" and value.size == max(value.shape, default=0)) or (plain and kind in "biuf"):
            self.contents.add(Variable(name, value.shape, value.view, kind in "Mm", in_object=True))
        elif value.size > limits.MOST_CHANNELS:
            return
        elif kind == "T" or (plain and kind == "U"):
            self.contents.labels[name] = _words(value)
        for k, item in enumerate(value.ravel(order="F") if kind in "OV" else (), start=1):
            if kind == "O":
                self.add(f"{name}{{{k}}}", item, depth + 1, plain)
            for field in value.dtype.names or ():
                self.add(f"{name}{f'({k})' * (value.size > 1)}.{field}", item[field], depth + 1, plain)

    def _series(self, value: Any, title: str, depth: int) -> Iterator[tuple[str, dict[str, Any]]]:
        """Every timeseries within an object, each with the nearest name that it is given."""
        if depth > _DEEPEST or id(value) in self.seen:
            return
        if isinstance(value, np.ndarray) and value.dtype.kind in "OV" and not _properties(value):
            for item in value.ravel()[: limits.MOST_CHANNELS] if value.dtype.kind == "O" else ():
                yield from self._series(item, title, depth + 1)
            return
        if not (fields := _properties(value)):
            return
        if hasattr(value, "properties"):
            self.seen.add(id(value))  # Handles may point to each other.
        own = "".join(_words(fields.get("name"))).replace("unnamed", "")
        if "timeinfo" in fields and _arrays(fields.get("data")):
            yield own or title, fields
        else:
            for item in fields.values():
                yield from self._series(item, own if "values" in fields else title, depth + 1)

    def _timeseries(self, name: str, title: str, fields: dict[str, Any]) -> None:
        values, timing = _arrays(fields["data"])[0], _properties(fields["timeinfo"])
        stamps = next(iter(_arrays(fields.get("time")) or _arrays(timing.get("time"))), None)
        count = stamps.size if stamps is not None else _number(timing.get("length")) or len(values)
        first = len(values) == count and (
            values.shape[-1] != count or _number(fields.get("istimefirst")) != 0
        )
        if not first:
            values = np.moveaxis(values, -1, 0)
        values = values.reshape(len(values), -1, order="F")
        second, step = _seconds_in(timing.get("units")), _number(timing.get("increment"))
        if stamps is None and step:
            stamps = (_number(timing.get("start")) or 0.0) + step * np.arange(len(values))
        while name in self.contents.variables:
            name += "'"
        signal = Variable(name, values.shape, values.view, length=len(values), in_object=True)
        clock = None
        if stamps is not None:
            clock = Variable(f"{name}.Time", (stamps.size,), (second * stamps.ravel()).view, units=["s"])
        unit = _properties(fields.get("datainfo")).get("units")
        unit = _words(unit) or _words(_properties(unit).get("name"))
        put_on_clock(signal, clock, title or signal.leaf, "".join(unit))
        self.contents.add(signal)

    def _iddata(self, name: str, fields: dict[str, Any]) -> None:
        """MATLAB's, or Octave's. Several experiments become runs, by way of a clock that starts afresh."""

        def field(*keys: str) -> Any:
            return next((fields[key] for key in keys if key in fields), None)

        if "".join(_words(field("domain"))).lower().startswith("f") or _number(field("timedomain")) == 0:
            self.contents.unusable[name] = "frequency-domain data"
            return
        columns, inputs, lengths = [], [], []
        for side, short, letter in (("output", "out", "y"), ("input", "in", "u")):
            if not (runs := _arrays(field(f"{side}data", letter))):
                continue
            lengths, values = [len(run) for run in runs], np.concatenate(runs)
            names, units = (
                [*_words(field(side + what, short + what)), *[""] * values.shape[1]]
                for what in ("name", "unit")
            )
            own = [
                Column(names[k] or f"{letter}{k + 1}", units[k], values[:, k]) for k in range(values.shape[1])
            ]
            columns += own
            inputs = [column.name for column in own if letter == "u"]
        steps = {float(step.flat[0]) for step in _arrays(field("ts", "tsam"))}
        if len(steps) > 1:
            self.contents.unusable[name] = "experiments with different sample times. Save each by itself"
            return
        second, stamps = _seconds_in(field("timeunit")), _arrays(field("samplinginstants"))
        dt = next((step * second for step in steps if 0 < step < np.inf), None)
        times = np.concatenate([np.arange(length) for length in lengths]) if len(lengths) > 1 else None
        if dt:
            clock = None if times is None else Column("time", "s", times * dt)
        elif [run.size for run in stamps] == lengths and stamps:
            clock = Column("time", "s", second * np.concatenate([run.ravel() for run in stamps]))
        else:
            clock = None if times is None else Column("sample", "", times)
        note = f"{name} has as inputs: {listed(inputs, 8)}." if inputs else ""
        self._add_table(name, columns, clock, dt, note)

    def _table(self, name: str, frame: Any) -> None:
        units = frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or []
        titles = [str(title) for title in frame.columns]
        if len(units) != len(titles):  # A variable of several columns is split into name_1, name_2, …
            owners = list(dict.fromkeys(stems := [t.rstrip("0123456789").removesuffix("_") for t in titles]))
            units = [units[owners.index(stem)] if len(owners) == len(units) else "" for stem in stems]
        columns = [Column(title, units[k], _column(frame.iloc[:, k])) for k, title in enumerate(titles)]
        timed = frame.index.dtype.kind in "Mm"
        clock = Column(str(frame.index.name or "Time"), "", _column(frame.index)) if timed else None
        self._add_table(name, columns, clock, None, "")

    def _add_table(
        self, name: str, columns: list[Column], clock: Column | None, dt: float | None, note: str
    ) -> None:
        numeric = [c for c in columns if isinstance(c.values, np.ndarray) and c.values.dtype.kind in "biuf"]
        if not numeric or not (rows := len(numeric[0].values)):
            self.contents.unusable[name] = "a table without numbers"
            return

        def table() -> RawTable:
            result = table_of_columns([clock, *columns] if clock else columns, rows, len(columns) + 1)
            result.dt, result.may_hold_time = dt, dt is None
            result.clock = 0 if clock and 0 not in result.stamps else None
            self.request.notes += [note] * bool(note)
            return result

        read = partial(np.column_stack, [np.asarray(column.values) for column in numeric])
        variable = Variable(name, (rows, len(numeric)), read, dt=dt, length=rows, in_object=True, table=table)
        variable.names, variable.units = [c.name for c in numeric], [c.unit for c in numeric]
        if clock:
            times = np.asarray(clock.values)
            variable.clock = Variable(
                clock.name, (rows,), times.view, times.dtype.kind in "Mm", units=[clock.unit]
            )
        self.contents.add(variable)


def _column(series: Any) -> Array | Labels:
    if series.dtype.kind in "Mm":
        return np.asarray(series.values)
    if series.dtype.kind in "biuf":
        return np.asarray(series.to_numpy())
    words = ["".join(_words(item)) for item in series]
    codes = {word: k for k, word in enumerate(dict.fromkeys(words))}
    return Labels(np.array([codes[word] for word in words], dtype=int), list(codes))
