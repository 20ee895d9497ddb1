"""The one printer of polynomials in z, for plain text, MATLAB, LaTeX, HTML and the window's typesetter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lowrank_gui.core.arrays import Array

_ROUND_OFF = 1e-11
"""A coefficient this far below the largest is not printed."""


@dataclass(frozen=True)
class Term:
    """``± size · z**power``. ``sign`` is what joins it to the terms before it, with its spaces."""

    sign: str
    size: float
    error: float
    power: int


def terms(coefficients: Sequence[float] | Array, top: int = 0, errors: Array | None = None) -> list[Term]:
    """The terms in falling powers from z**top. A polynomial that is zero has one, of size 0."""
    floor = _ROUND_OFF * max(map(abs, coefficients), default=0.0)
    found: list[Term] = []
    for lag, value in enumerate(map(float, coefficients)):
        if abs(value) > floor:
            sign = (" − " if value < 0 else " + ") if found else "−" * (value < 0)
            error = errors[lag] if errors is not None and lag < len(errors) else 0.0
            found.append(Term(sign, abs(value), float(error), top - lag))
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


def with_error(value: float, error: float) -> str:
    """“(0.52 ± 0.013)”, or the value alone if the error is below its printed digits."""
    return f"({value:.4g} ± {error:.2g})" if error > 1e-4 * value else f"{value:.4g}"


def decimal_parts(value: float, digits: int) -> tuple[str, int]:
    """The printed digits and the power of ten that goes with them, which is 0 for ordinary sizes."""
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return mantissa, int(exponent or 0)


PLAIN = PolynomialStyle(lambda term: with_error(term.size, term.error))
MATLAB = PolynomialStyle(lambda term: repr(term.size), times="*", minus="-")
