"""Damped Newton iteration (Levenberg, 1944; Marquardt, 1963), which every iterative fit uses.

Each step solves ``(H + λ D) δ = −g``. The damping λ rises until a step lowers the cost, and then falls.
The caller supplies the solution and the cost, so each fit keeps the linear algebra that suits it.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

Trial = Callable[[float], tuple[T, float]]
"""The point that a step with this damping reaches, and its cost: infinite if the point is not allowed."""


@dataclass(frozen=True)
class Schedule:
    """When to stop, and how the damping changes. The defaults take undamped steps."""

    absolute: float
    relative: float = 0.0
    """The search ends when a step lowers the cost by less than ``absolute + relative * cost``."""
    steps: float = math.inf
    attempts: int = 1
    """The search also ends after ``steps`` accepted steps, or after ``attempts`` rejected ones in a row."""
    damping: float = 0.0
    increase: float = 1.0
    decrease: float = 1.0
    least_damping: float = 0.0
    costly_trials: bool = False
    """Count rejected trials as steps too, and stop at one that raises the cost by less than the tolerance."""


def descend(
    point: T, cost: float, linearise: Callable[[T], Trial[T]], schedule: Schedule
) -> Iterator[tuple[T, float]]:
    """Yield the point and the cost after each accepted step. ``linearise`` is called once for each."""
    damping, steps = schedule.damping, 0
    while steps < schedule.steps:
        trial = linearise(point)
        for _ in range(schedule.attempts):
            candidate, value = trial(damping)
            gain = cost - value
            if gain > 0.0:
                point, cost = candidate, value
                yield point, cost
            if gain > 0.0 or schedule.costly_trials:
                steps += 1
                if abs(gain) < schedule.absolute + schedule.relative * cost or steps >= schedule.steps:
                    return
            if gain > 0.0:
                break
            damping *= schedule.increase
        else:
            return
        damping = max(damping / schedule.decrease, schedule.least_damping)


def minimise(
    point: T, cost: float, linearise: Callable[[T], Trial[T]], schedule: Schedule
) -> tuple[T, float]:
    """The point at which ``descend`` ends, and its cost."""
    return [(point, cost), *deque(descend(point, cost, linearise, schedule), maxlen=1)][-1]
