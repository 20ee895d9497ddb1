"""The blocks of Cao, Picci and Lindquist, derived from the spectral factor W and a partition.

H = W2 W1⁻¹; Wk = Gk Qk is an outer-inner factorisation; y1(t) = F_plus y2(t − 1) + K e(t).
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.factors import leading_rows, outer_inner, triangular_rotation
from lowrank_gui.core.lti.inverse import quotient
from lowrank_gui.core.lti.predictor import canonical_pair
from lowrank_gui.core.lti.reduction import channel_gains, minimal
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.wording.symbols import written


def standardised(W: System) -> tuple[System, Array]:
    """W with channels of unit variance, and the standard deviations that were divided out."""
    gains = channel_gains(W)
    gains[gains == 0.0] = 1.0
    return W.scaled(1.0 / gains), gains


def normalised_alike(factors: Sequence[System], like: System) -> list[System]:
    """Estimates of W with their free rotation fixed: W(∞) is lower triangular, with a positive diagonal.

    The rows used are the first clearly independent ones of ``like``.
    """
    rows = leading_rows(standardised(like)[0].D)
    return [W.scaled(right=triangular_rotation(W.D, rows)) for W in factors]


class Derivation:
    """Computes in standardised units, where one tolerance suits every channel, and scales back."""

    def __init__(self, W: System, y1: Sequence[int], y2: Sequence[int]) -> None:
        self.level, self.gains = standardised(W)
        self.y1, self.y2 = list(y1), list(y2)

    def in_units(
        self, name: str, derive: Callable[["Derivation"], System], outputs: str, inputs: str
    ) -> System:
        """A minimal realisation, in the data's units, of a block between these two signals."""
        gains = {"y": self.gains, "y1": self.gains[self.y1], "y2": self.gains[self.y2]}
        left, right = gains.get(outputs), 1.0 / gains[inputs] if inputs in gains else None
        try:
            return minimal(derive(self), scale=1.0).scaled(left, right)
        except np.linalg.LinAlgError as error:
            raise LowRankError(
                f"{written(name)} cannot be computed ({error}). Try a lower order or another partition.",
                "orders",
                "breakdown",
            ) from error

    def relation(self) -> System:
        return quotient(self.level, self.y1, self.y2, scale=1.0)

    @cached_property
    def first_factors(self) -> tuple[System, System]:
        return self._factors(self.y1)

    @cached_property
    def second_factors(self) -> tuple[System, System]:
        return self._factors(self.y2)

    @cached_property
    def feedback_pair(self) -> tuple[System, System]:
        return canonical_pair(self.level, self.y1, self.y2)

    def _factors(self, rows: list[int]) -> tuple[System, System]:
        outer, inner = outer_inner(self.level.rows(rows))
        if inner.order or inner.shape[0] != inner.shape[1]:
            return outer, inner
        # A block that is minimum phase is its own outer factor, not a rotation of it.
        return outer @ inner, System.gain(np.eye(inner.shape[0]))
