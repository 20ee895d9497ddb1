"""A block's poles and zeros, with what the model knows of their uncertainty."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.roots import roots
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import root_regions
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.presenters.block_names import SPECTRUM, Entry
from lowrank_gui.presenters.curves import RootKind, RootSet

_VERDICTS = {"W1": ("W1",), "Q1": ("W1",), "W2": ("W2",), "Q2": ("W2",), "H": ("W1", "W2")}


def block_roots(model: Model, block: str, entry: Entry | None = None, judged: bool = True) -> RootSet:
    """The roots, unnamed and without regions. Those of the spectrum are its factor W's."""
    block, entry = ("W", None) if block == SPECTRUM else (block, entry)
    system, found = model.block(block), model.roots(block)
    assert system is not None
    result = _root_set(system, found.poles, found.zeros, found.delays)
    if not judged:
        return result
    if entry is not None and not result.scalar:
        zeros = model.remember(("entry zeros", block, entry), lambda: _entry_zeros(system, entry))
        result = replace(result, entry_zeros=zeros)
    names = ("F_u",) if block == "F_u" else _VERDICTS.get(block, ()) if model.y2 else ()
    doubtful, far, spare = (
        np.array([z for name in names for z in getattr(model.verdict(name), key)], complex)
        for key in ("doubtful", "far", "spare")
    )
    return replace(result, judged=_judged_kinds(block, system), doubtful=doubtful, far=far, spare=spare)


def _judged_kinds(block: str, system: System) -> tuple[RootKind, ...]:
    """The roots that are inside by construction or that a phase verdict rules on.

    Their regions do not decide, so that a map never contradicts the top line.
    """
    if block == "F_u":
        return ("zero",)
    zeros_of_its_own = block in ("F_plus", "K") or (block == "H" and system.shape[0] < system.shape[1])
    return ("pole",) if zeros_of_its_own else ("pole", "zero")


def system_roots(system: System) -> RootSet:
    found = roots(system)
    return _root_set(system, found.poles, found.zeros, found.delays)


def with_regions(found: RootSet, model: Model, block: str, progress: Progress | None) -> RootSet | None:
    """The set with its 95 % regions. If ``progress`` is None, returns None unless they are cached."""
    block = "W" if block == SPECTRUM else block
    known = model.remember("regions drawn", dict[str, tuple[object, ...]])
    if block not in known and model.uncertainty is not None:
        if progress is None:
            return None
        known[block] = root_regions(model, block, progress=progress)
    return replace(found, regions=known.get(block, ()))


def _root_set(system: System, poles: Array, zeros: Array, delays: int) -> RootSet:
    return RootSet("", poles, zeros, delays or -system.advance, scalar=system.shape == (1, 1))


def _entry_zeros(system: System, entry: Entry) -> Array:
    return roots(system.rows([entry[0]]).columns([entry[1]])).zeros
