"""Putting an estimate's outside zeros to the data.

The perturbed models take the model as right. When it is not, as with a plant that saturates or an input
that is held, its spare states become zeros outside the circle that look sure. These checks can only
take such a zero away: they never add one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eig, schur

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.factors import inner_coprime
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.numerics.held_out.determinant import Determinant
from lowrank_gui.core.numerics.held_out.folds import FOLDS, Samples
from lowrank_gui.core.numerics.held_out.future import try_future
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.samples import delayed, plant_samples, relation_samples
from lowrank_gui.core.results.zero_errors import Doubts, act_as_delay, doubts, is_known, live_part
from lowrank_gui.core.tolerances import (
    CANCELLING_DISTANCE,
    CIRCLE_MARGIN,
    LEAST_HELD_OUT_GAIN,
    NOTCH_RADIUS,
    NOTCH_SIGNAL,
)


@dataclass(frozen=True)
class Ruling:
    """What held-out data say of one block's zeros outside the unit circle. Any not listed are in doubt.

    They need the zeros in ``needed``. Those in ``late`` are, together, a delay. Those in ``spare`` are
    common to W1 and W2, so they cancel in H, and the data do as well without them.
    """

    needed: tuple[complex, ...] = ()
    late: tuple[complex, ...] = ()
    spare: tuple[complex, ...] = ()


def doubts_of(model: PartitionedFactor, name: str) -> Doubts:
    return model.remember(("doubts", name), lambda: doubts(model, name))


def ruling(model: PartitionedFactor, name: str) -> Ruling | None:
    """The ruling on W1, W2 or F_u. None if its zeros are exact, or if the data are no longer at hand."""
    if model.excerpt is None or is_known(model, name):
        return None
    if name == "F_u":
        return model.remember("ruling on F_u", lambda: _on_plant(model))
    return model.remember("rulings on H", lambda: _on_relation(model))[name == "W2"]


def among(zeros: Array, listed: Iterable[complex], within: float = 1e-6) -> Array:
    """Flags for the zeros that are listed, by themselves or by their conjugates."""
    others = np.array([complex(z.real, abs(z.imag)) for z in listed])
    distances = np.abs((zeros.real + 1j * np.abs(zeros.imag))[:, None] - others).min(axis=1, initial=np.inf)
    return np.asarray(distances <= within * np.maximum(np.abs(zeros), 1.0))


def _upper(values: Iterable[complex]) -> tuple[complex, ...]:
    return tuple(complex(z) for z in values if z.imag >= 0.0)


def _outside(model: PartitionedFactor, name: str) -> tuple[Array, Array]:
    """The zeros outside the circle that the model itself takes for a delay, and the others."""
    zeros, far = model.roots(name).zeros, doubts_of(model, name).like_delay
    zeros = zeros[np.abs(zeros) > 1.0 + CIRCLE_MARGIN]
    return zeros[:far], zeros[far:]


def _on_plant(model: PartitionedFactor) -> Ruling:
    outputs, inputs = live_part(existing_block(model, "F_u"))
    return _on_zeros(model, "F_u", lambda: plant_samples(model, outputs, inputs))


def _on_relation(model: PartitionedFactor) -> tuple[Ruling, Ruling]:
    """W1's zeros are the poles of H, so the future of y1 tests them. W2's are its zeros."""
    (far, outside), zeros = _outside(model, "W1"), model.roots("W1").zeros
    unsure = model.roots("W2").zeros[doubts_of(model, "W2").unsure]
    paired = np.abs(zeros[:, None] - unsure) < CANCELLING_DISTANCE * np.abs(zeros[:, None] - 1.0)
    suspects = zeros[(np.abs(zeros) > 1.0) | doubts_of(model, "W1").unsure | paired.any(axis=1)]
    first, advance = Ruling(), model.roots("W1").delays
    if len(suspects):
        groups = [[1.0 / z.conjugate()] for z in _upper(outside)]
        ahead = [1.0 / z.conjugate() for z in _upper(far)] + [0j] * advance
        slow = _upper(zeros[np.abs(zeros) <= 1.0])
        samples = delayed(relation_samples(model), _dead_times(model))
        test = try_future(samples, groups + [ahead] * bool(ahead), slow)
        flags = zip(_upper(outside), test.needed, strict=False)
        needed = tuple(z for z, flag in flags if flag or _is_notch(model, z))
        first = Ruling(needed, _upper(far) if ahead and test.needed[-1] else ())
    unstable = first.needed + first.late
    second = _on_zeros(model, "W2", lambda: _causal_samples(model, unstable, advance))
    if not len(suspects):
        return first, second
    pairs = _cancelling(model, _upper(suspects[~among(suspects, unstable)]), second, test.error)
    poles, partners = zip(*pairs, strict=True) if pairs else ((), ())
    return replace(first, spare=poles), replace(second, spare=partners)


def _is_notch(model: PartitionedFactor, zero: complex) -> bool:
    """Whether a zero of W1 cuts a notch into y1, down to its sensor noise, where y2 holds signal.

    H then surely has a pole there, and the future of y1 helps on either side of the circle. The side shows
    only in the phase across the notch, which the model's own test reads.
    """
    if abs(zero) > NOTCH_RADIUS:
        return False
    first, second = list(model.y1), list(model.y2)
    noise, value = model.noise / model.derivation.gains, model.derivation.level.at(zero / abs(zero))
    outputs, sizes, sources = np.linalg.svd(value[first])
    buried = sizes[-1] < min(2.0 * float(np.linalg.norm(outputs[:, -1] * noise[first])), NOTCH_SIGNAL)
    shown = np.abs(value[second] @ sources[-1].conj())
    return bool(buried and np.any(shown > np.maximum(2.0 * noise[second], NOTCH_SIGNAL)))


def _dead_times(model: PartitionedFactor) -> Array:
    """The waits of H's entries. All that W tells of them is how long each output waits after y1."""
    first, second = (doubts_of(model, name).waits.min(axis=1, keepdims=True) for name in ("W1", "W2"))
    return np.broadcast_to(second - np.nan_to_num(first, posinf=0).max(), (len(model.y2), len(model.y1)))


