"""The three ways in which a model can produce an output, in the words that every figure is labelled with."""

from typing import Literal, NamedTuple

Kind = Literal["rebuilt", "predicted", "simulated"]


class Wording(NamedTuple):
    label: str
    short: str
    meaning: str


KINDS: dict[Kind, Wording] = {
    "rebuilt": Wording(
        "y2 rebuilt from y1",
        "y2 from y1",
        "y1 is run through H. No measured y2 is used, so this tests the low-rank relation itself.",
    ),
    "predicted": Wording(
        "one-step prediction",
        "One-step",
        "Each sample is predicted from the measured past of all channels. Smooth data "
        "score high with any model.",
    ),
    "simulated": Wording(
        "simulated from the input",
        "From input",
        "The input is run through Fᵤ. No measured output is used, so the disturbance counts as error.",
    ),
}

WHITE_ABOVE = 0.01
"""A prediction error counts as white where the p-value of its test is above this."""
