"""Inverses and quotients of systems. Delays are removed first, until D is invertible."""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.tolerances import DELAY_TOLERANCE


def delayed_inputs(system: System) -> tuple[Array, int]:
    """An orthogonal input basis whose last columns do not act at once, and how many those are."""
    left, _ = equilibrate(system)
    _, values, basis = np.linalg.svd(left[:, None] * system.D)
    return basis.T, system.shape[1] - int(np.sum(values > DELAY_TOLERANCE))


def advance_columns(system: System, count: int) -> System:
    """Multiply the last ``count`` columns, whose D is zero, by z. A and C stay as they are."""
    forcing, direct = system.B.copy(), system.D.copy()
    direct[:, -count:] = system.C @ forcing[:, -count:]
    forcing[:, -count:] = system.A @ forcing[:, -count:]
    return System(system.A, forcing, system.C, direct)


def quotient(W: System, below: Sequence[int], above: Sequence[int], scale: float | None = None) -> System:
    """``W[above] · W[below]⁻¹``, minimal. It is non-causal if ``below`` has the longer delay."""
    size, limit = len(below), W.order
    system, advance = W.rows([*below, *above]), 0
    top, bottom = range(size), range(size, size + len(above))
    for _ in range(limit + 1):
        basis, count = delayed_inputs(system.rows(top))
        if not count:
            break
        system = system.scaled(right=basis)
        gains, _ = equilibrate(system)
        if np.abs(gains[size:, None] * system.D[size:, -count:]).max(initial=0.0) > DELAY_TOLERANCE:
            system, advance = _delay_rows(system, size), advance + 1
        system = advance_columns(system, count)
    else:
        raise LowRankError("The system is singular at every frequency, so it has no inverse.", "partition")
    divisor, dividend = system.rows(top), system.rows(bottom)
    inverse_direct = np.linalg.inv(divisor.D)
    feedback = inverse_direct @ divisor.C
    result = System(
        system.A - system.B @ feedback,
        system.B @ inverse_direct,
        dividend.C - dividend.D @ feedback,
        dividend.D @ inverse_direct,
        advance,
    )
    return minimal(result, scale=scale)


def right_divide(numerator: System, denominator: System) -> System:
    """``numerator · denominator⁻¹``, minimal."""
    both = stack([denominator, numerator])
    size = denominator.shape[0]
    return quotient(minimal(System(both.A, both.B, both.C, both.D)), range(size), range(size, both.shape[0]))


def inverse(system: System) -> System:
    """The inverse of a square system, minimal."""
    return right_divide(System.gain(np.eye(system.shape[1])), system)


def _delay_rows(system: System, start: int) -> System:
    """Delay the outputs from ``start`` on by one sample."""
    select = np.eye(system.shape[0])
    late = System.delay(system.shape[0] - start).scaled(right=select[start:])
    return stack([System.gain(select[:start]), late]) @ system