def _causal_samples(model: PartitionedFactor, unstable: tuple[complex, ...], advance: int) -> Samples:
    """Samples of N in H = N Q⁻¹, where the all-pass Q⁻¹ has the ``unstable`` poles and runs backwards."""
    samples = relation_samples(model)
    sources, relation = samples.sources, model.block("H")
    assert relation is not None
    if unstable:
        _, basis, count = schur(
            relation.A.T, sort=lambda re, im: among(np.array([re + 1j * im]), unstable)[0]
        )
        onto, size = basis[:, :count].T, len(model.y1)
        forcing = onto @ relation.B * model.derivation.gains[list(model.y1)]
        part = System(onto @ relation.A @ onto.T, forcing, np.zeros((size, count)), np.zeros((size, size)))
        sources = run(inner_coprime(part)[1].T, sources[::-1])[::-1]
    return replace(samples, sources=np.roll(sources, -min(advance, relation.advance), axis=0))


def _on_zeros(model: PartitionedFactor, name: str, samples_of: Callable[[], Samples]) -> Ruling:
    """The zeros of W2 or F_u that a long regression has too, and those that it takes for a delay."""
    (far, outside), found = _outside(model, name), doubts_of(model, name)
    if not len(outside) or found.waits.shape[0] != found.waits.shape[1]:
        # Only data without noise give a block that is not square a zero.
        return Ruling(_upper(outside), _upper(far))
    waits = found.waits if name == "F_u" else _dead_times(model)
    samples = delayed(samples_of(), waits)
    if len(samples.rows(samples.reach)) < 2 * FOLDS * len(waits):
        return Ruling(late=_upper(far))
    poles = model.roots("F_u").poles if name == "F_u" else model.roots("W1").zeros
    determinant = Determinant(samples, _upper(poles[np.abs(poles) < 1.0]))
    excited = outside[
        np.minimum(np.abs(np.log(outside)), np.pi) <= min(samples.band_edge, model.signal_band[1])
    ]
    needed = tuple(z for z in _upper(excited) if determinant.has_zero_near(1.0 / z))
    rest, late = outside[~among(outside, needed)], _upper(far)
    spent = len(far) + model.roots(name).delays - samples.shift
    # The farthest of the rest are a delay, if the regression's leading terms, but for one, pass for zero.
    for count in range(min(len(rest), determinant.delay + 1 - spent), 0, -1):
        splits_pair = count < len(rest) and among(rest[count : count + 1], rest[:count])[0]
        if splits_pair or determinant.zeros_within(1.0 / abs(rest[count - 1])) != spent + count:
            continue
        if spent == determinant.delay and rest[0].real < 0 and rest[0] in excited:
            # The two agree on the delay, and on one zero more, if not on its place.
            return Ruling((*needed, complex(rest[0])), late)
        if determinant.delay + samples.shift and act_as_delay(np.concatenate([far, rest[:count]])):
            return Ruling(needed, late + _upper(rest[:count]))
    return Ruling(needed, late)


def _cancelling(
    model: PartitionedFactor, poles: tuple[complex, ...], second: Ruling, error: Array
) -> list[tuple[complex, complex]]:
    """The poles of H that a zero nearly cancels, each with that zero, where what is left does not count.

    A pole p with residue R adds R W1(z) / (z − p) e to y2, which is bounded since W1 vanishes at p.
    """
    relation, level = model.block("H"), model.derivation.level
    assert relation is not None
    if not poles or not relation.order:
        return []
    first, gains = list(model.y1), model.derivation.gains
    relation = relation.scaled(1.0 / gains[list(model.y2)], gains[first])
    values, left, right = eig(relation.A, left=True)
    omega = frequency_grid(1e-3, np.concatenate([poles, model.roots("W1").poles]), 64)
    response, zeros = level.rows(first).response(omega), model.roots("W2").zeros
    zeros = zeros[~among(zeros, second.needed + second.late)]
    pairs = []
    for pole in poles:
        k = int(np.argmin(np.abs(values - pole)))
        taken = left[:, k].conj() @ relation.B / (left[:, k].conj() @ right[:, k])
        density = sum(
            np.sum(np.abs(taken @ side) ** 2, axis=1) / np.abs(np.exp(turn * omega) - pole) ** 2
            for side, turn in ((response, 1j), (response.conj(), -1j))
        )
        power = (1 + bool(pole.imag)) * np.sum(density * np.gradient(omega)) / (2 * np.pi)
        if np.any(power * np.abs(relation.C @ right[:, k]) ** 2 > LEAST_HELD_OUT_GAIN * error):
            continue
        if len(model.y2) != len(first):
            pairs.append((pole, pole))
        elif len(zeros) and np.abs(zeros - pole).min() < CANCELLING_DISTANCE * abs(pole - 1.0):
            pairs.append((pole, complex(zeros[np.argmin(np.abs(zeros - pole))])))
    return pairs
