"""The table of blocks: the name, signals and derivation of each. Importing it does not load scipy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from lowrank_gui.core.lti.system import System
    from lowrank_gui.core.results.derivation import Derivation

Signal = Literal["y", "y1", "y2", "u", "e", "ε1", "ε2"]
"""Channels, measured inputs, noise sources, or the innovations of y1 or of y2 alone."""


@dataclass(frozen=True)
class Block:
    """A transfer function from ``inputs`` to ``outputs``.

    ``derive`` computes it from W in standardised units. F_u has none, since it is estimated by itself.
    ``meaning`` is written into exports, and ``caption`` is shown in the window where it differs.
    """

    symbol: str
    outputs: Signal
    inputs: Signal
    derive: Callable[[Derivation], System] | None
    meaning: str
    caption: str = ""
    needs_y2: bool = False


# fmt: off
BLOCKS = {
    "W": Block("W", "y", "e", lambda d: d.level,
        "The minimum-phase joint factor: y = W e, with e white and of unit covariance.",
        "The joint factor in y = W e, with e white noise of unit variance."),
    "W1": Block("W₁", "y1", "e", lambda d: d.level.rows(d.y1),
        "The rows of W for y1.", "The rows of W that give y1."),
    "W2": Block("W₂", "y2", "e", lambda d: d.level.rows(d.y2),
        "The rows of W for y2.", "The rows of W that give y2.", needs_y2=True),
    "H": Block("H", "y2", "y1", lambda d: d.relation(),
        "The relation y2 = H y1.", needs_y2=True),
    "G1": Block("G₁", "y1", "ε1", lambda d: d.first_factors[0],
        "The outer factor in W1 = G1 Q1: all that y1 alone can tell.",
        "The minimum-phase factor in W₁ = G₁Q₁: all that y1 alone can tell."),
    "Q1": Block("Q₁", "ε1", "e", lambda d: d.first_factors[1],
        "The inner (all-pass) factor in W1 = G1 Q1.",
        "The all-pass factor in W₁ = G₁Q₁: the phase that y1 alone hides."),
    "G2": Block("G₂", "y2", "ε2", lambda d: d.second_factors[0],
        "The outer factor in W2 = G2 Q2.", "The minimum-phase factor in W₂ = G₂Q₂.", needs_y2=True),
    "Q2": Block("Q₂", "ε2", "e", lambda d: d.second_factors[1],
        "The inner (all-pass) factor in W2 = G2 Q2.", "The all-pass factor in W₂ = G₂Q₂.", needs_y2=True),
    "F_plus": Block("F₊", "y1", "y2", lambda d: d.feedback_pair[0],
        "The predictor of y1 from the past of y2, in the canonical feedback model.",
        "The predictor in y1(t) = F₊ y2(t − 1) + K e(t).", needs_y2=True),
    "K": Block("K", "y1", "e", lambda d: d.feedback_pair[1],
        "The filter of that predictor's error.",
        "The error filter in y1(t) = F₊ y2(t − 1) + K e(t).", needs_y2=True),
    "F_u": Block("Fᵤ", "y", "u", None,
        "The response to the measured inputs.", "The response to the measured inputs, in y = Fᵤ u + W e."),
}
# fmt: on

PLANTS = ("F_u", "H")
"""The blocks between measured signals."""


def block_named(name: str) -> Block:
    """The table's entry. An unknown name raises a ``KeyError`` that lists the known ones."""
    if name not in BLOCKS:
        raise KeyError(f"There is no block {name!r}. The blocks are {', '.join(BLOCKS)}.")
    return BLOCKS[name]
