"""What a zero outside the unit circle means for a controller.

A right-half-plane zero s of the plant is one of the closed loop too. So the Laplace transform of the step
response vanishes at s, which forces undershoot (Middleton, 1991), and the sensitivity is 1 there, which
bounds the bandwidth (Skogestad and Postlethwaite, 2005).
"""

import cmath
import math
from dataclasses import dataclass

from lowrank_gui.core.tolerances import SAMPLING_ZERO_ANGLE


def made_by_sampling(zero: complex) -> bool:
    """Whether it lies along the negative real axis, which no zero of a continuous-time plant maps to."""
    return abs(cmath.phase(zero)) > SAMPLING_ZERO_ANGLE


@dataclass(frozen=True)
class RightHalfPlaneZero:
    """A real zero, or a pair by its upper member. Times are in the unit of ``dt``."""

    z: complex
    dt: float = 1.0

    @property
    def s(self) -> complex:
        return cmath.log(self.z) / self.dt

    @property
    def frequency(self) -> float:
        """|s|, in radians per unit of time."""
        return abs(self.s)

    @property
    def bandwidth(self) -> float:
        """The most that a loop can have while its sensitivity peaks below 2. For a real zero it is s / 2."""
        x, y = self.s.real, self.s.imag
        return math.sqrt(x**2 + 0.75 * y**2) - x / 2

    def undershoot(self, settling_time: float) -> float:
        """The least undershoot, as a share of the step, of any loop that settles in this time."""
        return 0.0 if self.z.imag else 1.0 / math.expm1(min(self.s.real * settling_time, 700.0))

    def settling_time(self, undershoot: float) -> float:
        """The least settling time of any loop that undershoots by no more than this share."""
        return 0.0 if self.z.imag else math.log1p(1.0 / undershoot) / self.s.real
