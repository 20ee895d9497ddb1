"""Channels that are copied or derived from others."""

from collections.abc import Sequence
from dataclasses import dataclass

from lowrank_gui.core.wording.panels import equation


@dataclass(frozen=True)
class Identity:
    """``y[channel] = Σ weights · y[terms] + offset`` at every sample, in the data's columns and units.

    ``error`` is the root mean square of what it leaves: round-off if it is ``exact``, and otherwise the
    rounding of the values. With measured inputs it holds once their response is taken out.
    """

    channel: int
    terms: tuple[int, ...]
    weights: tuple[float, ...]
    offset: float
    error: float
    exact: bool

    def equation(self, names: Sequence[str]) -> str:
        """Such as “III = II − I”. Weights have the digits that rounded values can fix."""
        terms = [(weight, names[k]) for weight, k in zip(self.weights, self.terms, strict=True)]
        offset = [(self.offset, "")] if self.offset else []
        return equation(names[self.channel], terms + offset, 6 if self.exact else 3)
