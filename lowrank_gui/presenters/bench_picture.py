"""What the design bench draws: the truth of a design, with an estimate over it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.edits import Place, entry_at
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.curves import BodeCurve, RootSet, decibels, degrees

if TYPE_CHECKING:
    from lowrank_gui.core.lti.system import System
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.core.results.phase import PhaseVerdict
    from lowrank_gui.core.simulation.designs.truth import Hidden

ENTRY = "entry"
"""Stands in for a block's name when the entry being edited is plotted."""

_ESTIMATE = "estimate"
_TRUE_LOOK: dict[str, Any] = {"colour": "truth", "style": "dash", "width": 3.0}

OMEGA = frequency_grid(0.01, points=110)


@dataclass(frozen=True)
class Scene:
    """What a picture is made from."""

    design: Design
    place: Place
    block: str
    estimate: Model | None


@dataclass(frozen=True, eq=False)
class BenchPicture:
    """``curves`` go with ``designed_curve`` when an entry is plotted, and stand alone for a block.

    ``hidden`` explains the factor that all channels share, if there is one.
    ``block_zeros`` are the transmission zeros of the W1 or W2 that holds the entry, where it is a matrix.
    """

    scene: Scene
    order: int
    hidden: str
    hidden_zeros: Array
    truth: PhaseVerdict | None
    estimate: PhaseVerdict | None
    curves: tuple[BodeCurve, ...]
    estimated_roots: RootSet | None = None
    block_zeros: Array = field(default_factory=lambda: np.zeros(0, complex))

    def without_truth(self) -> BenchPicture:
        """Only what the data gave. The design itself is not part of a picture, and stays in sight."""
        nothing = np.zeros(0, complex)
        curves = tuple(curve for curve in self.curves if curve.name == _ESTIMATE)
        return replace(self, hidden="", hidden_zeros=nothing, truth=None, curves=curves, block_zeros=nothing)


def block_of(design: Design, place: Place) -> str:
    return "F_u" if place.matrix == "F_u" else "W1" if place.row < design.rank else "W2"


def place_title(design: Design, place: Place) -> str:
    """Such as W₁, or W₂[1,2] in a block with several entries."""
    block, rank = block_of(design, place), design.rank
    rows = {"W1": rank, "W2": len(design.W) - rank, "F_u": len(design.W)}[block]
    symbol = BLOCK_NAMES[block].symbol
    if rows == 1 and len(getattr(design, place.matrix)[0]) == 1:
        return symbol
    return f"{symbol}[{place.row + 1 - (rank if block == 'W2' else 0)},{place.column + 1}]"


def designed_curve(design: Design, place: Place) -> BodeCurve:
    """One entry's curve, straight from its roots. This is quick enough to do for every frame of a drag."""
    response = entry_at(design, place).at(np.exp(1j * OMEGA))
    return BodeCurve.of("as designed", OMEGA, response, **_TRUE_LOOK)


def make_picture(scene: Scene, progress: Progress) -> BenchPicture:
    from lowrank_gui.core.simulation.designs.truth import hidden_factor

    design, truth, estimate = scene.design, scene.design.model(), _comparable(scene)
    hidden = hidden_factor(design.W)
    block = block_of(design, scene.place)
    is_matrix = block != "F_u" and tuple(map(len, truth.labels(block))) != (1, 1)
    estimated_entry = None if estimate is None else _entry_of(estimate, scene, hidden)
    if scene.block == ENTRY:
        curves = _entry_curves(scene, _entry_of(truth, scene, hidden) if hidden else None, estimated_entry)
    else:
        curves = _block_curves(truth.block(scene.block), estimate.block(scene.block) if estimate else None)
    return BenchPicture(
        scene,
        design.systems()[0].order,
        _explained(hidden) if hidden else "",
        hidden.zeros,
        truth.verdict("W1"),
        None if estimate is None else estimate.verdict("W1"),
        tuple(curves),
        None if estimated_entry is None else _roots_of(estimated_entry),
        truth.roots(block).zeros if is_matrix else np.zeros(0, complex),
    )


