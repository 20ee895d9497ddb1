"""What the two systems of a comparison are called, and their colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation

BLOCK_COLOUR = 0
TWIN_COLOUR = 1
_SUBSCRIPTS = {"W1": "₁", "W2": "₂"}


def symbol(letter: str, factorisation: Factorisation) -> str:
    """W, G, Q or y with the block's subscript."""
    return letter + _SUBSCRIPTS[factorisation.name]


def twin_symbol(factorisation: Factorisation) -> str:
    """G, turned where need be so that its step response ends where the block's does."""
    outer = symbol("G", factorisation)
    if not factorisation.comparison.turned:
        return outer
    return f"−{outer}" if factorisation.scalar else f"{outer}·{symbol('Q', factorisation)}(1)"
