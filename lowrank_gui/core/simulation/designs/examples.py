"""The three examples of the paper, a multivariable one and three physical ones, with their true systems."""

from collections.abc import Callable
from dataclasses import dataclass

from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.plants import factor_panel, four_tanks, shear_frame


@dataclass(frozen=True)
class Example:
    """``design.simulate()`` gives the data, and ``design.model()`` the true system."""

    title: str
    summary: str
    design: Design


@dataclass(frozen=True)
class Knob:
    """A physical setting that a slider moves in ``step``s. ``build`` makes the design for a value.

    ``reading`` is the format in which a value is shown.
    """

    title: str
    reading: str
    meaning: str
    low: float
    high: float
    step: float
    build: Callable[[float], Design]


KNOBS = {
    "valve": Knob(
        "Valves",
        "{:.0%} to the lower tanks",
        "The share of each pump's flow that goes to its own lower tank",
        0.2,
        0.8,
        0.01,
        four_tanks,
    )
}


def with_knob(design: Design, value: float) -> Design:
    """The design with its knob at ``value``. The experiment stays as it is."""
    assert design.knob is not None
    built = KNOBS[design.knob.name].build(value)
    return design.replace(W=built.W, knob=built.knob)


_RESONANCE = (1, -1.2, 0.61)
_EXAMPLE3_ZEROS = (1, 0.1, 0.4)

EXAMPLES: dict[str, Example] = {
    "example1": Example(
        "Example 1: both blocks minimum phase",
        "Two third-order channels driven by one noise, tied by a stable first-order H.",
        Design.from_coefficients(
            [[([1], [1, -0.2, -0.25, 0.05])], [([1], [1, -0.6, 0.03, 0.01])]], name="Example 1"
        ),
    ),
    "example2": Example(
        "Example 2: a hidden inner factor",
        "W1 has a zero at −2 that y1 alone cannot show. The unstable H gives it away.",
        Design.from_coefficients([[([1, 2], [1, -0.2])], [([1, -2], [1, -0.2])]], name="Example 2"),
    ),
    "example3": Example(
        "Example 3: a measured input",
        "Two channels answer a measured input u and share one disturbance.",
        Design.from_coefficients(
            [[(_EXAMPLE3_ZEROS, [1, 0.3, 0.4])], [(_EXAMPLE3_ZEROS, [1, -0.2, 0.1])]],
            F_u=[[([0, 0.3, 0.7, 0.3], [1])], [([0, 0.15, 0.9, -0.5], [1])]],
            input_variance=2.0,
            name="Example 3",
        ),
    ),
    "multivariable": Example(
        "Multivariable: a zero in no entry",
        "Three channels of rank 2. W1 is built from minimum-phase entries, yet has a zero at 2.",
        Design.from_coefficients(
            [
                [([1, -0.25], _RESONANCE), ([0.5, 0.4], [1, 0.4])],
                [([1, 0.5], _RESONANCE), ([1], [1, 0.4])],
                [([0.5, -0.3], _RESONANCE), ([-1, 0.5], [1, 0.4])],
            ],
            samples=2000,
            name="Multivariable example",
        ),
    ),
    "tanks": Example(
        "Four tanks: a valve moves a zero",
        "Two pumps and two levels. On the design bench, a slider carries a zero across the circle.",
        four_tanks(),
    ),
    "structure": Example(
        "A vibrating structure",
        "Five floors shaken by two machines that nobody measures, with five lightly damped modes.",
        shear_frame(),
    ),
    "panel": Example(
        "A factor panel",
        "Forty short series share three sources, and a quarter of their variance is noise.",
        factor_panel(),
    ),
}
