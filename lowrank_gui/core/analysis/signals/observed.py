"""A record and a model as the smoother takes them.

Measured inputs become further channels without noise, each a first-order autoregression. The smoother
then also deals with F_u's unknown initial state, with gaps in u, and with a future that u does not cover.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.analysis.signals.alignment import Alignment, aligned
from lowrank_gui.core.analysis.signals.matching import matched
from lowrank_gui.core.analysis.signals.relation_error import moving_sum, relation_error
from lowrank_gui.core.arrays import Array, where
from lowrank_gui.core.data.runs import Starts, present_means, run_slices
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.system import System, beside, stack
from lowrank_gui.core.numerics.kalman import NOISE_FLOOR, StateModel, filter_blocks
from lowrank_gui.core.numerics.smoother import smoothed_again
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import (
    CIRCLE_MARGIN,
    GAIN_SLACK,
    NOTABLE_MISFIT,
    NOTABLE_OFFSET,
    WATCH_ROUNDING,
    WATCH_WINDOW,
)
from lowrank_gui.core.wording.findings.signals import InputGaps, LevelShift, NoiseFromRecord, NoisierRecord

_CALIBRATION_VALUES = 1 << 16
"""Levels and a missing noise level are fitted on about this many values of a run."""
_CALIBRATION_GAINS = 1 << 21
"""A model of many states takes fewer, since each sample may need matrices of its own."""
_QUIET_SAMPLES = 256


@dataclass(frozen=True, eq=False)
class Observed:
    """``values`` holds outputs and then inputs, less each run's ``levels``. It belongs to the caller.
    Its columns are slid by ``alignment``.

    The last ``sources`` states are the shocks: the model's own, and then one for each input.
    """

    state: StateModel
    sources: int
    values: Array
    starts: Starts
    levels: Array
    notes: tuple[Finding, ...]
    alignment: Alignment

    @property
    def runs(self) -> list[slice]:
        return run_slices(self.starts, len(self.values))


def observe(model: Model, y: Any, u: Any = None, future: int = 0, faulty: bool = False) -> Observed:
    """Match the record to the model. If it may be ``faulty``, only its quietest stretch calibrates."""
    if not isinstance(model, Model):
        raise LowRankError(
            f"The model must be what identify returns, not a {type(model).__name__}. The blocks that "
            "load_model gives lack the sensor noise and the means."
        )
    alignment = aligned(model, whole=not faulty)
    values, starts = matched(model, y, u, future)
    unknown = np.isnan(values[:, len(model.names) :]).any(axis=0)
    model, (values, starts) = alignment.model, alignment.slid(values, starts)
    channels, runs = len(model.names), run_slices(starts, len(values))
    joint, level = _joint_system(model, values[:, channels:])
    state = StateModel.of(joint, np.pad(_noise(model), (0, len(model.input_names))))
    state = replace(state, slack=GAIN_SLACK * bool(model.noise.any()))
    spread = np.linalg.norm(state.Z @ state.first_root, axis=1)
    values -= level
    levels = np.zeros((len(runs), len(level)))
    if len(runs) > 1:
        # The model's means say nothing of runs that each have their own.
        levels = np.array([present_means(values[run]) for run in runs])
        for run, own in zip(runs, levels, strict=True):
            values[run] -= own
    # A channel that was constant when the model was fitted tells nothing of the others.
    levels[:, spread == 0] += present_means(values[:, spread == 0])
    values[:, spread == 0] = np.nan

    most = max(2 * _QUIET_SAMPLES, _CALIBRATION_VALUES // values.shape[1])
    most = min(most, max(_QUIET_SAMPLES, _CALIBRATION_GAINS // len(state.F) ** 2))
    recent = (
        slice(-most - future - max(alignment.lags), -future) if future else slice(most + max(alignment.lags))
    )
    parts = [values[run][recent] for run in runs]
    if faulty:
        parts = [_quietest(state, joint.shape[1], part) for part in parts]
    notes: list[Finding] = []
    if model.noise.any() or not model.y2:
        offsets = np.array([_offsets(state, part) for part in parts])
        # The median, since a passing fault should not widen the bands everywhere.
        usual = 1.0 if faulty else np.median(_errors_by_window(state, joint.shape[1], parts, offsets))
        if (factor := float(np.sqrt(usual))) > NOTABLE_MISFIT:
            state = replace(state, R=factor**2 * state.R)
            notes.append(NoisierRecord(factor))
    else:
        share, offsets = _noise_share(
            state, joint.shape[1], spread * (np.arange(len(spread)) < channels), parts
        )
        if faulty and model.exact:
            share = 2.0 * min(share, WATCH_ROUNDING)
        elif share > (WATCH_ROUNDING if model.exact else 0.0):
            notes.append(NoiseFromRecord(100 * share))
        state = replace(state, R=np.pad(share * spread[:channels], (0, len(spread) - channels)) ** 2)
    for run, offset in zip(runs, offsets, strict=True):
        values[run] -= offset
    if len(runs) == 1 and (shifted := where((np.abs(offsets[0]) > NOTABLE_OFFSET * spread)[:channels])):
        notes.append(LevelShift([model.names[k] for k in shifted], shifted))
    if gapped := where(unknown & (spread[channels:] > 0)):
        notes.append(InputGaps([model.input_names[k] for k in gapped]))
    return Observed(state, joint.shape[1], values, starts, level + levels + offsets, tuple(notes), alignment)


def _noise(model: Model) -> Array:
    """The noise levels. One that is below its own standard error is raised to it, so as not to trust it."""
    error = getattr(model, "noise_error", None)
    if error is None or not model.noise.any():
        return model.noise
    return np.maximum(model.noise, np.minimum(np.nan_to_num(error), model.noise.max()))


def _joint_system(model: Model, inputs: Array) -> tuple[System, Array]:
    """Outputs and inputs from white shocks, and the level that they vary about."""
    if (response := model.input_response) is None:
        return model.spectral_factor, model.means
    settles = np.abs(np.linalg.eigvals(response.A)).max(initial=0.0) < 1.0 - 10 * CIRCLE_MARGIN
    centre = present_means(inputs) * settles
    level = model.means + (response.at(1.0).real @ centre if settles else 0.0)
    varying = inputs - centre
    power = present_means(varying**2)
    # A constant input still leaves F_u's initial state unknown.
    reach = (
        np.linalg.norm(response.impulse(256), axis=0)
        / np.maximum(np.linalg.norm(model.spectral_factor.impulse(256), axis=(0, 2)), 1e-150)[:, None]
    )
    power = np.where(power > 1e-20 * centre**2, power, np.maximum(reach.max(axis=0), 1e-50) ** -2.0)
    steps = present_means(np.diff(varying, axis=0) ** 2) if len(varying) > 1 else 2 * power
    memory = np.clip(1.0 - steps / (2 * power), 0.0, 0.9999)
    shocks = np.diag(np.sqrt(power * (1 - memory**2)))
    excitation = System(np.diag(memory), shocks, np.diag(memory), shocks)
    driven = stack([response, System.gain(np.eye(len(centre)))]) @ excitation
    own = model.spectral_factor.scaled(np.eye(len(level) + len(centre), len(level)))
    return beside([own, driven]), np.concatenate([level, centre])


def _quietest(state: StateModel, sources: int, values: Array) -> Array:
    """The stretch with the least relation error, among those with the most channels present."""
    length = min(_QUIET_SAMPLES, max(len(values) // 4, min(len(values), 16)))
    squares, freedom = (
        moving_sum(part, length)[length - 1 :] for part in relation_error(state, sources, values)
    )
    error = np.where(freedom >= 0.9 * freedom.max(), squares / np.maximum(freedom, 1.0), np.inf)
    first = int(np.argmin(error))
    return values[first : first + length]


def _offsets(state: StateModel, values: Array) -> Array:
    """The least offsets that leave no significant mean in the smoothed sensor noise.

    Sample means do not obey a relation exactly, and levels drift from one record to the next. The mean
    residual is a symmetric linear function of the offsets, so conjugate gradients find them.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    blocks = list(filter_blocks(state, values))

    def mean_residual(data: Array) -> Array:
        residuals = data - smoothed_again(state, blocks, data) @ state.Z.T
        return np.asarray(np.nansum(residuals, axis=0) / state.noise / len(data))

    count = values.shape[1]
    operator = LinearOperator(
        (count, count), lambda scaled: mean_residual(0.0 * values + scaled * state.noise), dtype=float
    )
    chance = 2.0 * np.sqrt(count / len(values))
    return np.asarray(cg(operator, mean_residual(values), rtol=0.0, atol=chance, maxiter=10)[0] * state.noise)


