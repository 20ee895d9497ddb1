import numpy as np
import pytest

from lowrank_gui import LowRankError, identify
from lowrank_gui.core.analysis.feedback import direct_predictor
from lowrank_gui.core.results.blocks import Model
from tests.support.driven import EXAMPLE_3_W, example3
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    column_data,
    error,
    random_system,
    ratio,
    response,
    system_data,
)

CLOSED_FORMS = [
    (EXAMPLE_1, ratio([0.2, 0.27, -0.025, -0.005], [1, 0.5])),
    (EXAMPLE_2, ratio([11 / 30], [1, -0.5])),
]


@pytest.mark.parametrize(("method", "tolerance"), [("fir", 0.15), ("output-error", 0.1)])
@pytest.mark.parametrize(("rows", "truth"), CLOSED_FORMS)
def test_the_closed_forms_are_approached(rows, truth, method, tolerance):
    y = column_data(rows, 20000, 0)
    estimate = direct_predictor(identify(y[:500], y1=(0,)), y, method=method)
    assert error(response(estimate.F_plus)[:, 0, 0], truth) < tolerance
    assert np.abs(estimate.F_plus.poles()).max(initial=0) < 1


def test_output_error_finds_the_one_pole_of_example2():
    y = column_data(EXAMPLE_2, 20000, 1)
    estimate = direct_predictor(identify(y[:500], y1=(0,)), y)
    assert estimate.orders == (1, 0)
    assert estimate.F_plus.poles().real == pytest.approx([0.5], abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fir", "output-error"])
@pytest.mark.parametrize(("m", "p"), [(2, 1), (2, 2), (1, 3)])
def test_the_matrix_case_predicts_as_the_computed_F_plus_does(m, p, method):
    W = random_system(m + p, m + p, m, 3, radius=0.7).scaled(10.0 ** np.arange(m + p))
    model = Model.of(W)
    estimate = direct_predictor(model, system_data(W, 20000, 0), method=method)
    # For p > m only the prediction is unique, so compare F_plus W2.
    W2 = response(model.W2)
    assert error(response(estimate.F_plus) @ W2, response(model.F_plus) @ W2) < 0.15


def test_the_input_is_taken_out_first():
    y, u = example3(0, 10000)
    model = identify(y, u, y1=(0,))
    alone = direct_predictor(
        identify(quiet := column_data(EXAMPLE_3_W, 10100, 0)[100:], y1=(0,)), quiet, None, "fir", (3,)
    )
    assert error(response(direct_predictor(model, y, u, "fir", (3,)).F_plus), response(alone.F_plus)) < 0.01


def test_orders_can_be_given_and_are_checked():
    y = column_data(EXAMPLE_2, 500, 0)
    model = identify(y, y1=(0,))
    assert direct_predictor(model, y, method="fir", orders=(4,)).F_plus.nstates == 4
    assert direct_predictor(model, y, orders=(2, 1)).orders == (2, 1)
    for options in ({"orders": (1,)}, {"orders": (1.5, 1)}, {"orders": (200, 1)}, {"method": "arx"}):
        with pytest.raises(LowRankError, match=r"orders|method"):
            direct_predictor(model, y, **options)
