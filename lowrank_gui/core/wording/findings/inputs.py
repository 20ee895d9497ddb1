"""Findings on measured inputs and the response to them."""

from lowrank_gui.core.wording.findings import Kind


class PoorExcitation(Kind):
    name: str
    share: float
    code = "poor-excitation"
    text = (
        "{name} has most of its power in {share:.0%} of the frequency range, so Fᵤ is poorly known elsewhere."
    )
    advice = "Use a richer input, such as noise or a random binary sequence, or decimate the record."
    caution = "an input is poorly exciting"


class ConstantInput(Kind):
    name: str
    code = "poor-excitation"
    text = "The input {name} is constant, so its effect cannot be identified: its column of Fᵤ is zero."
    advice = "Mark it as unused."
    caution = "an input is poorly exciting"


class DependentInputs(Kind):
    code = "dependent-inputs"
    text = "The inputs are (nearly) filtered copies of one another, so Fᵤ cannot tell their effects apart."
    advice = "Leave one out, or excite them independently."
    caution = "the inputs are nearly dependent"


class InputFeedback(Kind):
    name: str
    share: float
    code = "feedback"
    text = (
        "Past outputs predict {share:.0%} of what is new in {name}: a sign of feedback. The model assumes "
        "that the input does not depend on the outputs, so Fᵤ and W may be biased."
    )
    advice = "Record in open loop, use the loop's reference as the input, or mark this channel as an output."
    caution = "an input seems to be under feedback"


class NoDisturbance(Kind):
    channels: tuple[int, ...]
    code = "no-disturbance"
    text = "The input explains an output to round-off. Fᵤ is exact there, and W says nothing about it."


class UnstableInput(Kind):
    code = "unstable-input"
    level = "info"
    text = (
        "The outputs are best predicted through an unstable or slightly non-causal response, as sharp "
        "anti-alias filters or a plant under feedback give. Fᵤ is the stable response with the least output "
        "error."
    )


class SlowInput(Kind):
    code = "slow-input"
    text = "Fᵤ has a pole that does not settle within the record, so its gain near that pole is uncertain."
    advice = "Record for longer, or difference the data if the plant integrates."
    caution = "the response to the input is slow for this record"


class FewerStates(Kind):
    states: int
    others: int
    code = "fewer-states"
    topic = "orders"
    level = "info"
    text = (
        "Fᵤ has {states} states. A common denominator has a lower criterion, but repeats its poles and takes "
        "{others} states for much the same fit."
    )


class TwoStageInput(Kind):
    code = "two-stage-input"
    topic = "orders"
    level = "info"
    text = "The paper's two stages leave the error of Fᵤ in the disturbance, so H is only approximate."
    advice = "The joint estimator keeps an exact relation exact."
