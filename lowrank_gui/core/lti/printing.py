"""How many digits a printed system needs, so that what is read is the system that was found."""

import numpy as np

from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.wording.polynomials import MOST_DIGITS, ROUNDING_CHANGE, digits_needed, rounded


def prints_as_polynomial(system: System) -> bool:
    """Whether a readable number of digits gives its denominator back. Poles that crowd together need many."""
    poles = np.linalg.eigvals(delay_free(system).A)
    return digits_needed(np.atleast_1d(np.poly(poles)).real) <= MOST_DIGITS


def matrix_digits(system: System) -> int:
    """The significant digits, from 4 to 17, at which A, B, C and D keep the frequency response."""
    system = delay_free(system)
    omega = np.concatenate(
        [np.geomspace(1e-5, np.pi, 24), np.abs(np.angle(np.linalg.eigvals(system.A))) + 1e-6]
    )
    exact = system.response(omega)
    sizes = np.linalg.norm(exact, axis=2)
    allowed = ROUNDING_CHANGE * np.maximum(sizes, 1e-3 * np.median(sizes, axis=0))
    for digits in range(4, 17):
        a, b, c, d = (rounded(getattr(system, name), digits) for name in "ABCD")
        printed = System(a, b, c, d, system.advance)
        if np.all(np.linalg.norm(printed.response(omega) - exact, axis=2) <= allowed):
            return digits
    return 17
