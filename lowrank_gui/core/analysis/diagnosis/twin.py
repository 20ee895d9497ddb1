"""A block W = G Q beside its minimum-phase twin, in frequency and in time."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.analysis.diagnosis.allpass import AllPass
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.filtering import run_two_sided
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.factors import factors
from lowrank_gui.core.results.forward import forward_block

MAX_HORIZON = 8192
MIN_HORIZON = 12
_MOST_VALUES = 2_000_000
_LARGE_BLOCK = 1024
"""With more entries than this, a block gets a coarse grid of frequencies."""
SETTLED = 1e-4
"""The share of a channel's energy that may lie beyond the end of the plotted responses."""


@dataclass(frozen=True, eq=False)
class Curves:
    """One system. ``gain`` [F, k] is its singular values and ``phase`` [F] is in radians.

    ``impulse`` and ``step`` are [T, out, in]. ``energy`` [T, out] is the share of each channel's
    variance that has arrived by then. ``undershoot`` [out, in] is the step response's largest move
    against its final value, as a fraction of that value; NaN where the final value is about 0.
    """

    gain: Array
    phase: Array
    impulse: Array
    step: Array
    energy: Array
    undershoot: Array


@dataclass(frozen=True, eq=False)
class Comparison:
    """W and its twin G·Q(1): G turned so that the two step responses end at the same values.

    For a matrix the phase is that of the determinant. ``excess_phase`` (radians) and ``group_delay``
    (samples) are those of Q's all-pass factors together. ``energy_lag`` [out] is how many samples later
    the centre of W's energy comes. ``turned`` says whether the twin differs from G itself.

    The responses begin at the sample ``start``. It is negative for a block that is unstable or looks ahead,
    whose bounded response comes partly before its input.
    """

    omega: Array
    block: Curves
    twin: Curves
    excess_phase: Array
    group_delay: Array
    energy_lag: Array
    turned: bool
    start: int = 0

    @property
    def clearest_entry(self) -> tuple[int, int]:
        """The (output, input) entry that shows the inner factor best: by undershoot, else by lag."""
        extra = np.nan_to_num(self.block.undershoot - self.twin.undershoot)
        output = int(np.argmax(extra.max(axis=1) if extra.max() > 0.05 else self.energy_lag))
        gap = np.sum((self.block.impulse - self.twin.impulse)[:, output] ** 2, axis=0)
        return output, int(np.argmax(extra[output] if extra.max() > 0.05 else gap))


def _frequencies(roots: Array, entries: int) -> Array:
    """A grid that starts below the slowest corner that a root makes."""
    lowest = np.clip(0.2 * np.min(np.abs(roots - 1), initial=1.0), 1e-4, 0.01)
    if entries > _LARGE_BLOCK:
        return frequency_grid(float(lowest), roots[:0], points=48)
    return frequency_grid(float(lowest), roots, points=240)


def _horizon(poles: Array, degree: int) -> int:
    radius = float(np.clip(np.max(np.abs(poles), initial=0.0), 0.1, 1 - 1e-9))
    return int(min(MAX_HORIZON, MIN_HORIZON + degree + np.log(1e-8) / np.log(radius)))


def _phase(response: Array, direct: Array) -> Array:
    """Unwrapped phase of det(G(∞)ᵀ G), which for a square G is det G up to a constant."""
    signs, _ = np.linalg.slogdet(direct.T @ response)
    return np.unwrap(np.angle(signs))


def _energy(impulse: Array) -> Array:
    arrived = np.cumsum(np.sum(impulse**2, axis=2), axis=0)
    return arrived / np.maximum(arrived[-1], np.finfo(float).tiny)


def _curves(response: Array, phase: Array, impulse: Array, final: Array, shown: slice) -> Curves:
    step = np.cumsum(impulse, axis=0)
    against = np.maximum(np.max(-np.sign(final) * step, axis=0), 0.0)
    ends_somewhere = np.abs(final) > 0.01 * np.abs(step).max(axis=0) + np.finfo(float).tiny
    undershoot = np.divide(against, np.abs(final), out=np.full(final.shape, np.nan), where=ends_somewhere)
    gain = np.linalg.svd(response, compute_uv=False)
    return Curves(gain, phase, impulse[shown], step[shown], _energy(impulse)[shown], undershoot)


def _impulse(system: System, lead: int, horizon: int) -> Array:
    """The bounded impulse response, from ``lead`` samples before the impulse."""
    if not lead:
        return system.impulse(horizon)
    pulse = np.arange(lead + horizon) == lead
    return np.stack([run_two_sided(system, np.outer(pulse, one)) for one in np.eye(system.shape[1])], axis=2)


def compare(
    model: Model, name: str, parts: tuple[AllPass, ...], combination: Array | None = None
) -> Comparison:
    """A block against its twin. ``parts`` are the all-pass factors of its zeros, poles and delay.

    ``combination`` has a weight for each output. The time responses then get that sum as a last output.
    """
    block, (outer, inner) = existing_block(model, name), factors(model, name)
    roots, entries = model.roots(name), block.shape[0] * block.shape[1]
    omega = _frequencies(np.concatenate([roots.poles, roots.zeros]).astype(complex), entries)
    turn = inner.at(1.0).real
    excess = sum((factor.phase(omega) for factor in parts), np.zeros_like(omega))
    delay = sum((factor.group_delay(omega) for factor in parts), np.zeros_like(omega))

    outer_response = outer.response(omega)
    phase = _phase(delay_free(outer).response(omega), delay_free(outer).D)
    if block.shape == (1, 1):
        phase = phase + (np.pi if (outer.D @ turn).item() < 0 else 0.0)

    unstable = np.abs(roots.poles) > 1
    lead = block.advance + (_horizon(1 / roots.poles[unstable], 0) if unstable.any() else 0)
    horizon = _horizon(np.where(unstable, 1 / np.maximum(np.abs(roots.poles), 1), roots.poles), block.order)
    lead, horizon = (min(length, max(_MOST_VALUES // entries, 2 * block.order)) for length in (lead, horizon))
    late, early = (
        _impulse(block, lead, horizon),
        np.pad(outer.impulse(horizon) @ turn, ((lead, 0), (0, 0), (0, 0))),
    )
    final = block.at(1.0).real
    if combination is not None:
        extended = np.vstack([np.eye(len(combination)), combination])
        late, early, final = extended @ late, extended @ early, extended @ final
    late_energy, early_energy = _energy(late), _energy(early)
    moves = late_energy[-1] > 0
    unsettled = max(
        int(np.sum(np.any(one[lead:, moves] < 1 - SETTLED, axis=1))) for one in (late_energy, early_energy)
    )
    before = int(np.sum(np.any(late_energy[:lead] > SETTLED, axis=1)))
    start = -min(lead, before + bool(before))
    if forward_block(model, name) is not block:
        start = 0  # What comes earlier is the ringing of poles that the data do not need.
    shown = slice(lead + start, lead + max(MIN_HORIZON, int(1.2 * unsettled) + 2))
    return Comparison(
        omega,
        _curves(block.response(omega), phase + excess, late, final, shown),
        _curves(outer_response, phase, early, final, shown),
        excess,
        delay,
        energy_lag=np.sum(early_energy - late_energy, axis=0),
        turned=turn.shape[0] != turn.shape[1] or not np.allclose(turn, np.eye(len(turn)), atol=1e-6),
        start=start,
    )
