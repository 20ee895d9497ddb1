"""What the exports say of a model, whatever their format."""

from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import BLOCKS, Model
from lowrank_gui.core.results.identification import Identification

MEANINGS = {
    "W": "The minimum-phase joint factor: y = W e, with e white and of unit covariance.",
    "W1": "The rows of W for y1.",
    "W2": "The rows of W for y2.",
    "H": "The relation y2 = H y1.",
    "G1": "The outer factor in W1 = G1 Q1: all that y1 alone can tell.",
    "Q1": "The inner (all-pass) factor in W1 = G1 Q1.",
    "G2": "The outer factor in W2 = G2 Q2.",
    "Q2": "The inner (all-pass) factor in W2 = G2 Q2.",
    "F_plus": "The predictor of y1 from the past of y2, in the canonical feedback model.",
    "K": "The filter of that predictor's error.",
    "F_u": "The response to the measured inputs.",
}

_MOST_FRACTIONS = 12
_HIGHEST_FRACTION_ORDER = 6


def blocks_of(model: Model) -> dict[str, System]:
    """The blocks that this model has, in the usual order."""
    return {name: system for name in BLOCKS if (system := model.block(name)) is not None}


def headline(model: Model) -> str:
    """The finding in one line, for a true system as for an estimate."""
    if isinstance(model, Identification):
        return model.summary()
    return (
        f"A given system of rank {model.rank}, with {len(model.names)} channels · {model.verdict('W1').text}"
    )


def reads_as_fractions(system: System) -> bool:
    """Whether a fraction for each entry is readable, and accurate to the digits that are printed."""
    return system.D.size <= _MOST_FRACTIONS and system.order <= _HIGHEST_FRACTION_ORDER
