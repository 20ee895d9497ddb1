"""What a model's own uncertainty says of a block's zeros: Wald tests on the perturbed models."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import chdtri

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.inverse import advance_columns
from lowrank_gui.core.lti.reduction import channel_gains
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import (
    DELAY_DEVIATIONS,
    DELAY_REMAINDER,
    DELAY_TOLERANCE,
    SHARED_ZERO_LEVEL,
    SURE_DEVIATIONS,
)

_LONGEST_APPARENT_WAIT = 64
_NEAR_COPY = 3e-4


@dataclass(frozen=True, eq=False)
class Doubts:
    """``unsure`` flags the zeros that could cross the circle, and ``possible`` are others that could exist.

    ``like_delay`` counts the samples of delay that the estimate lacks but the data cannot rule out.
    ``waits`` (outputs, inputs) has the samples before each entry responds, and is infinite if it never does.
    """

    unsure: Array
    waits: Array
    possible: Array = field(default_factory=lambda: np.zeros(0, dtype=complex))
    like_delay: int = 0


def is_known(model: PartitionedFactor, name: str) -> bool:
    """Whether the outside zeros of W1, W2 or F_u are free of error."""
    if name == "F_u":
        return model.exact and model.uncertainty is None
    # An exact relation fixes every outside zero. With none, or a constant one, W1 has only the zeros of W.
    return model.exact or not model.y2 or model.static


def doubts(model: PartitionedFactor, name: str) -> Doubts:
    """The doubts about the zeros of W1, W2 or F_u, in the order of ``model.roots``."""
    found = _in_all_bands(model, name)
    if model.signal_band[1] >= np.pi:
        return found
    # Within half a period of the band's edge, early terms are lost in noise whether or not there is a delay.
    least, exact = (
        np.pi / model.signal_band[1],
        _waits(_levelled(model, name)[0], [], 1.0, model.roots(name).delays),
    )
    waits = np.where(found.waits < least, exact, found.waits)
    return replace(found, waits=waits, like_delay=found.like_delay * (found.like_delay >= least))


def _in_all_bands(model: PartitionedFactor, name: str) -> Doubts:
    found, (block, *perturbed) = model.roots(name), _levelled(model, name)
    zeros, known = found.zeros, is_known(model, name)
    if known or not perturbed or model.uncertainty is None:
        return Doubts(np.full(len(zeros), not known), _waits(block, [], 1.0, found.delays))
    step = model.uncertainty.step
    waits = _waits(block, perturbed, step, found.delays)
    if block.shape[0] == block.shape[1]:
        unsure = _could_cross(block, perturbed, step, zeros)
        delay = _apparent_delay(block, perturbed, step, found.delays)
        if delay > len(zeros) or np.any(unsure[:delay]):
            return Doubts(unsure, waits)
        return Doubts(
            unsure, waits, like_delay=next(k for k in range(delay, -1, -1) if act_as_delay(zeros[:k]))
        )
    tall = block.shape[0] > block.shape[1]
    systems = [system if tall else system.T for system in (block, *perturbed)]
    late = np.nan_to_num(waits.min(axis=0 if tall else 1), posinf=0).astype(int)
    block, *perturbed = (_advanced(system, late) for system in systems)
    possible = _possible_shared_zeros(block, perturbed, step)
    return Doubts(np.zeros(len(zeros), dtype=bool), waits, possible, max(0, int(late.sum()) - found.delays))


def act_as_delay(zeros: Array) -> bool:
    """Whether these zeros together are nearly a pure delay: their polynomial in 1/z is mostly its last term.

    Leading terms can each pass for zero and still add up to a slow inverse response.
    """
    if np.any(np.abs(zeros) <= 1.0):
        return False
    # By Parseval's theorem, since expanding a ring of many roots is ill-conditioned.
    points = np.exp(2j * np.pi * np.arange(len(zeros) + 1) / (len(zeros) + 1))
    rest = np.prod(1.0 - points[:, None] / zeros, axis=1) - 1.0
    return bool(np.mean(np.abs(rest) ** 2) < DELAY_REMAINDER**2)


def live_part(response: System) -> tuple[Array, Array]:
    """The outputs and inputs of F_u that take part in it. A constant channel does not."""
    rows, columns = (np.flatnonzero(channel_gains(system)) for system in (response, response.T))
    return (rows, columns) if len(rows) else (np.arange(1), np.arange(1))


def _levelled(model: PartitionedFactor, name: str) -> list[System]:
    """The block and its perturbed copies, with outputs and inputs of like size."""
    uncertainty = None if is_known(model, name) else model.uncertainty
    if name != "F_u":
        rows = model.y1 if name == "W1" else model.y2
        scale, others = (
            1.0 / model.derivation.gains[list(rows)],
            uncertainty.spectral_factor if uncertainty else (),
        )
        return [W.rows(rows).scaled(scale) for W in (model.spectral_factor, *others)]
    assert model.input_response is not None
    outputs, inputs = map(list, live_part(model.input_response))
    systems = (model.input_response, *(uncertainty.input_response if uncertainty else ()))
    first = systems[0].rows(outputs).columns(inputs)
    left = 1.0 / np.maximum(channel_gains(first), 1e-150)
    right = 1.0 / np.maximum(channel_gains(first.scaled(left).T), 1e-150)
    return [system.rows(outputs).columns(inputs).scaled(left, right) for system in systems]


def _waits(block: System, perturbed: list[System], step: float, delays: int) -> Array:
    """The leading terms of each entry's impulse response that pass for zero."""
    count = min(block.order, delays + _LONGEST_APPARENT_WAIT) + 1
    terms, variance = block.impulse(count), np.zeros((count, *block.shape))
    for system in perturbed:
        variance += ((system.impulse(count) - terms) / step) ** 2
    responds = np.abs(terms) > DELAY_DEVIATIONS * np.sqrt(variance) + (1e-5 if perturbed else DELAY_TOLERANCE)
    return np.where(responds.any(axis=0), responds.argmax(axis=0), np.inf)


