"""Dead times taken out of a model by sliding its channels along the record, so that they cost no states."""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import Starts, run_slices
from lowrank_gui.core.lti.delayed import apart, with_delays
from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class Alignment:
    """``model`` describes a record in which each output and input comes ``lags`` samples later.

    Each run grows by ``extra`` rows. The sources come ``source_lag`` samples later.
    """

    model: Model
    lags: tuple[int, ...]
    source_lag: int
    extra: int

    def slid(self, values: Array, starts: Starts) -> tuple[Array, Starts]:
        if not any(self.lags):
            return values, starts
        result = np.full((len(values) + self.extra * len(starts), values.shape[1]), np.nan)
        moved = tuple(start + k * self.extra for k, start in enumerate(starts))
        for run, first in zip(run_slices(starts, len(values)), moved, strict=True):
            rows = result[first : first + run.stop - run.start + self.extra]
            for column, lag in enumerate(self.lags):
                into = rows[lag : lag + run.stop - run.start, column]
                into[:] = values[run, column][: len(into)]
        return result, moved

    def as_recorded(self, values: Array, starts: Starts, sources: bool = False) -> Array:
        """Slid outputs, or else the ``sources``, back on the record's own time base."""
        if not any(self.lags):
            return values
        lags = [self.source_lag] * values.shape[1] if sources else self.lags[: values.shape[1]]
        runs = run_slices(starts, len(values))
        columns = (
            np.concatenate([values[run.start + lag : run.stop - self.extra + lag, column] for run in runs])
            for column, lag in enumerate(lags)
        )
        return np.column_stack(list(columns))


def aligned(model: Model, whole: bool = True) -> Alignment:
    """Unless the record must stay ``whole``, values that slide past the end of their run are dropped."""
    outputs, inputs, free = np.array(model.delays), np.zeros(0, dtype=int), model.delay_free
    if model.input_response is not None:
        core, late, early = apart(model.input_response)
        # Where the plant's dead times differ from the disturbance's, the difference stays in the states.
        rest = np.array(late) - outputs
        inputs = np.array(early) + rest.min()
        if np.ptp(rest):
            free = replace(free, input_response=with_delays(core, (rest - rest.min()).tolist()))
    lags = np.concatenate([-outputs, inputs])
    least = int(lags.min())
    return Alignment(free, tuple((lags - least).tolist()), -least, int(np.ptp(lags)) * whole)
