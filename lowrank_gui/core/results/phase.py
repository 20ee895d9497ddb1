"""Whether a block is minimum phase, and whether the data can tell.

A block is minimum phase if it has no delay and no transmission zero outside the unit circle. For an
estimate, Wald tests on the perturbed models decide whether det W1(z) could vanish on the circle.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import CIRCLE_MARGIN, SHARED_ZERO_LEVEL, SURE_DEVIATIONS
from lowrank_gui.core.wording.phase import NO_BLOCK, phase_text

Phase = Literal["minimum", "non-minimum", "undecided"]


@dataclass(frozen=True)
class PhaseVerdict:
    """The verdict with its grounds.

    ``outside`` zeros are surely outside the unit circle, ``marginal`` ones are on it, and ``doubtful``
    ones could be on either side. ``like_delay`` counts the farthest zeros that noisy data cannot tell
    from a delay of as many samples.
    """

    phase: Phase
    outside: tuple[complex, ...] = ()
    doubtful: tuple[complex, ...] = ()
    marginal: tuple[complex, ...] = ()
    delays: int = 0
    text: str = ""
    like_delay: int = 0


def judge(model: PartitionedFactor, name: str) -> PhaseVerdict:
    """The verdict on W1 or W2."""
    rows = {"W1": model.y1, "W2": model.y2}[name]
    if not rows:
        return PhaseVerdict("undecided", text=NO_BLOCK.format(name=name))
    found = model.roots(name)
    zeros = found.zeros
    on_circle = np.abs(np.abs(zeros) - 1.0) <= CIRCLE_MARGIN
    unsure, possible, like_delay = np.zeros(len(zeros), dtype=bool), zeros[:0], 0
    # An exact relation fixes every outside zero. With none, or a constant one, W1 has only the zeros of W.
    if not model.exact and model.y2 and not model.static:
        unsure, possible, like_delay = _doubts(model, rows, zeros)
    outside = zeros[(np.abs(zeros) > 1.0) & ~on_circle & ~unsure]
    doubtful = np.concatenate([zeros[unsure & ~on_circle], possible])
    phase: Phase = "undecided" if len(doubtful) or on_circle.any() else "minimum"
    if len(outside) or found.delays:
        phase = "non-minimum"
    beyond, either, on = (tuple(map(complex, part)) for part in (outside, doubtful, zeros[on_circle]))
    text = phase_text(name, phase, beyond, on, found.delays, like_delay)
    return PhaseVerdict(phase, beyond, either, on, found.delays, text, like_delay)


def _doubts(model: PartitionedFactor, rows: tuple[int, ...], zeros: Array) -> tuple[Array, Array, int]:
    """Which zeros could cross the circle, which others could exist, and how many could be a delay."""
    if model.uncertainty is None or not model.uncertainty.spectral_factor:
        return np.ones(len(zeros), dtype=bool), zeros[:0], 0
    scale, step = 1.0 / model.derivation.gains[list(rows)], model.uncertainty.step
    block, *perturbed = (
        W.rows(rows).scaled(scale) for W in (model.spectral_factor, *model.uncertainty.spectral_factor)
    )
    if block.shape[0] < block.shape[1]:
        block, perturbed = block.T, [system.T for system in perturbed]
    if block.shape[0] > block.shape[1]:
        return np.zeros(len(zeros), dtype=bool), _possible_shared_zeros(block, perturbed, step), 0
    unsure = _could_cross(block, perturbed, step, zeros)
    delay = _apparent_delay(block, perturbed, step)
    far = np.abs(zeros[:delay]) > 1.0
    return unsure, zeros[:0], delay if len(far) == delay and np.all(far & ~unsure[:delay]) else 0


def _apparent_delay(block: System, perturbed: list[System], step: float) -> int:
    """How many leading terms of the impulse response of det(block) are indistinguishable from zero."""
    points = 1.1 * np.exp(2j * np.pi * np.arange(65) / 128)  # off the circle, so that the terms decay
    terms = np.fft.irfft([np.linalg.det(system.at(points)) for system in (block, *perturbed)])
    spread = np.linalg.norm(terms[1:] - terms[0], axis=0) / step
    return int(np.argmax(np.abs(terms[0]) > 3.5 * spread + 1e-5 * np.abs(terms[0]).max()))


def _could_cross(block: System, perturbed: list[System], step: float, zeros: Array) -> Array:
    """Test at each point of the circle whether det(block) could vanish there.

    Unlike a region around each zero, this stays valid for far zeros and for clusters. It is enough that
    the determinant or its numerator is surely not zero: a sharp pole blurs the first, and a pole that
    nearly cancels a zero blurs the second.
    """
    unsure = np.zeros(len(zeros), dtype=bool)
    if not len(zeros):
        return unsure
    mirrored = np.where(np.abs(zeros) > 1.0, zeros / np.maximum(np.abs(zeros), 1.0) ** 2, zeros)
    beside = np.abs(np.angle(zeros))[:, None] + np.outer(1.0 - np.abs(mirrored), [-1, -0.4, 0, 0.4, 1])
    points = np.exp(
        1j * np.unique(np.concatenate([np.linspace(0, np.pi, 49), beside.clip(0, np.pi).ravel()]))
    )

    def logarithms(system: System) -> Array:
        """Of the determinant, and of its numerator."""
        sign, size = np.linalg.slogdet(system.at(points))
        poles = np.log(points[:, None] - np.linalg.eigvals(system.A)).sum(axis=1)
        return np.asarray(np.log(sign) + size + np.outer([0.0, 1.0], poles))

    with np.errstate(divide="ignore", invalid="ignore"):
        centre = logarithms(block)
        changes = np.array([np.expm1(logarithms(system) - centre) for system in perturbed]) / step
    # Either vanishes where its relative change is −1: real part −1, imaginary part 0.
    real, imaginary = np.sum(changes.real**2, axis=0), np.sum(changes.imag**2, axis=0)
    variance = real - np.sum(changes.real * changes.imag, axis=0) ** 2 / (imaginary + 1e-9 * real + 1e-300)
    weak = points[~(variance.min(axis=0) * SURE_DEVIATIONS**2 < 1.0)]
    if len(weak):
        # Mark the zero that is fewest of its own standard errors away, and its conjugate.
        distances = np.minimum(*(np.abs(mirrored - side[:, None]) for side in (weak, weak.conj())))
        reach = _zero_errors(zeros, perturbed, step) / np.maximum(distances, 1e-12)
        unsure = np.any(reach >= 0.999 * reach.max(axis=1, keepdims=True), axis=0)
    return unsure


def _zero_errors(zeros: Array, perturbed: list[System], step: float) -> Array:
    """The standard error of each zero; of its mirror image, for a zero outside."""
    shifts = []
    for system in perturbed:
        others = np.linalg.eigvals(system.A - system.B @ np.linalg.pinv(system.D) @ system.C)
        shifts.append(np.abs(zeros[:, None] - others).min(axis=1))
    return np.asarray(np.linalg.norm(shifts, axis=0) / step / np.maximum(np.abs(zeros), 1.0) ** 2)


def _possible_shared_zeros(block: System, perturbed: list[System], step: float) -> Array:
    """Outside points where a tall block could lose rank, within its uncertainty.

    An estimate from noisy data never loses rank exactly. The candidates are the zeros of its
    leading square part; a Wald test asks whether the other rows could vanish there too.
    """
    inputs = block.shape[1]
    response = block.response(np.linspace(0.05, 3.1, 16)).transpose(1, 0, 2).reshape(block.shape[0], -1)
    leading = np.linalg.eigh((response @ response.conj().T).real)[1][:, -inputs:].T
    candidates = zero_structure(block.scaled(leading))[0]
    candidates = candidates[(np.abs(candidates) > 0.98) & (candidates.imag >= 0.0)]
    if not len(candidates):
        return candidates
    values, slopes = block.at(candidates), block.at(candidates * (1.0 + 1e-6)) - block.at(candidates)
    changes = np.array([system.at(candidates) - values for system in perturbed]) / step
    possible = []
    for k, z in enumerate(candidates):
        directions = np.linalg.svd(leading @ values[k])[2].conj().T
        null = directions[:, -1]
        free = np.column_stack([values[k] @ directions[:, :-1], slopes[k] @ null])
        rest = np.linalg.qr(free, mode="complete")[0][:, inputs:].conj()
        rows = np.vstack([values[k] @ null, changes[:, k] @ null]) @ rest
        rows = np.hstack([rows.real, rows.imag])
        shift, _, freedom, _ = np.linalg.lstsq(rows[1:].T, rows[0], rcond=1e-7)
        if freedom and shift @ shift < chdtri(freedom, SHARED_ZERO_LEVEL):
            possible += [z, z.conjugate()] if z.imag else [z]
    return np.array(possible, dtype=complex)