def _advanced(block: System, waits: Array) -> System:
    """Each column less the leading terms that it waits for, with the columns in order of waiting."""
    block = block.columns(np.argsort(waits).tolist())
    for lag in range(waits.max()):
        block = advance_columns(block, int(np.sum(waits > lag)))
    return block


def _changes(block: System, perturbed: list[System], points: Array) -> Iterator[Array]:
    """Each copy's value at the points, less the block's, as points × outputs × inputs.

    A copy with nearly the matrices of the first differs from it by [I, C R] [[δD, δC], [δB, δA]] [I; R B],
    where R = (zI − A)⁻¹. That spares it a Schur form of its own.
    """
    first, values = perturbed[0], block.at(points)
    (outputs, inputs), order, count = first.shape, first.order, len(points)
    centre, offset = np.block([[first.D, first.C], [first.B, first.A]]), first.at(points) - values
    right = System(first.A, first.B, np.eye(inputs + order, order, -inputs), np.eye(inputs + order, inputs))
    left = System(first.A.T, first.C.T, np.eye(order), np.zeros((order, outputs)))
    before = np.ascontiguousarray(right.at(points).transpose(1, 0, 2)).reshape(inputs + order, -1)
    after = left.at(points).transpose(0, 2, 1)
    for system in perturbed:
        check_cancelled()
        matrices = np.block([[system.D, system.C], [system.B, system.A]])
        if system.order == order and np.abs(matrices - centre).max() < _NEAR_COPY:
            moved = ((matrices - centre) @ before.view(float)).view(complex)
            moved = moved.reshape(-1, count, inputs).transpose(1, 0, 2)
            yield offset + moved[:, :outputs] + after @ moved[:, outputs:]
        else:
            yield system.at(points) - values


def _apparent_delay(block: System, perturbed: list[System], step: float, delays: int) -> int:
    """How many terms of det(block)'s impulse response, after its ``delays``, cannot be told from zero."""
    points = 1.1 * np.exp(2j * np.pi * np.arange(65) / 128)  # off the circle, so that the terms decay
    values = block.at(points)
    moved = (np.linalg.det(values + change) for change in _changes(block, perturbed, points))
    terms = np.fft.irfft(np.array([np.linalg.det(values), *moved]) * points**delays)
    spread = np.linalg.norm(terms[1:] - terms[0], axis=0) / step
    return int(np.argmax(np.abs(terms[0]) > DELAY_DEVIATIONS * spread + 1e-5 * np.abs(terms[0]).max()))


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

    def logarithms(system: System, values: Array) -> Array:
        """Of the determinant, and of its numerator."""
        sign, size = np.linalg.slogdet(values)
        gaps = points[:, None] - np.linalg.eigvals(system.A)
        poles = np.log(np.abs(gaps)).sum(axis=1) + 1j * np.angle(np.prod(gaps / np.abs(gaps), axis=1))
        return np.asarray(np.log(sign) + size + np.outer([0.0, 1.0], poles))

    with np.errstate(divide="ignore", invalid="ignore"):
        values = block.at(points)
        centre, moved = (
            logarithms(block, values),
            (values + one for one in _changes(block, perturbed, points)),
        )
        changes = np.expm1(np.array(list(map(logarithms, perturbed, moved))) - centre) / step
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
        if np.linalg.cond(system.D) < 1.0 / DELAY_TOLERANCE:
            others = np.linalg.eigvals(system.A - system.B @ np.linalg.solve(system.D, system.C))
        else:
            others = zero_structure(system)[0]
        shifts.append(np.abs(zeros[:, None] - others).min(axis=1, initial=1.0))
    return np.asarray(np.linalg.norm(shifts, axis=0) / step / np.maximum(np.abs(zeros), 1.0) ** 2)


def _possible_shared_zeros(block: System, perturbed: list[System], step: float) -> Array:
    """Outside points where a tall block could lose rank, within its uncertainty.

    An estimate from noisy data never loses rank exactly. The candidates are the zeros of its
    leading square part; a Wald test asks whether the other rows could vanish there too.
    """
    inputs = block.shape[1]
    response = block.response(np.linspace(0.05, 3.1, 16)).transpose(1, 0, 2).reshape(block.shape[0], -1)
    leading = np.linalg.svd(np.hstack([response.real, response.imag]), full_matrices=False)[0][:, :inputs].T
    candidates = zero_structure(block.scaled(leading))[0]
    candidates = candidates[(np.abs(candidates) > 0.98) & (candidates.imag >= 0.0)]
    if not len(candidates):
        return candidates
    values, slopes = block.at(candidates), block.at(candidates * (1.0 + 1e-6)) - block.at(candidates)
    changes = np.array(list(_changes(block, perturbed, candidates))) / step
    possible = []
    for k, z in enumerate(candidates):
        directions = np.linalg.svd(leading @ values[k])[2].conj().T
        null = directions[:, -1]
        free = np.column_stack([values[k] @ directions[:, :-1], slopes[k] @ null])
        rows, basis = np.vstack([values[k] @ null, changes[:, k] @ null]), np.linalg.qr(free)[0]
        rows -= rows @ basis.conj() @ basis.T
        rows = np.hstack([rows.real, rows.imag])
        shift, _, freedom, _ = np.linalg.lstsq(rows[1:].T, rows[0], rcond=1e-7)
        if freedom and shift @ shift < chdtri(freedom, SHARED_ZERO_LEVEL):
            possible += [z, z.conjugate()] if z.imag else [z]
    return np.array(possible, dtype=complex)
