from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.core.numerics.newton import Schedule, descend, minimise

DAMPED = Schedule(1e-20, attempts=20, damping=1e-3, increase=10.0, decrease=10.0)
START = np.array([-1.2, 1.0])


def residual(x):
    """Rosenbrock's function is the sum of its squares, and is least at (1, 1)."""
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def cost(x):
    return residual(x) @ residual(x)


def linearise(x):
    slopes = np.array([[-20 * x[0], 10], [-1, 0]])

    def trial(damping):
        reached = x - np.linalg.solve(slopes.T @ slopes + damping * np.eye(2), slopes.T @ residual(x))
        return reached, cost(reached)

    return trial


def test_damped_steps_fall_all_the_way_to_a_known_minimum():
    points, costs = zip(*descend(START, cost(START), linearise, DAMPED), strict=True)
    assert points[-1] == pytest.approx([1, 1])
    assert np.all(np.diff(costs) < 0)


def test_the_limit_counts_accepted_steps_unless_trials_are_costly():
    limited = replace(DAMPED, steps=5)
    assert len(list(descend(START, cost(START), linearise, limited))) == 5
    assert len(list(descend(START, cost(START), linearise, replace(limited, costly_trials=True)))) < 5


@pytest.mark.parametrize("value", [np.inf, np.nan, 2.0])
def test_the_start_is_kept_when_no_trial_is_better(value):
    assert minimise("start", 1.0, lambda _: lambda _: ("trial", value), DAMPED) == ("start", 1.0)
