"""A system in the warped variable of ``numerics.laguerre``, written in z again."""

import numpy as np

from lowrank_gui.core.lti.system import System


def unwarp(system: System, stretch: float) -> System:
    """A causal system with ``(z − a) / (1 − a z)`` in the place of its variable. ``1 / stretch`` undoes it.

    The map keeps the unit circle and its two sides, so the order, stability and minimum phase stay.
    """
    if stretch == 1.0 or not system.order:
        return system
    pole, identity = (stretch - 1.0) / (stretch + 1.0), np.eye(system.order)
    inverse, gain = np.linalg.inv(identity + pole * system.A), np.sqrt(1.0 - pole**2)
    forcing = inverse @ system.B
    return System(
        inverse @ (system.A + pole * identity),
        gain * forcing,
        gain * system.C @ inverse,
        system.D - pole * system.C @ forcing,
    )
