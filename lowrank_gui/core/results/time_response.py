"""A block's step and impulse responses in seconds, with standard errors by the delta method."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.delayed import delay_free, entry_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.time_domain import MOST_SAMPLES, horizon, impulse_response, settles
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.forward import forward_block, forward_copies
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import SETTLED

ResponseKind = Literal["step", "impulse"]

_MOST_VALUES = 1_000_000
_AFTER_SETTLING = 1.4
_FEWEST_SAMPLES = 12


@dataclass(frozen=True, eq=False)
class TimeResponse:
    """``values`` and their standard ``errors`` are times × outputs × inputs. The input acts at time 0.

    ``errors`` is None if the block is exact or its uncertainty unknown.
    """

    time: Array
    values: Array
    errors: Array | None
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]


def time_response(
    model: PartitionedFactor,
    block: str,
    kind: ResponseKind,
    duration: float | None = None,
    with_errors: bool = True,
    progress: Progress = silent,
) -> TimeResponse:
    """Without a ``duration`` in seconds, it lasts a little longer than the slowest entry takes to settle."""
    system = forward_block(model, block)
    if duration is None:
        samples = model.remember(("response length", block), lambda: settled_length(system))
    elif 0 < duration < 10 * MOST_SAMPLES * model.dt:
        samples = int(duration / model.dt + 1e-9) + 1 + system.advance
    else:
        raise LowRankError(
            f"The duration must be above 0 and below {10 * MOST_SAMPLES * model.dt:g} s; got {duration}."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        terms = impulse_response(system, samples)
        errors = _errors(model, block, samples, progress) if with_errors else None
        return TimeResponse(
            (np.arange(samples) - system.advance) * model.dt,
            terms.cumsum(axis=0) if kind == "step" else terms,
            None if errors is None else errors[int(kind == "step")],
            *model.labels(block),
        )


def impulse_errors(
    model: PartitionedFactor, block: str, samples: int, progress: Progress = silent
) -> Array | None:
    """The standard errors of the first terms of the impulse response, from the end of any held dead time."""
    system = forward_block(model, block)
    starts = entry_delays(system) + system.advance - delay_free(system).advance
    errors = _errors(model, block, samples + int(starts.max()), progress)
    lags = np.arange(samples)[:, None, None] + starts
    return None if errors is None else np.take_along_axis(errors[0], lags, axis=0)


def settled_length(system: System) -> int:
    """The samples worth showing. A slow pole that hardly moves the outputs does not lengthen them."""
    poles = np.linalg.eigvals(delay_free(system).A)
    samples = min(horizon(system, poles), max(_MOST_VALUES // system.D.size, 2 * system.order + 2))
    if not settles(poles):
        return samples
    scaled = np.abs(impulse_response(system, samples).cumsum(axis=0) - system.at(1.0).real)
    peaks = scaled.max(axis=0)
    # Entries from an input that hardly moves their output are mostly error, and may settle at any time.
    strength = peaks / np.maximum(peaks.max(axis=0), 1e-300)
    counts = strength > SETTLED * strength.max(axis=1, keepdims=True)
    moving = np.flatnonzero(((scaled > SETTLED * peaks) & counts).any(axis=(1, 2)))
    last = moving[-1] if len(moving) else 0
    return int(min(samples, max(_FEWEST_SAMPLES, _AFTER_SETTLING * last + 2)))


def _errors(model: PartitionedFactor, block: str, samples: int, progress: Progress) -> Array | None:
    """Those of the impulse response and of the step response, stacked."""

    def compute() -> Array | None:
        system = forward_block(model, block)
        copies = [copy for copy in forward_copies(model, block, progress) if copy.advance == system.advance]
        if not copies or model.uncertainty is None:
            return None
        centre = impulse_response(system, samples)
        squares = np.zeros((2, *centre.shape))
        for k, copy in enumerate(copies):
            progress(k / len(copies), "Computing confidence bands")
            change = impulse_response(copy, samples) - centre
            squares[0] += change**2
            squares[1] += change.cumsum(axis=0) ** 2
        return np.asarray(np.sqrt(squares) / model.uncertainty.step)

    with np.errstate(over="ignore", invalid="ignore"):
        return model.remember(("response errors", block, samples), compute)
