"""Findings on panels and on identities."""

from lowrank_gui.core.wording.findings import Kind


class Identities(Kind):
    count: int
    equations: str
    channels: tuple[int, ...]
    code = "identities"
    topic = "rank"
    level = "info"
    text = "Set apart as copied or derived, {count:count channel}: {equations}."


class ColouredPanel(Kind):
    count: int
    correlation: float
    code = "coloured-panel"
    topic = "orders"
    level = "info"
    text = (
        "The own noise of {count:count channel} is coloured, with a typical correlation of {correlation:.2f} "
        "from one sample to the next. It is fitted as white, which leaves W right when channels are many. "
        "The bands of W allow for it, and those of rebuilt signals and forecasts do not."
    )


class CorrelatedNoise(Kind):
    ratio: float
    code = "correlated-noise"
    topic = "orders"
    text = (
        "What the sources leave is not each channel's own: one mixture of it is {ratio:.2g} times as strong "
        "as chance would give. The confidence bands are widened, and are approximate."
    )
    advice = "Compare a higher rank."
    caution = "the channels share more than these sources"


class FullRankPanel(Kind):
    sources: int
    coloured: int
    code = "full-rank-panel"
    topic = "orders"
    level = "info"
    text = (
        "With so many channels, W at full rank is built from a factor model of {sources:count source}. Its "
        "order is that of the factors, and noise that is coloured adds states, here in "
        "{coloured:count channel}. Its uncertainty is not known."
    )


class MoreChannelsThanSamples(Kind):
    width: int
    samples: int
    code = "more-channels-than-samples"
    level = "info"
    text = (
        "There are more channels ({width:,}) than samples ({samples:,}), so only strong sources can be seen."
    )
    advice = "If the channels are in the rows, transpose the table."
