import numpy as np
import pytest

from lowrank_gui.core.lti.factors import inner_coprime, outer_inner
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.roots import roots
from lowrank_gui.core.lti.system import System
from tests.support.systems import error, gram, random_system, ratio, response


def check_factors(system, rank):
    outer, inner = outer_inner(system)
    assert inner.shape == (rank, system.shape[1])
    assert error(response(outer) @ response(inner), response(system)) < 1e-7
    assert np.abs(gram(response(inner)) - np.eye(rank)).max() < 1e-7
    assert np.all(np.abs(np.linalg.eigvals(inner.A)) < 1)
    found = roots(outer)
    assert found.delays == 0
    assert np.all(np.abs(found.zeros) < 1 + 1e-6)
    return outer, inner


def test_example_2_gives_the_papers_factors():
    outer, inner = check_factors(from_polynomials([1, 2], [1, -0.2]), 1)
    assert error(response(outer)[:, 0, 0], ratio([2, 1], [1, -0.2])) < 1e-12
    assert error(response(inner)[:, 0, 0], ratio([1, 2], [2, 1])) < 1e-12


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (5, 2), (1, 3), (2, 3)])
@pytest.mark.parametrize("seed", range(5))
def test_any_shape_factors_with_or_without_a_delay(shape, seed):
    system = random_system(seed, *shape, 6)
    check_factors(system, min(shape))
    check_factors(System.delay(shape[0], 2) @ system, min(shape))


@pytest.mark.parametrize("seed", range(5))
def test_a_tall_system_gives_up_exactly_its_shared_outside_zeros(seed):
    square = random_system(seed, 2, 2, 4)
    _, inner = check_factors(random_system(seed + 9, 4, 2, 3) @ square, 2)
    assert inner.order == np.sum(np.abs(roots(square).zeros) > 1)


@pytest.mark.parametrize("seed", range(5))
def test_a_rank_deficient_system_factors_at_its_normal_rank(seed):
    check_factors(random_system(seed, 3, 1, 2) @ random_system(seed + 9, 1, 2, 3), 1)


def test_a_zero_on_the_circle_stays_in_the_outer_factor():
    outer, inner = check_factors(from_polynomials(np.poly([1, 3]), [1, 0.5]), 1)
    assert inner.order == 1
    assert np.abs(roots(outer).zeros) == pytest.approx([1, 1 / 3])


@pytest.mark.parametrize("seed", range(8))
def test_inner_denominator_takes_exactly_the_unstable_poles(seed):
    system = random_system(seed, 3, 2, 6, radius=2.0)
    numerator, inner = inner_coprime(system)
    assert inner.order == np.sum(np.abs(np.linalg.eigvals(system.A)) > 1)
    assert np.abs(np.linalg.eigvals(numerator.A)).max() < 1
    assert np.abs(gram(response(inner)) - np.eye(2)).max() < 1e-9
    assert error(response(numerator), response(system) @ response(inner)) < 1e-9
