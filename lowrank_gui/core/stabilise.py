"""Making an estimate of W stable and minimum phase without changing H."""

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.factors import inner_coprime, outer_inner
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System


def pole_radius(system: System) -> float:
    return float(np.abs(np.linalg.eigvals(system.A)).max(initial=0.0))


def stable(joint: System, samples: int) -> System:
    """Mirror unstable poles by a factor on the right, which keeps H and, off the circle, the spectrum.

    A record cannot tell a pole within ``0.1 / samples`` of the circle from one on it; such a pole
    moves just inside. Modes that no noise drives, such as an exact tone or trend, are dropped.
    """
    limit = 1.0 - max(0.1 / samples, 2e-6)
    if pole_radius(joint) <= limit:
        return joint
    joint, _ = inner_coprime(minimal(joint, tol=1e-8, scale=1.0))
    return inner_coprime(joint, radius=limit, mirror=limit)[0]


def innovation_model(joint: System, samples: int) -> System:
    """The stable minimum-phase factor with the same spectrum."""
    outer, _ = outer_inner(stable(joint, samples))
    if outer.shape[1] < joint.shape[1]:
        raise LowRankError(
            "A noise source is lost in round-off: the record is so smooth that its past predicts it almost "
            "exactly. Decimate it, or lower the rank.",
            code="oversampled",
        )
    return outer
