"""Lining a record up with a model's channels, and taking the model's input response out of it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array, where
from lowrank_gui.core.data.arguments import gathered, names_of, table_of
from lowrank_gui.core.data.runs import ONE_RUN, Starts, centred, present_means, run_slices, starts_within
from lowrank_gui.core.data.series import extremes
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.input_response.disturbance import subtract_response
from lowrank_gui.core.lti.delayed import Delayed, through_core
from lowrank_gui.core.numerics.imputation import imputed_in_line
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.numbers import counted, listed

LEAST_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class Observations:
    """Outputs (N, c) and inputs (N, k) in a model's order, from row ``first`` of the record.

    ``measured`` holds the outputs with their gaps. In ``y`` and ``u`` the gaps are imputed, and a sample is
    then worth ``share`` of one. ``absent`` are the outputs that have no values.
    """

    measured: Array
    y: Array
    u: Array
    starts: Starts
    first: int
    share: float
    absent: tuple[int, ...]

    @property
    def runs(self) -> list[slice]:
        return run_slices(self.starts, len(self.y))


def observations(model: Model, y: Any, u: Any = None, progress: Progress = silent) -> Observations:
    """The record, or a list of runs, without the rows at its ends that lack every output or an input.

    Named data are matched by name where they have all the model's names, and may then hold the inputs
    too. Otherwise the columns are taken in order.
    """
    y, u = gathered(y, u)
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
    present = ~np.isnan(np.hstack([outputs, inputs]))
    count, absent = outputs.shape[1], where(~present.any(axis=0))
    if needed := [(*model.names, *model.input_names)[k] for k in absent if k in model.y1 or k >= count]:
        raise LowRankError(f"These data have no values of {listed(needed)}.", code="empty")
    usable = np.flatnonzero(present[:, :count].any(axis=1) & present[:, count:].all(axis=1))
    if len(usable) < LEAST_SAMPLES:
        raise LowRankError(
            f"There are {counted(len(usable), 'usable sample')}, and at least {LEAST_SAMPLES} are needed.",
            code="too-few-samples",
        )
    if model.has_dead_times and len(usable) < (needed_rows := _reach(model) + LEAST_SAMPLES):
        raise LowRankError(
            f"There are {len(usable):,} usable samples, and the model's dead times need {needed_rows:,}.",
            code="too-few-samples",
        )
    first, stop = int(usable[0]), int(usable[-1]) + 1
    starts = starts_within(getattr(y, "starts", ONE_RUN), first, stop)
    measured, whole, inputs, share = outputs[first:stop], outputs[first:stop], inputs[first:stop], 1.0
    if not present[first:stop].all():
        delays = [*model.delays, *(-delay for delay in model.input_delays)]
        both, share = imputed_in_line(np.hstack([measured, inputs]), starts, delays, progress)
        both[:, list(absent)] = model.means[list(absent)]
        whole, inputs = both[:, :count], both[:, count:]
    return Observations(measured, whole, inputs, starts, first, share, absent)


def disturbance(model: Model, seen: Observations, own_means: bool = True) -> Array:
    """y − means − F_u u, from the initial states that fit best. The means are each run's or the model's."""
    rest = centred(seen.y, seen.starts) if own_means else seen.y - model.means
    if model.input_response is None:
        return rest
    scale, longest = deviations(rest), max(run.stop - run.start for run in seen.runs)
    # Fit the initial state on whitened data, or its error would break an exact relation.
    lags = min(model.delay_free.spectral_factor.order + 1, longest // (8 * len(scale)), 20)
    lags *= model.exact and bool(model.y2)
    response, u = (
        model.input_response.scaled(1 / scale),
        centred(seen.u, seen.starts) if own_means else seen.u,
    )
    if isinstance(response, Delayed):
        subtract = partial(subtract_response, lags=lags, offset=own_means)
        rest = scale * np.vstack(
            [through_core(response, rest[run] / scale, u[run], subtract) for run in seen.runs]
        )
        # Where the input came before the record, nothing is known of the disturbance.
        return np.nan_to_num(centred(rest, seen.starts) if own_means else rest)
    rest = scale * subtract_response(response, rest / scale, u, lags, own_means, seen.starts)
    return centred(rest, seen.starts) if own_means else rest


def _reach(model: Model) -> int:
    """The samples that lining up the channels and the inputs costs."""
    inputs = model.dead_times("F_u") if model.input_names else np.zeros((1, 1))
    return max(model.delays) + int(inputs.max() + np.ptp(inputs[:, 0]))


def deviations(values: Array) -> Array:
    """Each column's standard deviation, or 1 for a constant one."""
    return np.where(np.ptp(extremes(values), axis=0) > 0, np.sqrt(present_means(centred(values) ** 2)), 1.0)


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
