"""Sort a file's channels into groups that share a time base, and lay the chosen ones side by side."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lowrank_gui.core.data.time_names import moment_seconds
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.resampling import Channel, hertz, on_common_grid
from lowrank_gui.files.readers.table import RawTable, Request

ALL = "all"
Groups = dict[str, list[Channel]]


def read_channels(channels: Sequence[Channel], request: Request) -> RawTable:
    """The group that the user chose, or else the one with the most values."""
    limits.check_variables(len(channels))
    if empty := [channel.name for channel in channels if channel.samples < 2]:
        request.notes.append(f"Left out as empty, or as a single value: {listed(empty, 8)}.")
    groups = _grouped([channel for channel in channels if channel.samples >= 2])
    if not groups:
        raise LowRankError("The file has no channel that holds samples.", code="empty")
    request.show([[_described(name, group)] for name, group in groups.items()])
    largest = max(groups, key=lambda name: _size(groups[name]))
    wanted = request.options.group or request.options.variable
    # Some loggers give each channel a group of its own.
    apart = all(len(group) == 1 and _same_base(group[0], groups[largest][0]) for group in groups.values())
    apart = apart and len({group[0].name for group in groups.values()}) == len(groups)
    wanted = wanted or (ALL if (request.options.rate or apart) and len(groups) > 1 else largest)
    if len(groups) > 1:
        request.choices["group"] = (*groups, ALL)
        rates = {float(f"{1 / step:.4g}") for group in groups.values() if (step := group[0].step)}
        request.choices["rate"] = tuple(sorted(rates))
        request.used.update(group=wanted, rate=request.options.rate)
    chosen = _named(wanted, groups, groups[largest])
    if others := [_described(name, group) for name, group in groups.items() if not set(group) & set(chosen)]:
        request.notes.append(
            f"Also in the file, and not read: {listed(others, 5)}. "
            "In the import options, choose another group, or a common rate."
        )
    table = side_by_side(chosen, request)
    table.signals_only = True
    request.show_table(table)
    return table


def _size(group: list[Channel]) -> int:
    return sum(channel.samples for channel in group if not channel.auxiliary)


def _described(name: str, group: list[Channel]) -> str:
    step = group[0].step
    rate = f" at {1 / step:.4g} Hz" if step and "Hz" not in name else ""
    return f"{name} ({counted(len(group), 'channel')}{rate})"


def _overlap(one: Channel, other: Channel) -> bool:
    """Whether two channels share at least half of the time that either spans."""
    (start, stop), (begin, end) = one.span, other.span
    return 2 * (min(stop, end) - max(start, begin)) >= max(stop, end) - min(start, begin)


def _same_base(one: Channel, other: Channel) -> bool:
    """Whether the samples of two channels fall at the same instants."""
    if one.times is not None and other.times is not None:
        return one.times is other.times or np.array_equal(one.times, other.times)
    if one.times is not None or other.times is not None:
        return False
    if one.dt is None or other.dt is None:  # Such as a channel of stamps beside waveforms.
        return one.samples == other.samples or (one.dt == other.dt and _overlap(one, other))
    return abs(one.dt - other.dt) * max(one.samples, other.samples) < 0.1 * one.dt and _overlap(one, other)


def _grouped(channels: list[Channel]) -> Groups:
    sections: dict[str, list[list[Channel]]] = {}
    for channel in sorted(channels, key=lambda channel: channel.dt is None):
        found = sections.setdefault(channel.section, [])
        if group := next((group for group in found if _same_base(group[0], channel)), None):
            group.append(channel)
        else:
            found.append([channel])
    order = {channel: k for k, channel in enumerate(channels)}
    groups: Groups = {}
    for section, found in sections.items():
        for group in found:
            detail = hertz(step) if (step := group[0].step) else counted(group[0].samples, "sample")
            name = section if section and len(found) == 1 else f"{section} {detail}".strip()
            groups[f"{name} #{len(groups) + 1}" if name in groups else name] = sorted(
                group, key=order.__getitem__
            )
    return groups


def _named(text: str, groups: Groups, largest: list[Channel]) -> list[Channel]:
    """The channels of groups given by name or number, and single channels given by name."""
    offer = {str(k + 1): group for k, group in enumerate(groups.values())}
    for group in reversed(groups.values()):
        for channel in group:
            offer[channel.name.lower()] = offer[f"{channel.section}/{channel.name}".lower()] = [channel]
    # What was recorded at another time cannot be put beside the rest.
    offer[ALL] = [
        channel
        for group in groups.values()
        if _same_base(group[0], largest[0]) or (group[0].step and _overlap(group[0], largest[0]))
        for channel in group
    ]
    offer |= {name.lower(): group for name, group in groups.items()}
    chosen: list[Channel] = []
    for name in [text] if text.lower() in offer else [part.strip() for part in text.split(",")]:
        if name.lower() not in offer:
            message = f"There is no group or channel {name}. The groups are {listed(list(groups), 10)}."
            raise option_error("group", message)
        chosen += offer[name.lower()]
    return list(dict.fromkeys(chosen))


def side_by_side(channels: Sequence[Channel], request: Request) -> RawTable:
    """One table of the channels, resampled if they differ in their time base or a rate is asked for."""
    limits.check_shape(0, len(channels))
    sections = Counter(name for name, _ in {(channel.name, channel.section) for channel in channels})
    names = [f"{c.section}/{c.name}" if sections[c.name] > 1 else c.name for c in channels]
    first = next((channel for channel in channels if channel.step), channels[0])
    if request.options.rate or not all(_same_base(first, channel) for channel in channels):
        values = on_common_grid(channels, request)[1]
        table = RawTable(values, names, [c.unit for c in channels], dt=1 / request.used["rate"])
    else:
        table = _aligned(channels, names, first, request)
    table.may_hold_time = first.step is None or (first.dt == 1 and first.times is None)
    table.auxiliary = {k for k, channel in enumerate(channels) if channel.auxiliary}
    return table


def _aligned(channels: Sequence[Channel], names: list[str], first: Channel, request: Request) -> RawTable:
    """Channels of one rate. One that starts late or stops early has gaps there."""
    origin = min(channel.start for channel in channels if channel.dt) if first.dt else 0.0
    lags = [(c.start - origin) / c.dt if c.dt and c.times is None else 0.0 for c in channels]
    samples = max(round(lag) + channel.samples for lag, channel in zip(lags, channels, strict=True))
    limits.check_shape(samples, len(channels))
    values = np.full((samples, len(channels) + (first.times is not None)), np.nan)
    table = RawTable(values, names, [channel.unit for channel in channels], dt=first.dt)
    for k, (lag, channel) in enumerate(zip(lags, channels, strict=True)):
        request.progress(k / len(channels), "Reading the file")
        column = channel.read()[: channel.samples]
        if column.dtype.kind in "Mm":
            column, table.stamps[k] = moment_seconds(column)
        with np.errstate(invalid="ignore", over="ignore"):
            values[round(lag) : round(lag) + len(column), k] = column
    if late := [channel.name for lag, channel in zip(lags, channels, strict=True) if lag > 0.05]:
        request.notes.append(f"Starting later than the rest, and put at the nearest sample: {listed(late)}.")
    if first.times is not None:
        values[:, -1] = first.times
        return replace(table, names=[*names, "time"], units=[*table.units, "s"], clock=len(names))
    return table
