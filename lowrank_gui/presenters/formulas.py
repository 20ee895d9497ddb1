"""A scalar transfer function as it is written down."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.wording.polynomials import MATLAB
from lowrank_gui.presenters.root_notes import distinct

Factor = tuple[tuple[float, ...], int]
"""A monic polynomial in z of degree one or two, highest power first, and its exponent."""


@dataclass(frozen=True)
class Factored:
    """``gain · z**power · ∏ zeros / ∏ poles``."""

    gain: float
    power: int
    zeros: tuple[Factor, ...]
    poles: tuple[Factor, ...]


@dataclass(frozen=True, eq=False)
class Transfer:
    """``z**advance · num / den``, with coefficients of 1, z⁻¹, … and their standard errors if known.

    In ``name``, what follows an underscore is a subscript, as is a final digit.
    """

    name: str
    num: Array
    den: Array
    advance: int = 0
    num_error: Array | None = None
    den_error: Array | None = None
    roots: tuple[Array, Array] | None = None
    """The zeros and poles, if the coefficients are too sensitive to give them back."""

    @cached_property
    def factored(self) -> Factored:
        num, den = (np.trim_zeros(np.asarray(terms, float), "b") for terms in (self.num, self.den))
        if not len(num):
            return Factored(0.0, 0, (), ())
        gain = np.trim_zeros(num, "f")[0] / np.trim_zeros(den, "f")[0]
        if self.roots is None:
            zeros, poles = (_factors(distinct(np.roots(terms).astype(complex))) for terms in (num, den))
            return Factored(float(gain), len(den) - len(num) + self.advance, zeros, poles)
        above, below = ([(complex(z), 1) for z in side if abs(z) > 1e-9] for side in self.roots)
        power = len(below) - len(above) + self.advance - int(np.flatnonzero(num)[0])
        return Factored(float(gain), power, _factors(above), _factors(below))

    def text(self) -> str:
        """At full precision, in the notation that MATLAB reads once ``z = tf('z')``."""
        if self.roots is not None:
            form = self.factored
            above, below = (
                "".join(f"*({MATLAB.text(np.array(terms), len(terms) - 1)})" for terms, _ in side)
                for side in (form.zeros, form.poles)
            )
            return f"{self.name} = {form.gain!r}*z^{form.power}{above} / (1{below})"
        return f"{self.name} = ({MATLAB.text(self.num, self.advance)}) / ({MATLAB.text(self.den)})"


def _factors(roots: list[tuple[complex, int]]) -> tuple[Factor, ...]:
    return tuple(
        ((1.0, -2 * root.real, abs(root) ** 2) if root.imag else (1.0, -root.real), count)
        for root, count in sorted(roots, key=lambda pair: -abs(pair[0]))
        if root.imag >= 0
    )
