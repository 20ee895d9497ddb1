import control
import numpy as np
import pytest

from lowrank_gui import LowRankError
from lowrank_gui.core.analysis.feedback import feedback_pair
from lowrank_gui.core.analysis.feedback.pairs import example1_forward
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System, stack
from lowrank_gui.core.results.blocks import Model
from tests.support.systems import EXAMPLE_1, EXAMPLE_2, OMEGA, Z, error, random_system, ratio, response


def column_model(rows):
    return Model.of(stack([from_polynomials(*row) for row in rows]))


def closes_to_W1(pair):
    F, K, H = response(pair.F), response(pair.K), response(pair.model.H)
    return error(np.linalg.solve(np.eye(pair.model.rank) - F @ H, K), response(pair.model.W1)) < 1e-7


@pytest.mark.parametrize(
    ("number", "K"),
    [
        (1, Z**3 / ((Z - 0.5) * (Z - 0.2) * (Z + 0.1))),
        (2, Z**3 * (Z - 0.3) / ((Z + 0.5) * (Z - 0.5) * (Z - 0.2) * (Z + 0.1))),
        (3, np.ones(len(Z))),
    ],
)
def test_the_three_pairs_of_example1_give_one_W1(number, K):
    pair = feedback_pair(column_model(EXAMPLE_1), F=example1_forward(number))
    assert error(response(pair.K)[:, 0, 0], K) < 1e-9
    assert error(pair.closed_loop(OMEGA)[:, 0, 0], ratio(*EXAMPLE_1[0])) < 1e-9
    assert pair.internally_stable


def test_the_canonical_pair_of_example1_is_the_third():
    pair = feedback_pair(column_model(EXAMPLE_1))
    assert error(response(pair.F), response(example1_forward(3))) < 1e-9
    assert pair.K.nstates == 0


def test_a_stable_H_follows_the_papers_formula():
    model = column_model(EXAMPLE_1)
    S = control.tf([0.7], [1, -0.3], 1)
    pair, s, h = feedback_pair(model, S), response(S), response(model.H)
    assert error(response(pair.F), s / (1 + s * h)) < 1e-9
    assert error(response(pair.K), response(model.W1) / (1 + s * h)) < 1e-9
    assert not response(feedback_pair(model, 0).F).any()


@pytest.mark.parametrize(
    ("m", "p", "seed"), [(1, 1, 0), (1, 3, 1), (2, 1, 2), (2, 2, 3), (3, 2, 4), (2, 3, 5)]
)
def test_any_stable_S_stabilises_the_loop_and_comes_back_from_F(m, p, seed):
    units = 10.0 ** np.linspace(-2, 2, m + p)
    model = Model.of(random_system(seed, m + p, m, 4).scaled(units))
    S = (System.delay(m) @ random_system(seed + 10, m, p, 2)).scaled(units[:m], 0.3 / units[m:])
    pair = feedback_pair(model, S)
    assert pair.internally_stable and closes_to_W1(pair)
    assert np.abs(control.feedback(pair.F, model.H, sign=1).poles()).max() < 1
    assert error(response(feedback_pair(model, F=pair.F).S), response(S)) < 1e-6


def test_an_unstable_H_needs_feedback():
    model = column_model(EXAMPLE_2)
    central = feedback_pair(model, 0)
    assert central.internally_stable and closes_to_W1(central)
    assert central.loop_poles == pytest.approx([-0.5, -0.5], abs=1e-6)
    assert not feedback_pair(model, F=0).internally_stable


def test_an_unstable_S_and_a_hidden_cancellation_fail_the_check():
    assert not feedback_pair(column_model(EXAMPLE_1), from_polynomials([0, 1], [1, -1.2])).internally_stable
    cancelling = from_polynomials([0, 0.1, 0.2], [1])
    pair = feedback_pair(column_model(EXAMPLE_2), F=cancelling)
    assert not pair.internally_stable and np.abs(pair.loop_poles + 2).min() < 1e-9


def test_the_canonical_loop_of_example2_has_a_pole_at_the_zero_of_K():
    pair = feedback_pair(column_model(EXAMPLE_2))
    assert sorted(pair.loop_poles.real) == pytest.approx([-4 / 3, 0.2])
    assert closes_to_W1(pair) and not pair.internally_stable


def test_a_pole_of_H_on_the_circle_is_stabilised():
    pair = feedback_pair(column_model([([1, -1], [1, -0.5]), ([1], [1, -0.5])]), 0)
    assert pair.internally_stable and closes_to_W1(pair)


def test_a_non_causal_H_has_only_the_canonical_pair():
    model = column_model([([0, 1], [1, -0.5]), ([1], [1, 0.3])])
    assert feedback_pair(model).loop_poles is None and feedback_pair(model).S is None
    with pytest.raises(LowRankError, match="not causal"):
        feedback_pair(model, 0.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"S": -1}, "well posed"),
        ({"S": [[1, 2]]}, "1 × 1"),
        ({"S": np.nan}, "finite"),
        ({"S": 0, "F": 0}, "not both"),
    ],
)
def test_bad_parameters_name_their_cause(options, cause):
    with pytest.raises(LowRankError, match=cause):
        feedback_pair(column_model(EXAMPLE_1), **options)


def test_full_rank_has_no_loop():
    with pytest.raises(LowRankError, match="full rank"):
        feedback_pair(Model.of(random_system(0, 2, 2, 2)))
