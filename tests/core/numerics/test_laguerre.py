import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.warping import unwarp
from lowrank_gui.core.numerics.laguerre import warp, warped_frequency
from tests.support.systems import random_system


@pytest.mark.parametrize("stretch", [1.6, 7.3])
def test_the_coefficients_are_products_with_the_laguerre_functions(stretch):
    values, pole = np.random.default_rng(0).standard_normal((900, 2)), (stretch - 1) / (stretch + 1)
    function = lfilter([np.sqrt(1 - pole**2)], [1, -pole], np.eye(1, 1800)[0])
    for coefficient in warp(values, stretch):
        assert np.allclose(coefficient, function[:900] @ values, atol=1e-9)
        assert np.linalg.norm(function[900:]) < 1e-8
        function = lfilter([-pole, 1], [1, -pole], function)


@pytest.mark.parametrize("seed", range(3))
def test_a_system_relates_the_warped_signals_as_it_does_the_recorded_ones(seed):
    system, u = random_system(seed, 3, 2, 4), np.random.default_rng(seed).standard_normal((1500, 2))
    warped = unwarp(system, 1 / 5.0)
    assert np.allclose(run(warped, warp(u, 5.0)), warp(run(system, u), 5.0), atol=1e-7)
    omega = np.linspace(0, np.pi, 20)
    assert np.allclose(warped.response(warped_frequency(omega, 5.0)), system.response(omega))
    assert np.allclose(unwarp(warped, 5.0).response(omega), system.response(omega))
