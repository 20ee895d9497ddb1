"""A block's poles and zeros, with what the model knows of their uncertainty."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.bands import root_regions
from lowrank_gui.core.blocks import Model
from lowrank_gui.core.lti.roots import roots
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress
from lowrank_gui.model.block_names import SPECTRUM, Entry
from lowrank_gui.model.curves import RootKind, RootSet

_JUDGED: dict[str, tuple[str, RootKind]] = {
    "W1": ("W1", "zero"),
    "Q1": ("W1", "zero"),
    "H": ("W1", "pole"),
    "W2": ("W2", "zero"),
    "Q2": ("W2", "zero"),
}
"""The roots that a phase verdict rules on, so that a map never contradicts the top line."""


def block_roots(model: Model, block: str, entry: Entry | None = None) -> RootSet:
    """The roots, unnamed and without regions. Those of the spectrum are its factor W's."""
    block, entry = ("W", None) if block == SPECTRUM else (block, entry)
    system, found = model.block(block), model.roots(block)
    assert system is not None
    result = _root_set(system, found.poles, found.zeros, found.delays)
    if entry is not None and not result.scalar:
        zeros = model.remember(("entry zeros", block, entry), lambda: _entry_zeros(system, entry))
        result = replace(result, entry_zeros=zeros)
    if block in _JUDGED and model.y2:
        judged, kind = _JUDGED[block]
        result = replace(result, judged=kind, doubtful=np.array(model.verdict(judged).doubtful, complex))
    return result


def system_roots(system: System) -> RootSet:
    found = roots(system)
    return _root_set(system, found.poles, found.zeros, found.delays)


def with_regions(found: RootSet, model: Model, block: str, progress: Progress | None) -> RootSet | None:
    """The set with its 95 % regions. Without ``progress`` to wait with, None if they are not ready."""
    block = "W" if block == SPECTRUM else block
    known = model.remember("regions drawn", dict[str, tuple[object, ...]])
    if block not in known and model.uncertainty is not None:
        if progress is None:
            return None
        known[block] = root_regions(model, block, progress=progress)
    return replace(found, regions=known.get(block, ()))


def _root_set(system: System, poles: np.ndarray, zeros: np.ndarray, delays: int) -> RootSet:
    return RootSet("", poles, zeros, delays or -system.advance, scalar=system.shape == (1, 1))


def _entry_zeros(system: System, entry: Entry) -> np.ndarray:
    return roots(system.rows([entry[0]]).columns([entry[1]])).zeros
