"""Numbers and lists as they are written in sentences."""

import math
from collections.abc import Iterable, Sequence

LISTED = 3
"""The most zeros that a sentence lists."""


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names for a sentence: "a, b and c", or "a, b, c and 9 more"."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def counted(number: int, noun: str) -> str:
    """A count for a sentence: "1 row", "3 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def digits(value: complex) -> int:
    """Decimals enough to tell on which side of the unit circle a root lies, from 3 to 7."""
    gap = abs(abs(value) - 1)
    return 3 if gap < 1e-7 else min(7, max(3, 1 - math.floor(math.log10(gap))))


def root_text(z: complex) -> str:
    """A root, or a conjugate pair, to four figures, or to more if those would put it on the unit circle."""
    if 1e-7 < abs(abs(z) - 1) < 1e-3:
        places = digits(z)
        pair = f" ± {abs(z.imag):.{places}f}j" if abs(z.imag) >= 5e-4 else ""
        return f"{z.real:.{places}f}{pair}".replace("-", "−")
    real = f"{z.real:#.4g}".rstrip(".") if abs(z.real) >= 1.0 else f"{z.real:.3f}"
    text = real if abs(z.imag) < 5e-4 * max(1.0, abs(z)) else f"{real} ± {abs(z.imag):.3f}j"
    return text.replace("-", "−")


def listing(items: Iterable[str]) -> str:
    """“a, b and c”."""
    return listed(list(items), LISTED)


def some(number: int, noun: str) -> str:
    """“a zero”, “2 zeros”."""
    return f"a {noun}" if number == 1 else counted(number, noun)
