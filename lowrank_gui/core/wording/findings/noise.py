"""Findings on the treatment of sensor noise, and on the uncertainty."""

from lowrank_gui.core.wording.findings import Kind


class Biased(Kind):
    code = "biased"
    topic = "orders"
    text = "The relation is not exact, and noise in y1 biases the least-squares estimate of H."
    advice = "Use the joint estimator, or switch on the refinement for sensor noise."
    caution = "noise in y1 biases this estimate"


class NoUncertainty(Kind):
    code = "no-uncertainty"
    topic = "orders"
    text = (
        "The uncertainty of this model is not known: it is too large, ill-conditioned or far from the data."
    )
    advice = "Try another order or fewer channels."
    caution = None


class ColouredNoise(Kind):
    code = "coloured-noise"
    topic = "orders"
    level = "info"
    text = (
        "What the relation leaves is not white, so each channel's noise is given the spectrum of that "
        "remainder. The noise levels and confidence bands are approximate."
    )


class NotRefined(Kind):
    code = "not-refined"
    topic = "orders"
    level = "info"
    text = "The model is too large to refine by likelihood, so this is the quick estimate."
    advice = "Use fewer channels or a lower order."


class Misfit(Kind):
    ratio: float
    code = "misfit"
    topic = "orders"
    text = (
        "Sensor noise does not explain all that the model leaves: the misfit is {ratio:.3g} times what "
        "chance would give. The confidence bands are widened to match, and are approximate."
    )
    advice = "Compare a higher order or rank."
    caution = "the model misses part of the spectrum"
