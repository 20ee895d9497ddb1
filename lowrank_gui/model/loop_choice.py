"""Which of the equivalent feedback pairs is looked at."""

from dataclasses import dataclass
from typing import Literal

Start = Literal["zero", "canonical", "1", "2", "3"]
"""The pair that S starts from: S = 0, the canonical pair, or one of Example 1's three."""

PAPER_PAIRS = ("1", "2", "3")


@dataclass(frozen=True)
class LoopChoice:
    """S = S₀ + gain · z⁻¹ (1 − zero z⁻¹) / (1 − pole z⁻¹), added at ``entry``, where S₀ is the start's.

    The gain is between channels of unit variance, so that one range of it suits any units.
    """

    start: Start = "zero"
    gain: float = 0.5
    pole: float = 0.0
    zero: float = 0.0
    entry: tuple[int, int] = (0, 0)
