"""What the feedback page draws. It is computed in workers."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from lowrank_gui.core.analysis.feedback.pairs import NON_CAUSAL, FeedbackPair, example1_forward, feedback_pair
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_polynomials
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.tolerances import CIRCLE_MARGIN
from lowrank_gui.model.loop_choice import PAPER_PAIRS, LoopChoice
from lowrank_gui.presenters.curves import BodeCurve, Colour, LineStyle, RootSet
from lowrank_gui.presenters.formulas import Transfer
from lowrank_gui.presenters.live.responses import lines_of

_LARGEST_TYPESET = 8


@dataclass(frozen=True, eq=False)
class LoopPicture:
    """Curves, magnitude ranges and formulas by the name of a block. ``zero`` names those that vanish.

    ``mismatch`` is how far the loop's W1 is from the model's. ``obstacle`` says why there is no S.
    """

    pair: FeedbackPair
    curves: dict[str, list[BodeCurve]]
    ranges: dict[str, tuple[float, float]]
    zero: tuple[str, ...]
    formulas: dict[str, Transfer]
    loop: RootSet
    verdict: str
    mismatch: float
    obstacle: str


@cache
def example1() -> Model:
    return EXAMPLES["example1"].design.model()


def bode_curve(
    name: str, omega: Array, response: Array, colour: Colour, style: LineStyle = "solid", width: float = 2.0
) -> BodeCurve:
    """A scalar block's magnitude and phase, or a matrix's singular values."""
    lines = lines_of(response, (0, 0) if response.shape[1:] == (1, 1) else None)
    return BodeCurve(name, omega, *lines, colour=colour, style=style, width=width)


def loop_picture(model: Model, choice: LoopChoice, colour: Colour) -> LoopPicture:
    canonical = model.remember("canonical pair", lambda: feedback_pair(model))
    obstacle = NON_CAUSAL if canonical.parameter is None else ""
    pair = canonical if obstacle else _chosen_pair(model, choice, canonical)
    first, gains = model.block("W1"), model.derivation.gains
    assert first is not None
    omega = frequency_grid(0.01, np.linalg.eigvals(first.A).astype(complex))
    wanted, forward, noise = (system.response(omega) for system in (first, pair.forward, pair.noise))
    through_y2 = forward @ model.spectral_factor.rows(model.y2).response(omega)
    made, how = (through_y2 + noise, "F W2 + K") if obstacle else (pair.closed_loop(omega), "(I − F H)⁻¹ K")
    size = np.linalg.norm(wanted)
    zero = tuple(
        name for name, part in (("F", through_y2), ("K", noise)) if np.linalg.norm(part) < 1e-12 * size
    )
    curves = {
        "W1": [bode_curve("model", omega, wanted, "data", width=6.0), bode_curve(how, omega, made, colour)]
    }
    level = 20 * np.log10(gains[list(model.y1)].max() / gains[list(model.y2)].min())
    ranges = {}
    for name, reference, response, usual in (
        ("F", canonical.forward, forward, np.array([level - 15, level])),
        ("K", canonical.noise, noise, curves["W1"][0].magnitude),
    ):
        curves[name] = (
            []
            if pair is canonical
            else [bode_curve("canonical", omega, reference.response(omega), "data", "dash")]
        )
        curves[name] += [] if name in zero else [bode_curve("this pair", omega, response, colour)]
        ranges[name] = _held_range(curves[name], usual)
    systems = {"S": pair.parameter, "F": pair.forward, "K": pair.noise, "W1": first}
    formulas = {
        name: _formula(name, system.scaled(float(name not in zero)), choice.entry)
        for name, system in systems.items()
        if system and system.order <= _LARGEST_TYPESET
    }
    loop = RootSet("", np.zeros(0, complex) if pair.loop_poles is None else pair.loop_poles, colour=colour)
    mismatch = float(np.linalg.norm(made - wanted) / size)
    return LoopPicture(
        pair, curves, ranges, zero, formulas, loop, _verdict(pair, canonical), mismatch, obstacle
    )


def _formula(name: str, system: System, entry: tuple[int, int]) -> Transfer:
    row, column = (min(index, size - 1) for index, size in zip(entry, system.shape, strict=True))
    label = name if system.shape == (1, 1) else f"{name}[{row + 1},{column + 1}]"
    return Transfer(label, *entry_polynomials(system, row, column))


def _chosen_pair(model: Model, choice: LoopChoice, canonical: FeedbackPair) -> FeedbackPair:
    start = canonical if choice.start == "canonical" else None
    if choice.start in PAPER_PAIRS:
        start = feedback_pair(model, F=example1_forward(int(choice.start)))
    if start is not None and not choice.gain:
        return start
    rows, columns = np.eye(len(model.y1)), np.eye(len(model.y2))
    row, column = min(choice.entry[0], len(rows) - 1), min(choice.entry[1], len(columns) - 1)
    gains = model.derivation.gains
    gain = choice.gain * gains[model.y1[row]] / gains[model.y2[column]]
    term = from_polynomials([0.0, gain, -gain * choice.zero], [1.0, -choice.pole])
    parameter = term.scaled(rows[:, [row]], columns[[column]])
    # A start outside the family has an unstable S, which would spoil every pair made from it.
    if start is not None and start.parameter is not None and start.internally_stable:
        parameter = parameter + start.parameter
    return feedback_pair(model, parameter)


def _held_range(curves: list[BodeCurve], usual: Array) -> tuple[float, float]:
    """An axis range around the ``usual`` magnitudes, widened in whole steps to hold each curve."""
    edges = [usual.min() - 6, usual.max() + 6]
    edges += [edge for curve in curves for edge in np.percentile(curve.magnitude, (3, 97))]
    high = max(edges) + 1
    return float(10 * np.floor(max(min(edges) - 1, high - 100) / 10)), float(10 * np.ceil(high / 10))


def _verdict(pair: FeedbackPair, canonical: FeedbackPair) -> str:
    relation = pair.model.block("H")
    if pair.loop_poles is None or relation is None:
        return "There is no loop to check: H is not causal."
    radius = np.abs(pair.loop_poles).max(initial=0.0)
    if not pair.internally_stable:
        text = f"Not internally stable: the loop has a pole at |z| = {radius:.3f}."
        return text + (
            " The canonical F is the best predictor, which need not stabilise H." * (pair is canonical)
        )
    text = f"Internally stable: the loop's poles lie within |z| = {radius:.3f}."
    if pole_radius(pair.forward) >= 1 - CIRCLE_MARGIN:
        text += " F by itself is not stable."
    if pole_radius(relation) >= 1 - CIRCLE_MARGIN:
        text += " H is not stable, so F comes from Youla's parametrisation: even S = 0 needs feedback."
    return text
