"""Any block as its outer factor, which is stable and minimum phase, times an all-pass factor."""

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.delayed import apart, with_delays
from lowrank_gui.core.lti.factors import inner_coprime, outer_inner
from lowrank_gui.core.lti.inverse import right_divide
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.tolerances import CIRCLE_MARGIN
from lowrank_gui.core.wording.symbols import written


def factors(model: PartitionedFactor, name: str) -> tuple[System, System]:
    """G and Q with ``block = G Q`` and ``Q Q* = I``. Q is unstable or looks ahead where the block does."""

    def compute() -> tuple[System, System]:
        if name in ("W1", "W2"):
            return existing_block(model, f"G{name[1]}"), existing_block(model, f"Q{name[1]}")
        try:
            return _factored(existing_block(model, name), written(name))
        except np.linalg.LinAlgError as error:
            raise LowRankError(f"{written(name)} cannot be factorised ({error}).", "orders") from error

    return model.remember(("factors", name), compute)


def _factored(block: System, name: str) -> tuple[System, System]:
    core, outputs, inputs = apart(block)
    if not core.order and not core.D.any():
        raise LowRankError(f"{name} is zero, so it has no factors.", "model")
    stable, mirror = inner_coprime(System(core.A, core.B, core.C, core.D))
    if pole_radius(stable) >= 1.0 - CIRCLE_MARGIN:
        raise LowRankError(f"{name} has a pole on the unit circle, so it has no stable twin.", "model")
    outer, inner = outer_inner(minimal(stable) if mirror.order else stable)
    if not inner.order and inner.shape[0] == inner.shape[1]:
        outer, inner = outer @ inner, System.gain(np.eye(inner.shape[0]))
    if mirror.order:
        inner = right_divide(inner, mirror)
    shared = min(outputs)
    return (
        with_delays(outer, [delay - shared for delay in outputs]),
        with_delays(inner, [shared - core.advance] * inner.shape[0], inputs),
    )
