"""What the two systems of a comparison are called, and their colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.wording.symbols import SUBSCRIPTS

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation

BLOCK_COLOUR = 0
TWIN_COLOUR = 1


def symbol(letter: str, factorisation: Factorisation) -> str:
    """For W the block itself, and for G or Q that factor of it."""
    name = factorisation.name
    return BLOCKS[name].symbol if letter == "W" else letter + SUBSCRIPTS[name]


def twin_symbol(factorisation: Factorisation) -> str:
    """G, turned where need be so that its step response ends where the block's does."""
    outer = symbol("G", factorisation)
    if not factorisation.comparison.turned:
        return outer
    return f"−{outer}" if factorisation.scalar else f"{outer}·{symbol('Q', factorisation)}(1)"


def mixed(factorisation: Factorisation) -> str:
    """What drives the block."""
    return "noises" if BLOCKS[factorisation.name].inputs == "e" else "inputs"