def _errors_by_window(state: StateModel, sources: int, parts: list[Array], offsets: Array) -> Array:
    """The mean squared relation error in each window, in units of what the model expects; or one 0."""
    starts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
    level = np.concatenate([part - offset for part, offset in zip(parts, offsets, strict=True)])
    windows = np.arange(0, max(1, len(level) - WATCH_WINDOW + 1), WATCH_WINDOW)
    squares, freedom = (
        np.add.reduceat(part, windows) for part in relation_error(state, sources, level, starts)
    )
    return np.asarray(squares[freedom > 0] / freedom[freedom > 0]) if freedom.any() else np.zeros(1)


def _noise_share(state: StateModel, sources: int, spread: Array, parts: list[Array]) -> tuple[float, Array]:
    """For a model without sensor noise: the share of the spread that the record shows, and the offsets.

    The share is lowered from above, since offsets can be fitted only as finely as the noise allows.
    """
    share, offsets = 0.01, np.zeros((len(parts), len(spread)))
    for _ in range(8):
        trial = replace(state, R=(share * spread) ** 2)
        offsets += [_offsets(trial, part - offset) for part, offset in zip(parts, offsets, strict=True)]
        ratio = np.sqrt(_errors_by_window(trial, sources, parts, offsets).mean())
        share, before = float(np.clip(share * ratio, NOISE_FLOOR, 1.0)), share
        if 0.8 * before < share < 1.25 * before:
            break
    return share, offsets
