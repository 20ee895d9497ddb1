"""How the blocks are named and explained to the user."""

from dataclasses import dataclass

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
    "W": BlockName("W", "The joint factor in y = W e, with e white noise of unit variance."),
    "W1": BlockName("W₁", "The rows of W that give y1."),
    "W2": BlockName("W₂", "The rows of W that give y2."),
    "H": BlockName("H", "The relation y2 = H y1."),
    "G1": BlockName("G₁", "The minimum-phase factor in W₁ = G₁Q₁: all that y1 alone can tell."),
    "Q1": BlockName("Q₁", "The all-pass factor in W₁ = G₁Q₁: the phase that y1 alone hides."),
    "G2": BlockName("G₂", "The minimum-phase factor in W₂ = G₂Q₂."),
    "Q2": BlockName("Q₂", "The all-pass factor in W₂ = G₂Q₂."),
    "F_plus": BlockName("F₊", "The predictor in y1(t) = F₊ y2(t − 1) + K e(t)."),
    "K": BlockName("K", "The error filter in y1(t) = F₊ y2(t − 1) + K e(t)."),
    "F_u": BlockName("Fᵤ", "The response to the measured inputs, in y = Fᵤ u + W e."),
    SPECTRUM: BlockName("Φ", "The joint spectrum Φ = W W*, plus any sensor noise."),
}


def why_missing(model: Model, block: str) -> str:
    """Why a model has no such block, or nothing if it has. This computes nothing."""
    if block == "F_u":
        return "" if model.input_response else "There is no Fᵤ: no channel is marked as an input."
    if model.y2 or block in ("W", "W1", "G1", "Q1", SPECTRUM):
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
