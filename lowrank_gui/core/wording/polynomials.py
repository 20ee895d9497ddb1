"""The one printer of polynomials in z, for plain text, MATLAB, LaTeX, HTML and the window's typesetter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array

_ROUND_OFF = 1e-11
"""A coefficient this far below the largest is not printed."""
ROUNDING_CHANGE = 0.005
"""The most that printing may change a polynomial's value on the unit circle, as a share of that value.
Any share below 1 leaves each root on its own side of the circle (Rouché)."""
MOST_DIGITS = 10
"""Coefficients that need more digits than this are not worth reading, and the block is shown another way."""
_ON_CIRCLE = 1e-6


def rounded(values: Array, digits: int) -> Array:
    """As they are printed to that many significant digits."""
    return np.reshape([float(f"{value:.{digits}g}") for value in np.ravel(values)], np.shape(values))


def digits_needed(coefficients: Sequence[float] | Array) -> int:
    """The significant digits, from 4 to 17, at which the printed polynomial is still this one."""
    values = np.trim_zeros(np.asarray(coefficients, dtype=float))
    if len(values) < 2 or not np.isfinite(values).all():
        return 4
    roots = np.roots(values)
    angles = np.abs(np.angle(roots))
    omega = np.concatenate([np.linspace(0.0, np.pi, 33), angles])
    # At a root on the circle there is no value to keep, so the value just beside it is kept.
    on_circle = angles[np.abs(np.abs(roots) - 1.0) < _ON_CIRCLE]
    omega += 1e-3 * (np.abs(omega[:, None] - on_circle) < 1e-4).any(axis=1)
    powers = np.exp(1j * np.outer(omega, np.arange(len(values))))
    allowed = ROUNDING_CHANGE * np.abs(powers @ values)
    faithful = (d for d in range(4, 17) if np.all(np.abs(powers @ (rounded(values, d) - values)) <= allowed))
    return next(faithful, 17)


@dataclass(frozen=True)
class Term:
    """``± size · z**power``. ``sign`` is what joins it to the terms before it, with its spaces.

    Printed to fewer than ``digits`` significant digits, the terms would be another polynomial.
    """

    sign: str
    size: float
    error: float
    power: int
    digits: int = 4


def terms(coefficients: Sequence[float] | Array, top: int = 0, errors: Array | None = None) -> list[Term]:
    """The terms in falling powers from z**top. A polynomial that is zero has one, of size 0."""
    floor = _ROUND_OFF * max(map(abs, coefficients), default=0.0)
    found: list[Term] = []
    digits = digits_needed(coefficients)
    for lag, value in enumerate(map(float, coefficients)):
        if abs(value) > floor:
            sign = (" − " if value < 0 else " + ") if found else "−" * (value < 0)
            error = errors[lag] if errors is not None and lag < len(errors) else 0.0
            found.append(Term(sign, abs(value), float(error), top - lag, digits))
    return found or [Term("", 0.0, 0.0, 0)]


@dataclass(frozen=True)
class PolynomialStyle:
    """How one notation writes a term's number, a power of z, the product of the two, and a minus sign."""

    number: Callable[[Term], str]
    power: Callable[[int], str] = "z^{}".format
    times: str = " "
    minus: str = "−"

    def text(self, coefficients: Array, top: int = 0, errors: Array | None = None) -> str:
        """The polynomial. A coefficient that prints as 1 is left out before a power of z."""
        parts = []
        for term in terms(coefficients, top, errors):
            factors = [self.number(term)]
            if term.power:
                factors = [*(factors if factors != ["1"] else ()), self.power(term.power)]
            parts.append(term.sign.replace("−", self.minus) + self.times.join(factors))
        return "".join(parts)


def with_error(value: float, error: float, digits: int = 4) -> str:
    """“(0.52 ± 0.013)”, or the value alone if the error is below its printed digits."""
    return f"({value:.{digits}g} ± {error:.2g})" if error > 1e-4 * value else f"{value:.{digits}g}"


def decimal_parts(value: float, digits: int) -> tuple[str, int]:
    """The printed digits and the power of ten that goes with them, which is 0 for ordinary sizes."""
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return mantissa, int(exponent or 0)


PLAIN = PolynomialStyle(lambda term: with_error(term.size, term.error, term.digits))
MATLAB = PolynomialStyle(lambda term: repr(term.size), times="*", minus="-")
