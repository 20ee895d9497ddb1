"""Choose among the named arrays of a MAT, HDF5 or NumPy file, and lay them side by side."""

import re
from functools import lru_cache, partial
from math import prod

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import TIME_UNITS, is_time_name, moment_seconds, time_unit_in, words_of
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels, side_by_side
from lowrank_gui.files.readers.contents import Contents, Variable
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.statements import is_period_name, named_period
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.time_units import guess_unit

_RIVAL = 5
"""An array more than a fifth as long as the longest may be another recording."""


def read_variables(contents: Contents, request: Request) -> RawTable:
    usable = _usable(contents, request)
    candidates = _candidates(list(usable.values()))
    signals = [v for v in candidates if not _is_clock(v, candidates)] or candidates
    if request.options.variable is None and _differ_in_rate(signals):
        table = read_channels(_channels(signals), request)
        table.signals_only = False
        return table
    chosen = _named(request.settle("variable", lambda: _guess(candidates, signals)), usable, contents)
    read = _with_time(chosen, usable, request)
    left = [name for name, v in usable.items() if v not in read and v not in chosen and not v.minor]
    if others := [*left, *contents.unusable]:
        request.notes.append(f"Also in the file, and not read: {listed(others, 6)}.")
    if len(chosen) == 1 and chosen[0].table:
        table = chosen[0].table()
        table.dt, table.signals_only = table.dt or _declared_dt(contents, chosen, request), True
    elif _differ_in_time(signals := [v for v in chosen if not _is_clock(v, chosen)]):
        table = side_by_side(_channels(signals), request)
    else:
        table = _joined(read, contents, request)
        table.dt = next((v.dt for v in chosen if v.dt), None) or _declared_dt(contents, chosen, request)
    request.show_table(table)
    return table


def _usable(contents: Contents, request: Request) -> dict[str, Variable]:
    usable = {}
    for variable in contents.variables.values():
        if len(variable.sides) > 2:
            contents.unusable[variable.name] = f"an array of {len(variable.sides)} dimensions"
        elif prod(variable.shape) > 1:
            usable[variable.name] = variable
    limits.check_variables(len(usable))
    request.choices["variable"] = tuple(usable)
    request.show(
        [[str(v)] for v in usable.values()] + [[f"{k}: {what}"] for k, what in contents.unusable.items()]
    )
    if not usable:
        found = listed([f"{name} is {what}" for name, what in contents.unusable.items()])
        raise LowRankError(
            f"The file holds no real vector or matrix. {found}{'.' * bool(found)}".strip(), code="empty"
        )
    return usable


def _is_clock(variable: Variable, among: list[Variable]) -> bool:
    if variable.clock or variable.table:
        return False
    return variable.dated or is_time_name(variable.leaf) or any(v.clock is variable for v in among[:200])


def _candidates(variables: list[Variable]) -> list[Variable]:
    """What the guess chooses from: plain arrays before MATLAB's objects, unless they are much shorter."""
    major = [v for v in variables if not v.minor] or variables
    plain = [v.samples for v in major if not v.in_object and not _is_clock(v, major)]
    if _RIVAL * max(plain, default=0) > max(v.samples for v in major):
        return [v for v in major if not v.in_object or v.dated]
    return major


def _guess(variables: list[Variable], signals: list[Variable]) -> str:
    """The arrays of the length that holds the most values, unless another length is a serious rival."""
    length = max(signals, key=lambda v: prod(v.shape)).samples
    chosen = [v for v in variables if v.samples == length]
    rivals = [v for v in signals if v.samples != length and _RIVAL * v.samples > length]
    matrices = [v for v in chosen if min(v.sides) > 1]
    own = [v for v in signals if v.samples == length]
    titles = [tuple(v.names) or v.leaf for v in chosen if not any(s.clock is v for s in own[:200])]
    separate = len({v.name.partition(".")[0] for v in chosen}) > 1 and len(set(titles)) < len(titles)
    twins = len({v.sides for v in matrices}) < len(matrices) and not _are_parts_of_one(matrices)
    tables = len(own) > 1 and any(v.table for v in own)
    # Clocks with no unit are one only if they can be compared and are equal.
    bare = {v.clock for v in own if v.clock and not (v.clock.dated or any(v.clock.units))}
    bases = len(_time_bases(own)) or len(bare)
    if rivals or separate or twins or tables or bases > 1:
        offer = listed([str(v) for v in [*chosen, *rivals]], 8)
        raise option_error(
            "variable", f"The file holds more than one recording: {offer}. Choose the variable."
        )
    return ",".join(v.name for v in chosen)


