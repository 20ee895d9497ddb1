"""Checking what a caller passes to ``identify``."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple, get_args

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.frames import from_frames
from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.runs import ONE_RUN, Starts
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Topic
from lowrank_gui.core.settings import Criterion, Settings
from lowrank_gui.core.wording.numbers import counted


def gathered(y: Any, u: Any = None) -> tuple[Any, Any]:
    """``y`` and ``u``, each as one table: a list of runs becomes a recording that knows their ``starts``."""
    y, u = from_frames(y), from_frames(u, "u")
    if _is_runs(y):
        runs = [_run(run, f"Run {k + 1} of y") for k, run in enumerate(y)]
        if isinstance(u, list | tuple) and len(u) and (_is_runs(u) or (np.ndim(u[0]) and len(u) == len(y))):
            if len(u) != len(y):
                raise LowRankError(
                    f"y has {counted(len(y), 'run')} and u has {len(u)}; each run needs its input.",
                    code="run-inputs",
                )
            inputs = [_run(run, f"Run {k + 1} of u") for k, run in enumerate(u)]
            for k, (first, second) in enumerate(zip(runs, inputs, strict=True)):
                if first.samples != second.samples:
                    raise LowRankError(
                        f"In run {k + 1}, y has {first.samples:,} samples and u has {second.samples:,}; they "
                        "must match.",
                        code="run-inputs",
                    )
            u = _one_table(u, inputs, [f"run {k + 1} of u" for k in range(len(u))])
        y = _one_table(y, runs, [])
    elif _is_runs(u):
        u = gathered(u)[0]
    return y, u


def runs_of(y: Any, u: Any = None) -> tuple[Array, Array | None, Starts]:
    """The values of y and of u, with NaN for gaps, and the first row of each run, from any arguments."""
    y, u = gathered(y, u)
    values, inputs = table_of(y, "y"), None if u is None else table_of(u, "u")
    if inputs is not None and len(inputs) != len(values):
        raise LowRankError(f"y has {len(values):,} samples and u has {len(inputs):,}; they must match.")
    starts = {start for part in (y, u) if isinstance(part, Recording | _Unnamed) for start in part.starts}
    return values, inputs, tuple(sorted(starts)) or ONE_RUN


def recording_of(data: Any) -> Recording:
    """A recording, from one, an array or a list of runs."""
    data = from_frames(data)
    if _is_runs(data):
        return joined([_run(run, f"Run {k + 1}") for k, run in enumerate(data)])
    return data if isinstance(data, Recording) else Recording(np.asarray(data))


class _Unnamed(NamedTuple):
    """Joined runs that came without names, so that the caller's defaults apply."""

    values: Array
    starts: Starts


def _is_runs(data: Any) -> bool:
    """Whether it is a list of tables. A list of equally long rows is one table."""
    if not isinstance(data, list | tuple) or isinstance(data, _Unnamed) or not data:
        return False
    try:
        if any(np.ndim(run) == 2 for run in data[:2]):
            return True
    except ValueError:
        return False
    return all(isinstance(run, np.ndarray) and run.ndim == 1 for run in data) and len({*map(len, data)}) > 1


def _run(data: Any, what: str) -> Recording:
    values = table_of(data, what)
    if isinstance(data, Recording):
        return data
    return Recording(values, names_of(data, None, values.shape[1], lambda count: ()))


def _one_table(given: Sequence[Any], runs: list[Recording], labels: list[str]) -> Recording | _Unnamed:
    whole = joined(runs, labels)
    named = any(hasattr(run, "names") or hasattr(run, "columns") for run in given)
    return whole if named else _Unnamed(whole.values, whole.starts)


def table_of(data: Any, what: str) -> Array:
    """Samples × channels as floats, from an array, a recording or a data frame. It may share their memory.

    Infinite values become gaps.
    """
    source = getattr(data, "values", data)
    try:
        if np.iscomplexobj(source):
            raise LowRankError(f"{what} is complex. Pass its real and imaginary parts as separate channels.")
        values: Array = np.ma.filled(np.ma.asarray(source, dtype=float), np.nan)
    except LowRankError:
        raise
    except (TypeError, ValueError) as error:
        raise LowRankError(f"{what} must be a table of numbers, samples × channels: {error}") from None
    values = np.asarray(values[:, None] if values.ndim == 1 else values)
    if values.ndim != 2:
        raise LowRankError(f"{what} must be samples × channels, not an array of shape {values.shape}.")
    if not values.size:
        missing = "channels" if len(values) else "samples"
        raise LowRankError(f"{what} is empty: it has no {missing}.", code=f"no-{missing}")
    return np.where(infinite, np.nan, values) if (infinite := np.isinf(values)).any() else values


