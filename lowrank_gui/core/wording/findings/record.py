"""Findings on the values of a record."""

from lowrank_gui.core.wording.findings import Kind


class Trimmed(Kind):
    used: int
    samples: int
    names: list[str]
    channels: tuple[int, ...]
    code = "trimmed"
    text = (
        "Only {used:,} of these {samples:,} samples are used, because values are missing (NaN) at the ends "
        "of {names:list}."
    )
    advice = "Leave those channels out to use more."
    caution = None


class Constant(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "constant"
    level = "info"
    text = "Set aside as constant: {names:list}."


class ZeroGaps(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "zero-gaps"
    text = "The values of {names:list 3} jump to exactly 0, which may stand for gaps."
    advice = "If so, mark 0 as missing."
    caution = "some zeros look like missing values"


class Trend(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "trend"
    text = "A trend or slow drift dominates {names:list}: the level does not settle within the record."
    advice = "Remove the trend or take differences, on all channels alike."
    caution = "the record has a trend"


class StepTest(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "step-test"
    text = "This looks like a step test: other channels drift after the steps in {names:list}."
    advice = "Mark the stepped channels as inputs. The drift is the response, so it must stay in the data."
    caution = "the record looks like a step test whose inputs are not marked"


class UnexplainedDrift(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "unexplained-drift"
    text = (
        "The steps leave a slow drift in {names:list} unexplained, so the gains and the slowest time "
        "constant are less sure than the rest."
    )
    advice = "Keep the data as they are, since their slow part is the response. Longer steps would tell more."
    caution = "the steps leave a slow drift unexplained"


class Transient(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "transient"
    text = (
        "The power of {names:list} comes in transients, so the record is not stationary. H may still hold, "
        "but W and the confidence bands describe an average."
    )
    advice = "Choose an estimation range with steady excitation, or rely on H alone."
    caution = "the record is not stationary"


class Spikes(Kind):
    names: list[str]
    channels: tuple[int, ...]
    code = "spikes"
    text = (
        "Some values of {names:list} lie over 10 standard deviations from the mean, and weigh heavily on the "
        "fit."
    )
    advice = "Check for outliers or a missing-value code."
    caution = "the record has outliers"


class Tone(Kind):
    period: float
    names: list[str]
    channels: tuple[int, ...]
    code = "tone"
    text = (
        "A pure tone with a period of {period:.4g} samples stands out in {names:list}. No noise source makes "
        "one, so the model can only imitate it with a sharp resonance."
    )
    advice = "Remove it if it is hum, or record its source and mark that as an input."
    caution = "the record has a pure tone"


class LongDelay(Kind):
    delay: int
    reach: int
    names: list[str]
    channels: tuple[int, ...]
    code = "long-delay"
    text = "{names[1]} follows {names[0]} by {delay} samples, and the model can look back only {reach}."
    advice = "A channel has one dead time towards all others. Set the dead times, or take fewer channels."
    caution = "a dead time is beyond the model's reach"


class Oversampled(Kind):
    edge_percent: float
    exact: bool
    factor: int
    code = "oversampled"
    text = (
        "Above {edge_percent:.0f} % of the Nyquist frequency the signal is lost in {floor}. There the blocks "
        "are extrapolated, and so are the zeros that shape them."
    )
    advice = "Decimate by {factor}."
    caution = "the record is oversampled"

    @property
    def floor(self) -> str:
        return "round-off" if self.exact else "noise"