def _are_parts_of_one(matrices: list[Variable]) -> bool:
    """Inputs and outputs, or signals that the file puts on one clock under different names."""
    if all(v.clock and v.names for v in matrices):
        return len({tuple(v.names) for v in matrices}) == len(matrices)
    return {v.leaf.lower().rstrip("s") for v in matrices} <= {"u", "y", "y1", "y2", "input", "output"}


def _named(text: str, usable: dict[str, Variable], contents: Contents) -> list[Variable]:
    names = [text] if text in usable else [name.strip() for name in text.split(",")]
    names = [name if name in usable else name.strip("/").replace("/", ".") for name in names]
    for name in names:
        if name not in usable:
            cause = (
                f"{name} is {contents.unusable[name]}"
                if name in contents.unusable
                else f"There is no array {name}"
            )
            offer = listed([str(variable) for variable in usable.values()], 8)
            raise option_error("variable", f"{cause}. Choose the variable from {offer}.")
    return [usable[name] for name in dict.fromkeys(names)]


def _seconds(clock: Variable) -> Array:
    """Nothing, if the unit is in doubt. Such stamps are left to the guess that every table's get."""
    limits.check_values(clock.samples)
    values = clock.read().ravel()
    if clock.dated:
        return moment_seconds(values)[0]
    if unit := time_unit_in(clock.leaf, "".join(clock.units)):
        return values * TIME_UNITS[unit]
    guess = guess_unit(values.astype(float), words_of(clock.leaf), None)
    return np.empty(0) if guess.rivals else values * TIME_UNITS[guess.unit]


def _clocks(signals: list[Variable]) -> dict[Variable | None, Array]:
    """The times of each clock. Those that are equal are one array."""
    clocks = [clock for clock in dict.fromkeys(v.clock for v in signals) if clock]
    distinct: list[Array] = []
    found: dict[Variable | None, Array] = {}
    for clock in clocks:
        times = _seconds(clock)
        found[clock] = next((other for other in distinct if np.array_equal(other, times)), times)
        distinct += [times] * (found[clock] is times)
        limits.check_values(sum(map(len, distinct)))
    return found


def _time_bases(signals: list[Variable]) -> list[Channel]:
    """One channel for each time base, if every signal has one and they are not plainly the same."""
    bases = {(v.samples, v.dt, v.clock): v for v in signals}
    if len(bases) < 2 or not all(v.dt or v.clock for v in signals):
        return []
    channels = _channels(list(bases.values()))
    if any(c.times is not None and not (len(c.times) and np.isfinite(c.times).all()) for c in channels):
        return []
    return list({(c.samples, c.dt, id(c.times)): c for c in channels}.values())


def _differ_in_time(signals: list[Variable]) -> bool:
    return len(_time_bases(signals)) > 1


def _differ_in_rate(signals: list[Variable]) -> bool:
    if any(v.table for v in signals):
        return False
    steps = [channel.step or 0.0 for channel in _time_bases(signals)]
    return bool(steps) and max(steps) > 1.05 * min(steps)


def _channels(signals: list[Variable]) -> list[Channel]:
    clocks, channels = _clocks(signals), []
    latest = lru_cache(1)(_in_columns)

    def column(variable: Variable, k: int) -> Array:
        return latest(variable)[:, k]

    for v in signals:
        width = prod(v.shape) // v.samples
        limits.check_shape(0, width)
        names = v.names or [v.leaf if width == 1 else f"{v.leaf}[{k + 1}]" for k in range(width)]
        section = "" if v.names else v.name.rpartition(".")[0]
        channels += [
            Channel(name, unit, v.samples, partial(column, v, k), v.dt, 0.0, clocks.get(v.clock), section)
            for k, (name, unit) in enumerate(zip(names, _units(v, width), strict=False))
        ]
    return channels


def _in_columns(variable: Variable) -> Array:
    limits.check_values(prod(variable.shape))
    values = variable.read().reshape(variable.sides)
    return values if len(values) == variable.samples else values.T


def _units(variable: Variable, width: int) -> list[str]:
    """One unit may stand for all the columns."""
    return variable.units if len(variable.units) == width else (variable.units[:1] or [""]) * width


