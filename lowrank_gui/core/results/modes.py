"""A block's oscillating poles as modes of vibration, with the physical ones told from the rest.

A pole z = exp(s dt) has the natural frequency |s| / 2π, the damping ratio −Re s / |s| and the shape C v,
for its eigenvector v. A fit also spends poles on noise, on filters and on its own misfit. Those are heavily
damped, make no peak, or are far less well determined than a resonance would be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.linalg import eig

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.reduction import equilibrate
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.results.bands import existing_block, perturbed_systems
from lowrank_gui.core.results.block_table import block_named
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import (
    MODE_ERROR_EXCESS,
    MODE_PEAK,
    MOST_MODE_DAMPING,
    MOST_MODE_ERROR,
    TONE_DECAYS,
)

PoleKind = Literal["mode", "damped", "unstable", "tone", "out of band", "no peak", "uncertain"]
ErrorSource = Literal["model", "bound", "none"]

_CLEAR_PEAK = 3.0
"""A peak this high is near the 5 of a mode that stands alone, so its errors are typical of the fit's."""
_LIGHT_DAMPING = 0.1
_SHARPEST_PEAK = 8.0
"""No resonance alone falls off so fast. A pole that does is shaping the noise together with zeros."""
_COINCIDENT = 0.5
"""Poles within this share of their distance from the circle make one peak, with no dip in it."""
_SECOND_DIRECTION = 0.2
"""A direction of a residue below this share of the largest is the fit's error, and no second mode."""


@dataclass(frozen=True, eq=False)
class Mode:
    """A pair of poles. ``frequency`` is the undamped one, in Hz, and the errors are standard errors."""

    frequency: float
    damping: float
    shape: Array
    """Complex, with an entry for each of the block's outputs in the data's units. The largest is 1."""
    frequency_error: float
    damping_error: float
    pole: complex
    peak: float
    """The power at the mode over that one bandwidth to either side, in the best mix of channels."""
    collinearity: float
    """Of the shape's phases: 1 if all channels move in or against phase, and 0 for a travelling wave."""
    kind: PoleKind = "mode"


class Modes(tuple[Mode, ...]):
    """The physical modes by rising frequency. Each field of ``Mode`` is also here, as an array over them.

    ``others`` are the remaining oscillating poles, whose ``kind`` says why each is no mode. ``errors`` is
    ``"bound"`` if the model has no uncertainty, so that the errors are the least that its record allows.
    """

    block: str = ""
    names: tuple[str, ...] = ()
    others: tuple[Mode, ...] = ()
    errors: ErrorSource = "none"

    @classmethod
    def of(cls, poles: Sequence[Mode], block: str, names: tuple[str, ...], errors: ErrorSource) -> Self:
        ordered = sorted(poles, key=lambda mode: mode.frequency)
        modes = cls(mode for mode in ordered if mode.kind == "mode")
        modes.others = tuple(mode for mode in ordered if mode.kind != "mode")
        modes.block, modes.names, modes.errors = block, names, errors
        return modes

    @property
    def frequency(self) -> Array:
        return np.array([mode.frequency for mode in self])

    @property
    def damping(self) -> Array:
        return np.array([mode.damping for mode in self])

    @property
    def frequency_error(self) -> Array:
        return np.array([mode.frequency_error for mode in self])

    @property
    def damping_error(self) -> Array:
        return np.array([mode.damping_error for mode in self])

    @property
    def shape(self) -> Array:
        """Modes × channels."""
        return np.array([mode.shape for mode in self], dtype=complex).reshape(len(self), len(self.names))


def modal_block(model: PartitionedFactor) -> str:
    """The block that holds the structure: the response to measured inputs if there is one, or else W."""
    return "F_u" if model.input_response is not None and model.input_response.order else "W"


def find_modes(model: PartitionedFactor, block: str, samples: int = 0, progress: Progress = silent) -> Modes:
    """The modes of a block. ``samples`` is the length of the record, or 0 for a system that is known."""
    system = delay_free(existing_block(model, block))
    poles, shapes = _oscillations(system)
    omega, damping = _modal(poles)
    # The errors of a mode that stands alone and free of noise, under unknown forces (Au, 2014).
    least = np.sqrt(np.abs(damping) / (omega * samples)) if samples else np.zeros(len(poles))
    errors = _errors(model, block, poles, progress)
    source: ErrorSource = "model"
    if errors is None:
        known = not samples or (block == "H" and model.exact)
        errors, source = np.array([least * omega, least]) * (not known), "none" if known else "bound"
    relative = errors[0] / omega
    peaks, scales = _peaks(model, block, system, poles, shapes)
    clear = (peaks > _CLEAR_PEAK) & (damping < MOST_MODE_DAMPING) & (relative < MOST_MODE_ERROR)
    excess = relative / np.maximum(least, 1e-300) * bool(samples)
    # A misfit widens every error alike, so the clear modes set the scale where they are worse than the bound.
    typical = float(np.median(excess[clear])) if clear.any() else 0.0
    lone = (peaks > _CLEAR_PEAK) & (peaks < _SHARPEST_PEAK)
    allowed = np.maximum(MODE_ERROR_EXCESS, np.where(lone, 4.0, 2.0) * typical)
    forces_known = block_named(block).inputs in ("u", "y1")

    def kind(k: int) -> PoleKind:
        if damping[k] > MOST_MODE_DAMPING:
            return "damped"
        if damping[k] < -1e-9:
            return "unstable"
        if not model.signal_band[0] <= np.angle(poles[k]) <= model.signal_band[1]:
            return "out of band"
        if samples and not forces_known and damping[k] * omega[k] * samples < TONE_DECAYS:
            return "tone"
        # Known forces reveal a mode under its neighbour's flank, where it makes no peak of its own.
        if peaks[k] < MODE_PEAK and not (forces_known and relative[k] < 0.1 * damping[k]):
            return "no peak"
        # Errors that are only a bound rule nothing out, so the resonance must then be plain to see.
        if source == "bound" and (peaks[k] < _CLEAR_PEAK or damping[k] > _LIGHT_DAMPING):
            return "uncertain"
        return "uncertain" if relative[k] > MOST_MODE_ERROR or excess[k] > allowed[k] else "mode"

    hertz = 1.0 / (2.0 * np.pi * model.dt)
    found = [
        Mode(
            float(omega[k] * hertz),
            float(damping[k]),
            shapes[k] / shapes[k][np.argmax(np.abs(shapes[k]))],
            float(errors[0][k] * hertz),
            float(errors[1][k]),
            complex(poles[k]),
            float(peaks[k]),
            collinearity(shapes[k] * scales),
        )
        for k in range(len(poles))
    ]
    found = [replace(mode, kind=kind(k)) for k, mode in enumerate(found)]
    return Modes.of(found, block, model.labels(block)[0], source)


