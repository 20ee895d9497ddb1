"""What the data say about their rank."""

from dataclasses import dataclass
from typing import Literal

from lowrank_gui.core.arrays import Array


@dataclass(frozen=True, eq=False)
class RankEvidence:
    """The rank that the data suggest, whatever rank the caller fixed. Channels are standardised."""

    rank: int
    verdict: Literal["exact", "near", "full"]
    clear: bool
    """False when another rank would be defensible; ``text`` then says which."""
    text: str
    omega: Array
    eigenvalues: Array
    """Of Welch's spectral density at ``omega``: frequencies × channels, largest first."""
    singular_values: Array
    """Of the error in predicting y(t) from its past. An exact relation makes one of them round-off."""
    shares: Array
    """The part of the variance in each spectral eigenvalue, averaged over frequency without leakage."""