def _with_time(chosen: list[Variable], usable: dict[str, Variable], request: Request) -> list[Variable]:
    """A vector of times goes with the chosen arrays even if it was not asked for, and one is enough."""
    wanted = request.options.time_column
    own = [v.clock for v in chosen if v.clock]
    if own and wanted is None:
        kept = [v for v in chosen if v is own[0] or v.leaf == "T" or not _is_clock(v, chosen)]
        return kept + [own[0]] * (own[0] not in kept)
    if wanted == 0 or any(is_time_name(v.leaf) or v.dated for v in chosen):
        return chosen
    clocks = [
        v
        for v in usable.values()
        if v not in chosen
        and v.sides == (chosen[0].samples, 1)
        and (v.name == wanted or v.dated or (is_time_name(v.leaf) and v.leaf != "T"))
    ]
    return chosen + clocks if len(clocks) == 1 else chosen


def _joined(chosen: list[Variable], contents: Contents, request: Request) -> RawTable:
    widest = max(chosen, key=lambda v: min(v.sides))
    in_rows = request.settle(
        "orientation", lambda: "columns" if widest.sides[0] == widest.samples else "rows"
    )
    samples = widest.sides[in_rows == "rows" and widest.sides[1] > 1]
    if any(samples not in v.sides for v in chosen):
        raise option_error(
            "variable", f"The variables differ in length: {listed([str(v) for v in chosen], 8)}."
        )
    widths = [prod(v.shape) // samples for v in chosen]
    limits.check_shape(samples, sum(widths))
    table = RawTable(np.empty((samples, sum(widths))), [], [])
    clocks = {v.clock for v in chosen}
    for variable, width in zip(chosen, widths, strict=True):
        values = variable.read().reshape(variable.sides)
        turned = in_rows == "rows" if width == samples else variable.sides[0] != samples
        start = len(table.names)
        if variable.dated:
            values, table.stamps[start] = moment_seconds(values)
        elif variable in clocks and any(variable.units):
            table.clock = start
        with np.errstate(invalid="ignore", over="ignore"):
            table.values[:, start : start + width] = values.T if turned else values
        table.names += _plain_names(variable, width, chosen)
        table.units += _units(variable, width)
        for k, name in enumerate(_stated_names(variable, width, chosen, contents), start):
            table.rename(k, name or table.names[k])
    units = _labels(contents, "unit", sum(widths))
    table.units = units if units and len(chosen) == 1 and not any(table.units) else table.units
    return table


def _labels(contents: Contents, pattern: str, count: int) -> list[str] | None:
    found = [
        words
        for name, words in contents.labels.items()
        if len(words) == count and re.search(pattern, name, re.I)
    ]
    return found[0] if len(found) == 1 else None


def _plain_names(variable: Variable, width: int, chosen: list[Variable]) -> list[str]:
    name = variable.leaf if len({v.leaf for v in chosen}) == len(chosen) else variable.name
    return [name] if width == 1 else [f"{name}[{k + 1}]" if len(chosen) > 1 else "" for k in range(width)]


def _stated_names(variable: Variable, width: int, chosen: list[Variable], contents: Contents) -> list[str]:
    """Its own names, or those in the one list of words that fits the one matrix."""
    if len(variable.names) == width:
        return variable.names
    only_matrix = width > 1 and sum(min(v.sides) > 1 for v in chosen) == 1
    return (_labels(contents, "name|label|chan|col|head|lead", width) or []) if only_matrix else []


def _declared_dt(contents: Contents, chosen: list[Variable], request: Request) -> float | None:
    """From scalars such as Fs or dt. One beside the chosen arrays counts before those elsewhere."""
    scalars = [v for v in contents.variables.values() if prod(v.shape) == 1 and is_period_name(v.leaf)]
    homes = {v.name.rpartition(".")[0] for v in chosen}
    near = [v for v in scalars if v.name.rpartition(".")[0] in homes]
    found = {}
    for variable in (near or [v for v in scalars if not v.minor])[:20]:
        if dt := named_period(variable.leaf, float(variable.read().item()), "".join(variable.units)):
            found[variable.name] = dt
    if found and not np.allclose(list(found.values()), max(found.values()), rtol=1e-6, atol=0):
        request.notes.append(f"{listed(list(found))} give different sample times, so none is used.")
        return None
    return next(iter(found.values()), None)
