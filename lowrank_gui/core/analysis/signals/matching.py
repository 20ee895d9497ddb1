"""Lining a record up with a model's channels and sample time. Gaps and runs stay as they are."""

from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.arguments import gathered, names_of, table_of
from lowrank_gui.core.data.recording import default_names
from lowrank_gui.core.data.runs import ONE_RUN, Starts
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.numbers import counted, listed

_SAME_RATE = 0.01
"""Sample times within this share are the same: one that is read from stamps is no more accurate."""


def matched(model: Model, y: Any, u: Any = None, future: int = 0) -> tuple[Array, Starts]:
    """A new array of the model's outputs followed by its inputs, with the first row of each run.

    It has ``future`` more rows than y, which hold what u has for them.
    """
    if future and isinstance(y, list | tuple) and np.ndim(y[0]) == 2:
        y, u = y[-1], u[-1] if isinstance(u, list | tuple) else u
    y, u = gathered(y, u)
    if not model.input_names and u is not None:
        raise LowRankError("The model has no measured input, so it cannot use u.", code="channels")
    for data in (y, u):
        _check_rate(model, data)
    outputs = table_of(y, "y")
    samples, channels = len(outputs), len(model.names)
    values = np.full((samples + future, channels + len(model.input_names)), np.nan)
    values[:samples, :channels] = _columns(y, outputs, model.names, "output")
    if model.input_names:
        if u is None and not set(model.input_names) <= set(_names(y, outputs)):
            raise LowRankError(f"The model needs its input {listed(model.input_names)} too.", code="channels")
        source = y if u is None else u
        inputs = _columns(source, table_of(source, "u"), model.input_names, "input")
        if len(inputs) < samples or (len(inputs) > samples and not future):
            wanted = f"{samples + future:,}, up to the forecast's end" if future else "as many"
            raise LowRankError(f"y has {samples:,} samples and u has {len(inputs):,}: u needs {wanted}.")
        values[: len(inputs), channels:] = inputs[: len(values)]
    if np.isnan(values).all():
        raise LowRankError("Every value of the model's channels is missing.", code="no-samples")
    return values, tuple(getattr(y, "starts", ONE_RUN))


def _check_rate(model: Model, data: Any) -> None:
    if getattr(data, "dt_known", False) and abs(data.dt / model.dt - 1) > _SAME_RATE:
        raise LowRankError(
            f"The model's sample time is {model.dt:.6g}, and that of these data is {data.dt:.6g}. Resample "
            "the data, or correct the sample time that is wrong.",
            code="dt",
        )


def _names(data: Any, values: Array) -> tuple[str, ...]:
    return names_of(data, None, values.shape[1], lambda count: ())


def _anonymous(names: tuple[str, ...]) -> bool:
    count = len(names)
    numbered = tuple(map(str, range(count))), tuple(f"u{k + 1}" for k in range(count))
    return names in (default_names(count), *numbered)


def _columns(data: Any, values: Array, wanted: tuple[str, ...], kind: str) -> Array:
    """By name if both sides have names of their own, and otherwise in order."""
    names = _names(data, values)
    if names == wanted:
        return values
    if len(set(wanted)) == len(wanted) and all(names.count(name) == 1 for name in wanted):
        return values[:, [names.index(name) for name in wanted]]
    if not _anonymous(names) and not _anonymous(wanted):
        lacking = [name for name in wanted if names.count(name) != 1] or list(wanted)
        raise LowRankError(
            f"The data lack the model's {kind} {listed(lacking, 8)}. Their channels are {listed(names, 8)}.",
            code="channels",
        )
    if values.shape[1] != len(wanted):
        raise LowRankError(
            f"The model has {counted(len(wanted), kind)} ({listed(wanted)}), and the data have "
            f"{counted(values.shape[1], 'channel')}.",
            code="channels",
        )
    return values
