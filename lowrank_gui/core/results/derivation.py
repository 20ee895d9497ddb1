"""Every block of the paper, derived from the joint factor W and a partition."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.factors import leading_rows, outer_inner, triangular_rotation
from lowrank_gui.core.lti.inverse import quotient
from lowrank_gui.core.lti.predictor import canonical_pair
from lowrank_gui.core.lti.reduction import channel_gains, minimal
from lowrank_gui.core.lti.system import System


def standardised(W: System) -> tuple[System, Array]:
    """W with channels of unit variance, and the standard deviations that were divided out."""
    gains = channel_gains(W)
    gains[gains == 0.0] = 1.0
    return W.scaled(1.0 / gains), gains


def normalised_alike(joints: Sequence[System], like: System) -> list[System]:
    """Estimates of W with their free rotation fixed: W(∞) is lower triangular, with a positive diagonal.

    The rows used are the first clearly independent ones of ``like``.
    """
    rows = leading_rows(standardised(like)[0].D)
    return [W.scaled(right=triangular_rotation(W.D, rows)) for W in joints]


class Derivation:
    """Computes in standardised units, where one tolerance suits every channel, and scales back."""

    def __init__(self, W: System, y1: Sequence[int], y2: Sequence[int]) -> None:
        self.level, self.gains = standardised(W)
        self.y1, self.y2 = list(y1), list(y2)

    def block(self, name: str) -> System | None:
        """A minimal realisation in the data's units, or None for a block that needs a y2 and has none."""
        if not self.y2 and name not in ("W", "W1", "G1", "Q1"):
            return None
        first, second = self.gains[self.y1], self.gains[self.y2]
        left, right = {
            "W": (self.gains, None),
            "H": (second, 1.0 / first),
            "F_plus": (first, 1.0 / second),
            **dict.fromkeys(("W1", "G1", "K"), (first, None)),
            **dict.fromkeys(("W2", "G2"), (second, None)),
            **dict.fromkeys(("Q1", "Q2"), (None, None)),
        }[name]
        try:
            return minimal(self._standardised_block(name), scale=1.0).scaled(left, right)
        except np.linalg.LinAlgError as error:
            raise LowRankError(
                f"{name} cannot be computed ({error}). Try a lower order or another partition.",
                "orders",
                "breakdown",
            ) from error

    def _standardised_block(self, name: str) -> System:
        match name:
            case "W":
                return self.level
            case "W1" | "W2":
                return self.level.rows(self.y1 if name == "W1" else self.y2)
            case "H":
                return quotient(self.level, self.y1, self.y2, scale=1.0)
            case "G1" | "Q1":
                return self._first_factors[name == "Q1"]
            case "G2" | "Q2":
                return self._second_factors[name == "Q2"]
            case _:
                return self._pair[name == "K"]

    @cached_property
    def _first_factors(self) -> tuple[System, System]:
        return self._factors(self.y1)

    @cached_property
    def _second_factors(self) -> tuple[System, System]:
        return self._factors(self.y2)

    @cached_property
    def _pair(self) -> tuple[System, System]:
        return canonical_pair(self.level, self.y1, self.y2)

    def _factors(self, rows: list[int]) -> tuple[System, System]:
        outer, inner = outer_inner(self.level.rows(rows))
        if inner.order or inner.shape[0] != inner.shape[1]:
            return outer, inner
        # A block that is minimum phase is its own outer factor, not a rotation of it.
        return outer @ inner, System.gain(np.eye(inner.shape[0]))
