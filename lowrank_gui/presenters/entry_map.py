"""A block with many entries, as one number for each."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.results.block_table import block_named
from lowrank_gui.core.results.blocks import Model

MANY_CHANNELS = 16
"""From this many, a block of several entries opens on its map."""
_FREQUENCIES = 64


@dataclass(frozen=True, eq=False)
class EntryMap:
    """``sizes`` is outputs × inputs, in per cent if they are ``shares``. ``shades`` runs from 0 to 1."""

    sizes: Array
    shades: Array
    shares: bool
    caption: str


def entry_map(model: Model, block: str, system: System) -> EntryMap:
    """For rows of W, the share of each channel's variance. For other blocks, the gain of each entry."""
    spread = np.hypot(model.derivation.gains, model.noise)
    spreads = {"y": spread, "y1": spread[list(model.y1)], "y2": spread[list(model.y2)]}
    entry = block_named(block)
    left, right = (spreads.get(signal) for signal in (entry.outputs, entry.inputs))
    level = system.scaled(None if left is None else 1.0 / left, right)
    if block in ("W", "W1", "W2"):
        from lowrank_gui.core.lti.reduction import channel_gains

        shares = np.column_stack([channel_gains(level.columns([k])) for k in range(level.shape[1])]) ** 2
        caption = "The share of each channel's variance that each source drives, in per cent."
        return EntryMap(100.0 * shares, np.minimum(shares, 1.0), True, caption)
    power = np.zeros(level.shape)
    for omega in np.array_split(midpoint_grid(_FREQUENCIES), 8):
        check_cancelled()
        power += np.sum(np.abs(level.response(omega)) ** 2, axis=0) / _FREQUENCIES
    gains = np.sqrt(power)
    gains[gains < 1e-9 * gains.max()] = 0.0
    caption = "Each entry's root mean square gain over frequency, with channels in standard deviations."
    return EntryMap(gains, gains / max(gains.max(), 1e-300), False, caption)
