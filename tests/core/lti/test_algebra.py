import control
import numpy as np
import pytest

from lowrank_gui.core.lti.convert import to_control
from lowrank_gui.core.lti.filtering import run, run_two_sided
from lowrank_gui.core.lti.inverse import inverse, right_divide
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_fraction, from_polynomials
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.roots import group_roots, roots, zeros
from lowrank_gui.core.lti.system import System, beside, stack
from tests.support.systems import OMEGA, Z, error, random_system, ratio, response, step_by_step

SEEDS = range(6)


@pytest.mark.parametrize("seed", SEEDS)
def test_connections_match_the_products_and_sums_of_responses(seed):
    a, b, c = (
        random_system(seed, 3, 2, 4),
        random_system(seed + 9, 2, 2, 3),
        random_system(seed + 20, 3, 2, 0),
    )
    assert error((a @ b).response(OMEGA), response(a) @ response(b)) < 1e-12
    assert error((a - c).response(OMEGA), response(a) - response(c)) < 1e-12
    assert error(beside([a, c]).response(OMEGA), np.concatenate([response(a), response(c)], axis=2)) < 1e-12


def test_a_pole_on_the_circle_gives_a_finite_response():
    assert np.isfinite(from_polynomials([1], [1, 1]).at(-1.0)).all()


@pytest.mark.parametrize("radius", [0.8, 1.0, 3.0])
@pytest.mark.parametrize("seed", SEEDS)
def test_minimal_removes_repeated_states_stable_or_not(seed, radius):
    system = random_system(seed, 3, 2, 5, radius).scaled([1e-6, 1.0, 1e6])
    reduced = minimal(stack([system.rows([k]) for k in range(3)]))
    assert reduced.order == 5
    for k in range(3):
        assert error(response(reduced)[:, k], response(system)[:, k]) < 1e-9


def test_a_system_minus_itself_has_no_state():
    system = random_system(0, 2, 2, 4)
    assert minimal(system - system).order == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_square_zeros_match_python_control(seed):
    system = random_system(seed, 3, 3, 6)
    expected = control.ss(system.A, system.B, system.C, system.D, 1).zeros()
    assert np.allclose(np.poly(zeros(system)), np.poly(expected))


@pytest.mark.parametrize("shape", [(4, 1), (3, 2), (2, 3)])
def test_tall_and_wide_systems_have_only_their_shared_zeros(shape):
    plain = random_system(1, *shape, 4)
    size = min(shape)
    factor = from_fraction([np.eye(size)], [np.eye(size), np.diag([-1.5] + [0.0] * (size - 1))])
    shared = plain @ factor if shape[0] > shape[1] else factor @ plain
    assert len(zeros(plain)) == 0
    assert zeros(shared) == pytest.approx([1.5])
    left, _, right = np.linalg.svd(shared.at(1.5), full_matrices=False)
    assert np.abs(shared.at(1.5) @ right[-1].conj()).max() < 1e-9
    assert np.abs(left[:, -1].conj() @ shared.at(1.5)).max() < 1e-9


def test_a_delay_is_counted_and_leaves_no_huge_zero():
    system = from_polynomials([1e-15, -2e-15, 1, 0.5], [1, -0.3])
    found = roots(system)
    assert found.delays == 2
    assert found.zeros == pytest.approx([-0.5])
    numerator, denominator = entry_polynomials(system, 0, 0)
    assert numerator == pytest.approx([0, 0, 1, 0.5])
    assert denominator == pytest.approx([1, -0.3])


def test_repeated_roots_are_grouped():
    groups = group_roots(zeros(from_polynomials(np.poly([0.5, 0.5, -2]), [1])))
    assert [(round(value.real, 6), count) for value, count in groups] == [(-2, 1), (0.5, 2)]


def test_the_inverse_of_a_delayed_system_is_non_causal():
    system = from_polynomials([0, 0, 1, 0.5], [1, -0.3])
    backwards = inverse(system)
    assert backwards.advance == 2
    assert error(response(backwards)[:, 0, 0], ratio([1, -0.3], [1, 0.5]) * Z**2) < 1e-12
    assert roots(backwards).poles == pytest.approx([-0.5])
    assert roots(backwards).zeros == pytest.approx([0.3, 0, 0])
    converted = to_control(backwards, 0.1, ["a.b"], ["c"])
    assert isinstance(converted, control.TransferFunction)
    assert error(response(converted), response(backwards)) < 1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_matrix_quotient_with_a_delay_in_one_direction(seed):
    late = from_fraction([np.eye(2)], [np.diag([1.0, 0]), np.diag([0.0, 1])])
    below, above = random_system(seed, 2, 2, 3) @ late, random_system(seed + 50, 3, 2, 2)
    result = right_divide(above, below)
    assert result.advance == 1
    assert error(response(result), response(above) @ np.linalg.inv(response(below))) < 1e-9


@pytest.mark.parametrize("samples", [1, 7, 1000])
def test_run_matches_the_recursion(samples):
    system = random_system(3, 3, 2, 5)
    signal = np.random.default_rng(0).standard_normal((samples, 2))
    assert error(run(system, signal), step_by_step(system, signal)) < 1e-12


def test_two_sided_filtering_undoes_a_non_minimum_phase_delay():
    system = from_polynomials([0, 1, 2], [1, -0.2])
    signal = np.random.default_rng(0).standard_normal((300, 1))
    rebuilt = run_two_sided(inverse(system), run(system, signal))
    assert error(rebuilt[:250], signal[:250]) < 1e-10


def test_a_gain_converts_with_its_names():
    converted = to_control(System.gain([[2.0], [3.0]]), 0.5, ["x"], ["y", "y"])
    assert (converted.dt, converted.noutputs, converted.output_labels[0]) == (0.5, 2, "y")


def test_minimal_keeps_a_lightly_damped_mode_beside_an_unstable_pole():
    faint = from_polynomials([0, 1e-9], np.poly(0.9995 * np.exp([1j * OMEGA[40], -1j * OMEGA[40]])).real)
    system = faint + from_polynomials([1], [1, -2])
    assert minimal(system).order == 3
