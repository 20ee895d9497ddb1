"""Step tests: their drift is the response, and constant channels beside them change nothing."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import identify
from lowrank_gui.core.pipeline.step_tests import stepped


def step_test(seed=0, samples=600):
    """A heater with three steps, and two slow temperatures under a wandering ambient."""
    rng = np.random.default_rng(seed)
    u = np.repeat([0.0, 80.0, 20.0, 60.0], samples // 4)
    y = np.column_stack([lfilter([0, gain * 0.01], [1, -0.99], u) for gain in (0.5, 0.2)])
    return y + 0.05 * rng.standard_normal(y.shape).cumsum(axis=0), u[:, None]


def codes(model):
    return {finding.code: finding for finding in model.warnings}


def test_a_step_test_is_never_told_to_remove_its_trend():
    y, u = step_test()
    marked, plain = codes(identify(y, u)), codes(identify(np.hstack([y, u]), refine=False))
    assert "trend" not in marked | plain and "unexplained-drift" in marked
    assert plain["step-test"].channels == (2,)


def test_a_drift_under_a_lively_input_is_still_a_trend():
    rng = np.random.default_rng(1)
    u = rng.choice([-1.0, 1.0], (600, 1))
    y = lfilter([0, 1], [1, -0.5], u, axis=0) + np.linspace(0, 9, 600)[:, None] + 0.1 * rng.random((600, 1))
    assert "trend" in codes(identify(y, u))


def test_only_held_levels_count_as_steps():
    rng, steps = np.random.default_rng(2), step_test()[1][:, 0]
    spike, walk = np.eye(600)[300], rng.standard_normal(600).cumsum()
    holed = np.where(np.arange(600) // 100 == 2, 0.0, 30 + walk)
    columns = [steps, steps + rng.standard_normal(600), spike, walk, holed, np.ones(600), np.arange(600.0)]
    assert stepped(np.column_stack(columns)) == (0, 1)


@pytest.mark.parametrize("method", ["joint", "two-step"])
def test_constant_outputs_leave_f_u_as_it_is_without_them(method):
    y, u = step_test()
    alone = identify(y, u, method=method, refine=False)
    beside = identify(np.insert(y, [0, 2], [23.0, 0.0], axis=1), u, method=method, refine=False)
    assert beside.block("F_u").order == alone.block("F_u").order
    step = beside.step("F_u", 300.0).values
    np.testing.assert_allclose(step[:, 1:3], alone.step("F_u", 300.0).values, rtol=1e-4, atol=1e-8)
    assert not step[:, [0, 3]].any() and beside.means[[0, 3]] == pytest.approx([23, 0])
    assert "F_u row 1" not in beside.order_tables
