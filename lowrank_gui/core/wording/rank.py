"""The sentence of the rank evidence, and the one-line summary of an identification."""

from typing import NamedTuple

from lowrank_gui.core.wording.numbers import counted

ONE_CHANNEL = "Full rank: one channel has one source."
UNRELATED = "Full rank: the channels show no relation, so each has its own source."
QUICK_TABLE = "These models are large, so they are quick estimates, not refined."

_REMAINDERS = {
    "white": "White sensor noise explains the rest.",
    "coloured": "Coloured noise on each channel explains the rest.",
    "unexplained": "The rest is not plain sensor noise.",
}


class Grounds(NamedTuple):
    """A rank's gap to the next source, the mean share of a channel that it explains, and what it leaves."""

    rank: int
    decibels: float
    share: float
    noise: str

    def __str__(self) -> str:
        gap = f"; the next source is {self.decibels:.0f} dB weaker" * (self.decibels >= 3.0)
        return f"explains {share_text(self.share)} of the average channel{gap}"


def share_text(share: float) -> str:
    """A percentage, with the decimals that tell it from 100."""
    left = 100.0 * (1.0 - share)
    if left <= 0.0:
        return "100 %"
    if left < 0.005:
        return "over 99.99 %"
    return f"{100.0 * share:.{0 if left >= 10.0 else 1 if left >= 0.5 else 2}f} %"


def relations(rank: int, exact_rank: int, channels: int, lower: tuple[int, float] | None) -> str:
    """``lower`` is a rank that a gap of so many decibels supports too."""
    held = f"rank {rank}: {counted(channels - rank, 'relation')} between the channels"
    also = (
        f" It is also nearly rank {lower[0]}: the next source is {lower[1]:.0f} dB weaker." if lower else ""
    )
    if rank == exact_rank:
        return f"Exactly {held}, to round-off.{also}"
    exactly = f" ({channels - exact_rank} of them exact)" if exact_rank < channels else ""
    return f"Nearly {held}, to within the rounding of the values{exactly}.{also}"


def near(rank: int, grounds: Grounds, channels: int, clear: bool, rival: int | None, own: int) -> str:
    """``own`` of the sources each drive one channel that is unrelated to the others."""
    lead = f"Nearly rank {rank}, which" if clear or rival else f"No sharp gap, but rank {rank}"
    text = f"{lead} {grounds}. {_REMAINDERS[grounds.noise]}"
    if own:
        text += f" {counted(own, 'channel')} {'is' if own == 1 else 'are'} unrelated to the others."
    if rival:
        text += f" {'Full rank' if rival == channels else f'Rank {rival}'} fits about as well."
    return text


def full(nearest: Grounds, clear: bool, tied: bool) -> str:
    if tied:
        return f"Full rank, but rank {nearest.rank} with sensor noise fits about as well. It {nearest}."
    lead = "Full rank: every source counts" if clear else "Coherent, but with no clear rank deficiency"
    return f"{lead}. The nearest is rank {nearest.rank}, which {nearest}."


def against_bic(rank: int, least: int) -> str:
    """Why the suggested rank is not that of the least BIC. Empty if it is."""
    if least > rank:
        return (
            f"BIC alone would take rank {least}, but what that adds is too small or too uncertain to count."
        )
    return f"BIC alone would take rank {least}, but a further source is significant." * (least < rank)


def short_record(text: str, samples: int, channels: int) -> str:
    return f"{text} But {samples} samples of {channels} channels show only simple relations."


def full_rank_summary(channels: int, suggested: bool) -> str:
    if channels == 1:
        return "One channel: W is its ordinary innovation model, and there is no H"
    found = "no clear rank deficiency" if suggested else "as chosen"
    return f"Full rank, {channels} of {channels}: {found} · W is minimum phase, and there is no H"


def summary(rank: int, channels: int, exact: bool, suggested: bool, clear: bool, phases: list[str]) -> str:
    """``suggested`` says that the data suggest this rank, and ``phases`` are the verdicts to quote."""
    relation = "exact relation" if exact else "approximate relation"
    if not exact and not (clear and suggested):
        relation = "no clear gap" if suggested else "as chosen, approximate"
    return " · ".join([f"Rank {rank} of {channels}, {relation}", *phases])
