"""The table of estimators. Everything that offers, checks or runs one reads it. It does not load scipy."""

from dataclasses import dataclass

from lowrank_gui.core.errors import LowRankError


@dataclass(frozen=True)
class EstimatorEntry:
    """What the rest of the program needs to know of an estimator of W."""

    module: str
    """Defines ``estimate(problem, rank, settings, brief) -> Estimate``, and is imported on first use."""
    description: str
    ignores: tuple[str, ...] = ()
    """The settings that do not affect it, so that changing them keeps its cached result."""
    refines: bool = True
    """Whether an inexact estimate is refined by likelihood unless the settings say otherwise."""
    inputs_by_channel: bool = False
    """Whether F_u is fitted to each channel separately."""
    biased_by_noise: bool = False
    """Whether sensor noise in y1 biases H until the estimate is refined."""


ESTIMATORS = {
    "joint": EstimatorEntry(
        "lowrank_gui.core.estimators.subspace.estimator", "subspace", ignores=("y1", "h_orders", "g_orders")
    ),
    "two-step": EstimatorEntry(
        "lowrank_gui.core.estimators.two_step.estimator",
        "H by least squares, then G1",
        ignores=("order",),
        refines=False,
        inputs_by_channel=True,
        biased_by_noise=True,
    ),
}


def estimator_named(method: object) -> EstimatorEntry:
    """The table's entry. An unknown name is an error that lists the known ones."""
    if not isinstance(method, str) or method not in ESTIMATORS:
        raise LowRankError(f"method must be {' or '.join(map(repr, ESTIMATORS))}, not {method!r}.", "orders")
    return ESTIMATORS[method]
