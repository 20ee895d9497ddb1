"""The outer-inner factorisation W = G Q of one block: its zeros, the factors of Q, and its twin."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.analysis.diagnosis.sentences import model_facts
from lowrank_gui.core.analysis.diagnosis.twin import Comparison, compare
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero, notable_zeros
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import silent
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.factors import factors
from lowrank_gui.core.results.limits import RightHalfPlaneZero, made_by_sampling
from lowrank_gui.core.wording import plant
from lowrank_gui.core.wording.diagnosis import describe_zero
from lowrank_gui.core.wording.symbols import factor_name, written


@dataclass(frozen=True, eq=False)
class Factorisation:
    """``notes`` says in words what each of ``zeros`` is, and ``all_zeros`` has the harmless ones too.

    The determinant of a square Q is ``sign`` times the product of the zeros' factors. Where G and Q
    cannot be computed, ``problem`` says why, ``sign`` is 0 and there is no comparison.
    """

    name: str
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    zeros: tuple[NotableZero, ...]
    notes: tuple[str, ...]
    all_zeros: Array
    sign: int
    compared: Comparison | None
    problem: str = ""
    dt: float = 1.0
    combination: str = ""
    """The name of a further output of the time responses: the sum of outputs that has an inverse response."""

    @property
    def comparison(self) -> Comparison:
        if self.compared is None:
            raise LowRankError(self.problem)
        return self.compared

    @property
    def scalar(self) -> bool:
        return len(self.outputs) == len(self.inputs) == 1

    @property
    def wide(self) -> bool:
        """Whether Q also mixes several noises into fewer channels, and so has no determinant."""
        return len(self.outputs) < len(self.inputs)

    @property
    def degree(self) -> int:
        """The number of outside zeros and samples of delay, less unstable poles and samples ahead."""
        return sum(zero.factor.degree for zero in self.zeros if zero.factor)

    @property
    def has_factors(self) -> bool:
        return any(zero.factor for zero in self.zeros)


def _factored(model: Model, name: str, zeros: tuple[NotableZero, ...]) -> tuple[int, Comparison]:
    parts, inner = tuple(zero.factor for zero in zeros if zero.factor), factors(model, name)[1]
    sign = 1.0
    if inner.shape[0] == inner.shape[1]:
        sign = np.linalg.det(inner.at(1.0).real) * np.prod([factor.at_one for factor in parts])
    return -1 if sign < 0 else 1, compare(model, name, parts, _combination(model, name, zeros))


def _combination(model: Model, name: str, zeros: tuple[NotableZero, ...]) -> Array | None:
    """The weights of the outputs in which a plant's slowest inverse response shows, if it takes several."""
    real = [z for z in zeros if z.kind == "outside" and z.weights and not z.like_delay and not z.is_pole]
    slowest = min(
        (z for z in real if z.value and z.value.real > 1), key=lambda z: abs(z.value or 0), default=None
    )
    if name not in PLANTS or slowest is None or np.count_nonzero(slowest.weights) < 2:
        return None
    weights = dict(zip(slowest.channels, slowest.weights, strict=True))
    return np.array([weights.get(output, 0.0) for output in model.labels(name)[0]])


def _note(model: Model, zero: NotableZero) -> str:
    """What a zero is and, if it is a plant's and sure, what it means for a controller."""
    text = describe_zero(model_facts(model), zero)
    sure = zero.kind == "outside" and not zero.like_delay and not zero.is_pole
    if zero.value is None or zero.block not in PLANTS or not sure:
        return text
    if made_by_sampling(zero.value):
        return f"{text} It is of the kind that sampling makes, and gives no inverse response."
    return f"{text} {plant.in_brief(RightHalfPlaneZero(zero.value, model.dt))}"


def factorise(model: Model, name: str, zeros: tuple[NotableZero, ...]) -> Factorisation:
    """Factorise a block, given its notable ``zeros``."""
    sign, comparison, problem = 0, None, ""
    try:
        sign, comparison = _factored(model, name, zeros)
    except LowRankError as error:
        problem = str(error)
    except np.linalg.LinAlgError as error:
        problem = f"{written(name)} cannot be compared with {factor_name('G', name)} ({error})."
    (outputs, inputs), weights = model.labels(name), _combination(model, name, zeros)
    return Factorisation(
        name,
        tuple(outputs),
        tuple(inputs),
        zeros,
        tuple(_note(model, zero) for zero in zeros),
        model.roots(name).zeros,
        sign,
        comparison,
        problem,
        model.dt,
        "" if weights is None else plant.combination(weights.tolist(), outputs) or "the zero's direction",
    )


def factorise_loop(model: Model, name: str) -> Factorisation:
    """F_plus or K, which may fail to be computed at all."""
    try:
        return factorise(model, name, notable_zeros(model, name, silent))
    except LowRankError as error:
        return Factorisation(name, *model.labels(name), (), (), np.zeros(0), 0, None, str(error))
