"""Findings on the band that holds signal, and on dead times."""

from lowrank_gui.core.wording.findings import Kind


def frequency(value: float, dt: float) -> str:
    """Cycles per unit of time. A sample time of 1 is taken as unknown."""
    return f"{value:.3g} {'cycles per sample' if dt == 1.0 else 'Hz'}"


def frequency_range(low: float, high: float, dt: float) -> str:
    return f"from {low:.3g} to {frequency(high, dt)}" if low else f"below {frequency(high, dt)}"


class BandLimited(Kind):
    what: str
    where: str
    percent: float
    code = "band-limited"
    topic = "rank"
    level = "info"
    text = (
        "The {what} lies {where}, in {percent:.2g} % of the band, so the fit works there. The blocks keep "
        "the recording's sample time, and are uncertain above that."
    )
    advice = "Set the band to work elsewhere."


class BandChosen(Kind):
    where: str
    code = "band-chosen"
    topic = "rank"
    level = "info"
    text = "The fit works {where}, as chosen. The blocks keep the sample time, and hold only there."


class BandBridged(Kind):
    share: float
    code = "band-bridged"
    level = "info"
    text = (
        "To work in the band, short gaps were filled with straight lines ({share:.1%} of the values), which "
        "raises the noise levels a little."
    )
    advice = "Set the whole band to have every gap left out instead."


class DeadTime(Kind):
    lateness: list[str]
    code = "dead-time"
    topic = "orders"
    level = "info"
    text = "Dead time is held apart from the states: {lateness:list 4}. The blocks include it."


class ToneSignal(Kind):
    where: str
    share: float
    code = "tone-signal"
    topic = "rank"
    level = "info"
    text = (
        "A tone at {where} is the signal: with its harmonics it holds {percent} of the variance. H is "
        "known at those frequencies only, and W imitates the tone with a sharp resonance."
    )

    @property
    def percent(self) -> str:
        return "over 99.9 %" if self.share > 0.999 else f"{100 * self.share:.1f} %"


def tone_rank_text(planar: bool, share: float) -> str:
    if not planar:
        return f"One tone drives the channels, so one source holds {100 * share:.5g} % of their variance."
    return (
        f"The channels are phases of one tone, so they are constant combinations of two, which hold "
        f"{100 * share:.5g} % of the variance. Rank 1 fits too, with an H that shifts the phase."
    )
