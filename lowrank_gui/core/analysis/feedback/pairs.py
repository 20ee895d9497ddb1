"""The pairs (F, K) with y1 = F y2 + K e that all give one W, so that no data can tell them apart."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.analysis.feedback.youla import Youla, loop_poles
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.convert import as_system, to_control
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.reduction import minimal
from lowrank_gui.core.lti.system import System, beside
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import CIRCLE_MARGIN

NON_CAUSAL = (
    "H is not causal: y2 responds to e sooner than y1 does, so y2 = H y1 needs future values of y1. "
    "Such a loop cannot be run, so it has no internal stability and no family of equivalent pairs. "
    "The canonical pair still holds as a predictor. Choose a y1 without the delay to get a loop."
)


@dataclass(frozen=True, eq=False, repr=False)
class FeedbackPair:
    """One feedback model of ``model``. ``F``, ``K`` and ``S`` are python-control systems.

    ``loop_poles`` are those of the closed loop of F and H. They, and ``S``, are None if H is not causal.
    """

    model: Model
    forward: System
    noise: System
    parameter: System | None
    loop_poles: Array | None

    @property
    def F(self) -> Any:
        return self._control(self.forward, "F_plus")

    @property
    def K(self) -> Any:
        return self._control(self.noise, "K")

    @property
    def S(self) -> Any:
        return self.parameter and self._control(self.parameter, "F_plus")

    @property
    def internally_stable(self) -> bool:
        return self.loop_poles is not None and bool(np.all(np.abs(self.loop_poles) < 1.0 - CIRCLE_MARGIN))

    def closed_loop(self, omega: ArrayLike) -> Array:
        """(I − F H)⁻¹ K at ``omega`` in rad/sample, as frequencies × m × m. It equals W1."""
        if self.loop_poles is None:
            raise LowRankError(NON_CAUSAL, "partition", "non-causal")
        loop = self.forward.response(omega) @ _relation(self.model).response(omega)
        return np.linalg.solve(np.eye(self.model.rank) - loop, self.noise.response(omega))

    def _control(self, system: System, like: str) -> Any:
        outputs, inputs = self.model.labels(like)
        return to_control(system, self.model.dt, inputs, outputs)

    def __repr__(self) -> str:
        stable = "internally stable" if self.internally_stable else "not internally stable"
        return f"<FeedbackPair: F of order {self.forward.order}, K of order {self.noise.order}, {stable}>"


def feedback_pair(model: Model, S: Any = None, *, F: Any = None) -> FeedbackPair:
    """The pair (F, K = W1 − F W2) for a parameter S, or for a given F, or else the canonical pair.

    S and F are m × p: python-control systems, or constants. Every stable S gives an internally stable
    loop, and every such loop comes from one. The canonical F is z⁻¹ F_plus.
    """
    relation = _relation(model)
    if S is not None and F is not None:
        raise LowRankError("Give S or F, not both: each fixes the other.", "model")
    if relation.advance and S is not None:
        raise LowRankError(NON_CAUSAL, "partition", "non-causal")
    # Standardised channels let one tolerance decide which poles and zeros cancel.
    level, gains = model.derivation.level, model.derivation.gains
    first, second = gains[list(model.y1)], gains[list(model.y2)]
    relation = relation.scaled(1 / second, first)
    youla = None if relation.advance else model.remember("youla", lambda: Youla(relation))
    parameter, noise = None, None
    if youla and S is not None:
        parameter = minimal(_checked(S, "S", model).scaled(1 / first, second), scale=1.0)
        forward = youla.forward(parameter)
    else:
        if F is None:
            F, noise = System.delay(model.rank) @ _block(model, "F_plus"), _block(model, "K")
        forward = minimal(_checked(F, "F", model).scaled(1 / first, second), scale=1.0)
        parameter = youla.parameter(forward) if youla else None
    if noise is None:
        mix = beside([System.gain(np.eye(model.rank)), -forward])
        noise = minimal(mix @ level.rows(model.y1 + model.y2), scale=1.0).scaled(first)
    return FeedbackPair(
        model,
        forward.scaled(first, 1 / second),
        noise,
        parameter and parameter.scaled(first, 1 / second),
        loop_poles(forward, relation) if youla else None,
    )


def example1_forward(number: int) -> System:
    """F1, F2 or F3 of the paper's Example 1. F3 has −0.05 where the paper misprints −0.5."""
    third = np.convolve([0.0, 0.2, 0.25, -0.05], [1.0, 0.1])
    return from_polynomials(([0.0, -0.4], [0.0, 0.4], third)[number - 1], [1.0, 0.5])


def _block(model: Model, name: str) -> System:
    if (system := model.block(name)) is None:
        raise LowRankError("The model has full rank, so there is no y2 and no feedback loop.", "rank")
    return system


def _relation(model: Model) -> System:
    return _block(model, "H")


def _checked(given: Any, name: str, model: Model) -> System:
    shape = len(model.y1), len(model.y2)
    if isinstance(given, int | float | list | tuple | np.ndarray):
        given = System.gain(np.full(shape, given) if np.ndim(given) == 0 else given)
    system = as_system(given, name)
    if system.shape != shape:
        raise LowRankError(
            f"{name} must be {shape[0]} × {shape[1]} (y1 by y2), not {system.shape[0]} × {system.shape[1]}.",
            "model",
        )
    if system.advance or not all(
        np.isfinite(part).all() for part in (system.A, system.B, system.C, system.D)
    ):
        raise LowRankError(f"{name} must be causal, with finite coefficients.", "model")
    return system