def names_of(
    data: Any, given: Sequence[str] | None, count: int, default: Callable[[int], tuple[str, ...]]
) -> tuple[str, ...]:
    """The names given, or the data's own, or the default ones."""
    names = given if given is not None else getattr(data, "names", getattr(data, "columns", None))
    if names is None:
        return default(count)
    if len(names) != count:
        raise LowRankError(f"There are {counted(len(names), 'name')} for {counted(count, 'channel')}.")
    return tuple(str(name) for name in names)


def checked(settings: Settings, names: tuple[str, ...], aliases: Sequence[tuple[str, str]] = ()) -> Settings:
    """The settings with plain ints and tuples, or an error that names the one at fault."""
    if settings.criterion not in get_args(Criterion):
        choices = " or ".join(map(repr, get_args(Criterion)))
        raise LowRankError(f"criterion must be {choices}, not {settings.criterion!r}.", "orders")
    rank, y1 = _whole(settings.rank, "rank", "rank"), _channels(settings.y1, names, dict(aliases))
    if rank is not None and not 1 <= rank <= len(names):
        raise LowRankError(
            f"The rank must be from 1 to the number of channels, {len(names)}, not {rank}.", "rank"
        )
    if y1 is not None and rank not in (None, len(y1)):
        raise LowRankError(
            f"At rank {rank}, y1 needs {counted(rank or 0, 'channel')}, not {len(y1)}.", "partition"
        )
    return replace(
        settings,
        rank=rank if y1 is None else len(y1),
        y1=y1,
        order=_whole(settings.order, "order", "orders"),
        max_order=_whole(settings.max_order, "max_order", "orders"),
        h_orders=_orders(settings.h_orders, "h_orders", (2,)),
        g_orders=_orders(settings.g_orders, "g_orders", (2,)),
        input_orders=_orders(settings.input_orders, "input_orders", (1, 2)),
        delays=_dead_times(settings.delays, "delays", len(names)),
        input_delays=_dead_times(settings.input_delays, "input_delays"),
        band=_band(settings.band),
    )


def _whole(value: Any, name: str, topic: Topic) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise LowRankError(f"{name} takes whole numbers that are not negative, not {value!r}.", topic)
    return int(value)


def _orders(value: Any, name: str, lengths: tuple[int, ...]) -> Any:
    if value is None:
        return None
    if np.ndim(value) != 1 or len(value) not in lengths or any(order is None for order in value):
        raise LowRankError(f"{name} must be a pair of orders, such as (1, 1), not {value!r}.", "orders")
    return tuple(_whole(order, name, "orders") for order in value)


def _dead_times(value: Any, name: str, channels: int = 0) -> Any:
    if value is None:
        return None
    given = [value] if np.ndim(value) == 0 else list(value)
    if channels and len(given) == 1:
        given *= channels
    if not given or (channels and len(given) != channels) or any(delay is None for delay in given):
        wanted = f"each channel, {channels}," if channels else "each input,"
        raise LowRankError(f"{name} needs a dead time for {wanted} not {value!r}.", "orders", "dead-time")
    return tuple(_whole(delay, name, "orders") for delay in given)


def _band(value: Any) -> tuple[float, float | None] | None:
    if value is None:
        return None
    try:
        low, high = value
        low, high = float(low or 0.0), np.inf if high is None else float(high)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0.0 <= low < high:
        message = f"band must be two frequencies, the lower first, such as (0, 25), not {value!r}."
        raise LowRankError(message, "rank", "band")
    return low, None if high == np.inf else high


def _channels(y1: Any, names: tuple[str, ...], aliases: dict[str, str]) -> tuple[int, ...] | None:
    if y1 is None:
        return None
    columns = []
    for channel in [y1] if isinstance(y1, str | Integral) else y1:
        if isinstance(channel, str) and (channel in names or aliases.get(channel) in names):
            channel = names.index(channel if channel in names else aliases[channel])
        if (
            isinstance(channel, bool)
            or not isinstance(channel, Integral)
            or not 0 <= int(channel) < len(names)
        ):
            raise LowRankError(
                f"y1 has no channel {channel!r} to take: the columns are 0 to {len(names) - 1}.", "partition"
            )
        columns.append(int(channel))
    if not columns or len(set(columns)) < len(columns):
        raise LowRankError("y1 needs at least one channel, and each only once.", "partition")
    return tuple(columns)