def _oscillations(system: System) -> tuple[Array, Array]:
    """The poles above the real axis with their shapes, as rows.

    A common denominator, or a fit of each channel by itself, repeats one mode's pole. Poles that coincide
    are therefore as many modes as their summed residue has directions.
    """
    if not system.order:
        return np.zeros(0, complex), np.zeros((0, system.shape[0]), complex)
    values, left, right = eig(system.A, left=True)
    scales, inputs = equilibrate(system)
    waiting = [k for k in np.argsort(-np.abs(values)) if values[k].imag > 1e-6]
    poles, shapes = [], []
    while waiting:
        first = values[waiting[0]]
        reach = max(_COINCIDENT * min(abs(np.log(abs(first))), 0.1 * np.angle(first)), 1e-9)
        group = [k for k in waiting if abs(values[k] - first) <= reach]
        waiting = [k for k in waiting if k not in group]
        own = system.C @ right[:, group]
        if len(group) > 1:
            dual = left[:, group].conj().T
            residue = (
                scales[:, None] * own @ np.linalg.pinv(dual @ right[:, group]) @ dual @ system.B * inputs
            )
            directions, sizes, _ = np.linalg.svd(residue, full_matrices=False)
            if (count := max(1, int(np.sum(sizes > _SECOND_DIRECTION * sizes[0])))) < len(group):
                middle = np.argsort(np.abs(values[group] - values[group].mean()))[:count]
                group, own = [group[k] for k in middle], directions[:, :count] / scales[:, None]
        poles += list(values[group])
        shapes += list(own.T)
    return np.array(poles, complex), np.array(shapes, complex).reshape(len(poles), system.shape[0])


def collinearity(shape: Array) -> float:
    """The modal phase collinearity (Pappa, Elliott and Schenk), about the origin."""
    return float(abs(shape @ shape) ** 2 / np.vdot(shape, shape).real ** 2)


def _modal(poles: Array) -> tuple[Array, Array]:
    """Natural frequencies in rad/sample, and damping ratios."""
    s = np.log(poles)
    return np.abs(s), -s.real / np.abs(s)


def _errors(model: PartitionedFactor, block: str, poles: Array, progress: Progress) -> Array | None:
    """Standard errors of the natural frequencies (rad/sample) and of the damping ratios, as two rows."""
    copies = perturbed_systems(model, block, progress)
    if not copies or model.uncertainty is None:
        return None
    centre, squares = np.array(_modal(poles)), np.zeros((2, len(poles)))
    for copy in copies:
        check_cancelled()
        moved = np.linalg.eigvals(delay_free(copy).A).astype(complex)
        if len(moved):
            squares += (_modal(moved[np.abs(poles[:, None] - moved).argmin(axis=1)]) - centre) ** 2
    return np.asarray(np.sqrt(squares) / model.uncertainty.step)


def _peaks(
    model: PartitionedFactor, block: str, system: System, poles: Array, shapes: Array
) -> tuple[Array, Array]:
    """Each pole's ``Mode.peak``, and the scales that take the units out of the channels.

    The mix of channels is the one that passes the pole's shape and least of what lies to either side, so
    that two modes of one frequency and different shapes both show.
    """
    left, right = equilibrate(system)
    level = system.scaled(left, right if block_named(block).inputs in ("u", "y1", "y2") else None)
    rows = {"W": range(len(model.names)), "W1": model.y1, "W2": model.y2}.get(block)
    noise = np.zeros(len(left)) if rows is None else (model.noise[list(rows)] * left) ** 2
    peaks = np.zeros(len(poles))
    for k, (pole, shape) in enumerate(zip(poles, shapes * left, strict=True)):
        width = max(2.0 * abs(np.log(abs(pole))), 1e-9)
        at = level.response(np.clip(np.angle(pole) + width * np.array([0.0, -1.0, 1.0]), 0.0, np.pi))
        power = at @ at.conj().transpose(0, 2, 1) + np.diag(noise)
        sides = power[1] + power[2]
        # A floor 30 dB down keeps the mix out of directions that hold only the fit's errors.
        power += 1e-3 * np.trace(sides).real / len(left) * np.eye(len(left))
        mix = np.linalg.solve(power[1] + power[2], shape)
        heard = (mix.conj() @ power @ mix).real
        peaks[k] = heard[0] / heard[1:].max()
    return peaks, left
