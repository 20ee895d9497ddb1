"""How the blocks are named and explained to the user."""

from dataclasses import dataclass

from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.blocks import Model

SPECTRUM = "spectrum"
"""Stands in for a block's name when the joint spectrum is plotted."""

Entry = tuple[int, int]
"""An output and an input of a block."""


@dataclass(frozen=True)
class BlockName:
    symbol: str
    meaning: str


BLOCK_NAMES = {
    **{name: BlockName(block.symbol, block.caption or block.meaning) for name, block in BLOCKS.items()},
    SPECTRUM: BlockName("Φ", "The joint spectrum Φ = W W*, plus any sensor noise."),
}


def why_missing(model: Model, block: str) -> str:
    """Why a model has no such block, or nothing if it has. This computes nothing."""
    if block == "F_u":
        return "" if model.input_response else "There is no Fᵤ: no channel is marked as an input."
    if model.y2 or block == SPECTRUM or not BLOCKS[block].needs_y2:
        return ""
    return f"There is no {BLOCK_NAMES[block].symbol}: at full rank no channel is left for y2."


def block_labels(model: Model, block: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names of the outputs and of the inputs."""
    return (model.names, model.names) if block == SPECTRUM else model.labels(block)


def entry_in(labels: tuple[tuple[str, ...], tuple[str, ...]], entry: Entry | None) -> Entry | None:
    """The chosen entry if a block with these labels has it. A scalar block has just the one."""
    outputs, inputs = map(len, labels)
    if outputs == inputs == 1:
        return 0, 0
    return entry if entry and entry[0] < outputs and entry[1] < inputs else None
