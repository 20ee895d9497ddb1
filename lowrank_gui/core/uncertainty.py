"""How an estimate's uncertainty is stored."""

from dataclasses import dataclass

from lowrank_gui.core.lti.system import System

STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Copies of the estimate, each moved ``step`` standard deviations along one independent direction.

    Whatever is computed from the model can be computed from the copies too: the root sum of squares of
    the changes, divided by ``step``, is its standard error (the delta method).
    """

    joint: tuple[System, ...] = ()
    input_response: tuple[System, ...] = ()
    step: float = STEP
