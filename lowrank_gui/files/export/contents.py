"""What the exports say of a model, whatever their format."""

from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.lti.printing import prints_as_polynomial
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.headline import relation_lines, with_plant
from lowrank_gui.core.results.identification import Identification

_MOST_DELAY_STATES = 1000
_MOST_FRACTIONS = 12
_HIGHEST_FRACTION_ORDER = 6


def blocks_of(model: Model) -> dict[str, System]:
    """The blocks that this model has, in the usual order."""
    return {name: system for name in BLOCKS if (system := model.block(name)) is not None}


def headline(model: Model) -> str:
    """The finding in one line, for a true system as for an estimate."""
    if isinstance(model, Identification):
        return model.summary()
    given = f"A given system of rank {model.rank}, with {len(model.names)} channels"
    return with_plant(model, " · ".join([given, *(relation_lines(model) if model.y2 else ())]))


def too_long_for_states(system: System) -> bool:
    """Whether a block's dead times are written beside its matrices, since as states they would swamp them."""
    return system.order - delay_free(system).order + system.advance > _MOST_DELAY_STATES


def reads_as_fractions(system: System) -> bool:
    """Whether a fraction for each entry is readable, and accurate to the digits that are printed."""
    small = system.shape[0] * system.shape[1] <= _MOST_FRACTIONS
    return small and delay_free(system).order <= _HIGHEST_FRACTION_ORDER and prints_as_polynomial(system)
