"""What is printed gives the block back."""

import numpy as np
import pytest

from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.printing import matrix_digits
from lowrank_gui.core.wording.numbers import root_text
from lowrank_gui.core.wording.polynomials import PLAIN, digits_needed, rounded
from lowrank_gui.core.wording.response import measured, times


@pytest.mark.parametrize("seed", range(10))
def test_a_printed_slow_plant_keeps_its_gain_and_its_stability(seed):
    rng = np.random.default_rng(seed)
    below = np.poly(1 - 10 ** rng.uniform(-2.3, -0.7, rng.integers(2, 6)))
    text = PLAIN.text(below).replace("−", "-").replace(" z^", "*z**")
    for z in np.exp(1j * np.array([0.0, 0.01, 0.3])):
        assert eval(text, {"z": z}) == pytest.approx(np.polyval(below[::-1], 1 / z), rel=0.01)
    assert np.abs(np.roots(rounded(below, digits_needed(below)))).max() < 1
    system = from_polynomials([0, 1], below)
    assert np.abs(np.linalg.eigvals(rounded(system.A, matrix_digits(system)))).max() < 1


def test_ordinary_polynomials_and_roots_on_the_circle_stay_short():
    assert PLAIN.text(np.array([1, -0.123456, 0.0])) == "1 − 0.1235 z^-1"
    assert digits_needed([1, -1]) == digits_needed([0, 0, 1, 0, 1]) == 4


def test_a_slow_pole_is_not_printed_on_the_circle():
    assert root_text(0.99996 + 0j) == "0.999960" and root_text(1 + 0j) == "1.000"


def test_figures_are_rounded_where_their_errors_are():
    assert measured(-0.92761, 0.0123) == "−0.928 ± 0.012" and measured(12345.6, 210) == "12350 ± 210"
    assert times([0.004, 0.0005]) == "4, 0.5 ms" and times([3.0], timed=False) == "3 samples"
