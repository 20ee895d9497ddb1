"""A block as it is run forward in time.

A fit may spend spare states on poles outside the unit circle that zeros all but cancel. They barely touch
the frequency response, but would swamp any response in time. Where the verdict does not hold the block to
be unstable, such poles are replaced by their static gain.
"""

import numpy as np

from lowrank_gui.core.lti.delayed import apart, delay_free, with_delays
from lowrank_gui.core.lti.reduction import split
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.bands import existing_block, perturbed_systems
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.phase import judge
from lowrank_gui.core.tolerances import CIRCLE_MARGIN

_MINOR_PART = 0.1
"""The share of each output's rms gain that may be lost with those poles. Beyond it they are the model."""


def forward_block(model: PartitionedFactor, block: str) -> System:
    system = existing_block(model, block)
    return (
        model.remember(("forward", block), lambda: _stable_part(system))
        if has_spare_poles(model, block)
        else system
    )


def forward_copies(model: PartitionedFactor, block: str, progress: Progress = silent) -> list[System]:
    """The same of each perturbed model."""
    copies = perturbed_systems(model, block, progress)
    if not has_spare_poles(model, block):
        return copies
    return model.remember(("forward copies", block), lambda: list(map(_stable_part, copies)))


def doubtfully_unstable(model: PartitionedFactor, block: str) -> bool:
    """Whether the estimate has poles outside the circle, and the data are sure of none."""
    if model.uncertainty is None and model.exact:
        return False
    poles = np.linalg.eigvals(delay_free(existing_block(model, block)).A)
    return bool(np.any(np.abs(poles) > 1.0 + CIRCLE_MARGIN)) and not judge(model, block).unstable


def has_spare_poles(model: PartitionedFactor, block: str) -> bool:
    def minor() -> bool:
        system, omega = delay_free(existing_block(model, block)), midpoint_grid(512)
        low, high = model.signal_band
        omega = low + omega * (high - low) / np.pi
        whole = system.response(omega)
        lost = _stable_part(system).response(omega) - whole
        return bool(
            np.all(np.linalg.norm(lost, axis=(0, 2)) <= _MINOR_PART * np.linalg.norm(whole, axis=(0, 2)))
        )

    return model.remember(("spare poles", block), lambda: doubtfully_unstable(model, block) and minor())


def _stable_part(system: System) -> System:
    core, outputs, inputs = apart(system)
    near, far = split(core, 1.0 + CIRCLE_MARGIN)
    kept = System(near.A, near.B, near.C, near.D + far.at(1.0).real, core.advance)
    return with_delays(kept, outputs, inputs)