def _explained(hidden: Hidden) -> str:
    """Why the truth that is compared is not the W that was designed."""
    from lowrank_gui.core.wording.numbers import root_text

    parts, remedies = [], []
    if len(hidden.zeros):
        zeros, mirrors = (
            " and ".join(dict.fromkeys(map(root_text, values))) for values in (hidden.zeros, 1 / hidden.zeros)
        )
        parts.append(f"the outside zero{'s' * (len(hidden.zeros) > 1)} at z = {zeros}")
        remedies.append(
            f"its mirror image {mirrors}" if len(hidden.zeros) == 1 else f"mirror images {mirrors}"
        )
    if hidden.delays:
        parts.append(f"a delay of {hidden.delays}")
        remedies.append("no such delay")
    return (
        f"All channels share {' and '.join(parts)}. That is an all-pass filter on e, and white noise stays "
        "white through it, so no data can reveal it. Estimates are compared with the minimum-phase W, "
        f"which has {' and '.join(remedies)}."
    )


def _comparable(scene: Scene) -> Model | None:
    """The estimate, sliced as the design is, unless the user has chosen other channels or another rank."""
    design, estimate = scene.design, scene.estimate
    if (
        estimate is None
        or estimate.spectral_factor.shape != (len(design.W), design.rank)
        or estimate.set_aside
    ):
        return None
    if estimate.y1 == design.y1:
        return estimate
    return estimate.remember(("sliced", design.y1), lambda: estimate.with_partition(design.y1))


def _entry_of(model: Model, scene: Scene, hidden: Hidden) -> System | None:
    place = scene.place
    system = model.input_response if place.matrix == "F_u" else model.spectral_factor
    if system is None or place.column >= system.shape[1]:
        return None
    if place.matrix == "W" and not hidden:
        system = _turned_like(system, scene.design.systems()[0])
    return system.rows([place.row]).columns([place.column])


def _turned_like(system: System, designed: System) -> System:
    """Data fix W only up to an orthogonal matrix on the right. Take the one nearest to the design."""
    ours, theirs = (each.response(OMEGA[::6]).reshape(-1, each.shape[1]) for each in (system, designed))
    left, _, right = np.linalg.svd((ours.conj().T @ theirs).real)
    return system.scaled(right=left @ right)


def _entry_curves(scene: Scene, revealed: System | None, estimate: System | None) -> list[BodeCurve]:
    curves = []
    if revealed is not None and scene.place.matrix == "W":
        curves.append(_curve("what data can reveal", revealed, colour="good", style="dot", width=3.0))
    if estimate is not None:
        curves.append(_curve(_ESTIMATE, estimate, colour=0))
    return _on_one_turn([designed_curve(scene.design, scene.place), *curves])[1:]


def _block_curves(truth: System | None, estimate: System | None) -> list[BodeCurve]:
    if truth is None:
        return []
    curves = [_curve("truth", truth, **_TRUE_LOOK)]
    if estimate is not None:
        curves.append(_curve(_ESTIMATE, estimate, colour=0))
    return _on_one_turn(curves)


def _curve(name: str, system: System, **look: Any) -> BodeCurve:
    """The response of a scalar system, or the singular values of a matrix."""
    response = system.response(OMEGA)
    if system.shape == (1, 1):
        return BodeCurve(name, OMEGA, decibels(response[:, 0, 0]), degrees(response[:, 0, 0]), **look)
    return BodeCurve(name, OMEGA, decibels(np.linalg.svd(response, compute_uv=False)), **look)


def _on_one_turn(curves: list[BodeCurve]) -> list[BodeCurve]:
    """With each phase starting within half a turn of the first curve's."""
    first = curves[0].phase
    return [
        curve
        if first is None or curve.phase is None
        else replace(curve, phase=curve.phase + 360 * np.round((first[0] - curve.phase[0]) / 360))
        for curve in curves
    ]


def _roots_of(entry: System) -> RootSet:
    from lowrank_gui.core.lti.polynomials import entry_polynomials

    # As in the design, roots at the origin are implied by the powers of z⁻¹.
    numerator, denominator = entry_polynomials(entry, 0, 0)
    return RootSet(_ESTIMATE, np.roots(denominator), np.roots(numerator), colour=0)
