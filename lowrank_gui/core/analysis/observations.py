"""Lining a record up with a model's channels, and taking the model's input response out of it."""

from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.arguments import names_of, table_of
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.input_response.disturbance import subtract_response
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.numbers import counted, listed

LEAST_SAMPLES = 20


def observations(model: Model, y: Any, u: Any = None) -> tuple[Array, Array]:
    """The outputs (N, c) and inputs (N, k) in the model's order, without gaps at the ends.

    Named data are matched by name where they have all the model's names, and may then hold the inputs
    too. Otherwise the columns are taken in order.
    """
    outputs = _columns(y, model.names, "output")
    if not model.input_names and u is not None:
        raise LowRankError("The model has no measured input, so it cannot use u.", code="channels")
    if model.input_names and u is None and not has_channels(y, model.input_names):
        raise LowRankError(f"The model needs its input {listed(model.input_names)} too.", code="channels")
    inputs = (
        _columns(y if u is None else u, model.input_names, "input") if model.input_names else outputs[:, :0]
    )
    if len(inputs) != len(outputs):
        raise LowRankError(f"y has {len(outputs)} samples and u has {len(inputs)}: they must be as many.")
    finite = np.hstack([np.isfinite(outputs), np.isfinite(inputs)])
    whole = np.flatnonzero(finite.all(axis=1))
    if len(whole) < LEAST_SAMPLES:
        raise LowRankError(
            f"There are {counted(len(whole), 'complete sample')}, and at least {LEAST_SAMPLES} are needed.",
            code="too-few-samples",
        )
    rows = slice(whole[0], whole[-1] + 1)
    if len(gapped := np.flatnonzero(~finite[rows].all(axis=0))):
        names = listed([(*model.names, *model.input_names)[k] for k in gapped])
        raise LowRankError(f"There are gaps in {names}. Fill or trim them.", code="gaps")
    return outputs[rows], inputs[rows]


def disturbance(model: Model, y: Array, u: Array, own_means: bool = True) -> Array:
    """y − means − F_u u, from the initial state that fits best. The means are the record's or the model's."""
    rest = y - (y.mean(axis=0) if own_means else model.means)
    if model.input_response is None:
        return rest
    scale = deviations(y)
    # Fit the initial state on whitened data, or its error would break an exact relation.
    lags = (
        min(model.spectral_factor.order + 1, len(y) // (8 * y.shape[1]), 20)
        if model.exact and model.y2
        else 0
    )
    response = model.input_response.scaled(1 / scale)
    rest = scale * subtract_response(response, rest / scale, u - own_means * u.mean(axis=0), lags, own_means)
    return rest - own_means * rest.mean(axis=0)


def deviations(values: Array) -> Array:
    """Each column's standard deviation, or 1 for a constant one."""
    return np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)


def has_channels(data: Any, wanted: tuple[str, ...]) -> bool:
    names = _own_names(data)
    return len(set(wanted)) == len(wanted) and all(names.count(name) == 1 for name in wanted)


def _own_names(data: Any) -> tuple[str, ...]:
    return names_of(data, None, table_of(data, "The data").shape[1], lambda count: ())


def _columns(data: Any, wanted: tuple[str, ...], kind: str) -> Array:
    values = table_of(data, "y" if kind == "output" else "u")
    if has_channels(data, wanted):
        picks = [*map(_own_names(data).index, wanted)]
        return values if picks == list(range(values.shape[1])) else values[:, picks]
    if values.shape[1] != len(wanted):
        raise LowRankError(
            f"The model has {counted(len(wanted), kind)} ({listed(wanted)}), and the data have "
            f"{counted(values.shape[1], 'channel')} that cannot be matched to them by name.",
            code="channels",
        )
    return values
