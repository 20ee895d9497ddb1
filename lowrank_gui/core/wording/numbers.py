"""Numbers and lists as they are written in the sentences of a diagnosis."""

import math
from collections.abc import Iterable

from lowrank_gui.core.data.recording import counted, listed

LISTED = 3
"""The most zeros that a sentence lists."""


def digits(value: complex) -> int:
    """Decimals enough to tell on which side of the unit circle a root lies, from 3 to 7."""
    gap = abs(abs(value) - 1)
    return 3 if gap < 1e-7 else min(7, max(3, 1 - math.floor(math.log10(gap))))


def listing(items: Iterable[str]) -> str:
    """“a, b and c”."""
    return listed(list(items), LISTED)


def some(number: int, noun: str) -> str:
    """“a zero”, “2 zeros”."""
    return f"a {noun}" if number == 1 else counted(number, noun)
