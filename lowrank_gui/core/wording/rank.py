"""The sentence of the rank evidence, and the one-line summary of an identification."""

from typing import NamedTuple

from lowrank_gui.core.wording.numbers import counted, listed

FULL = "Full rank: no combination of the channels follows from the others."


class Gap(NamedTuple):
    """The gap after eigenvalue ``rank``. ``rest`` is the share of the variance below it."""

    rank: int
    decibels: float
    rest: float

    def __str__(self) -> str:
        return (
            f"rank {self.rank}: a gap of {self.decibels:.0f} dB follows eigenvalue {self.rank}, "
            f"and the rest hold {100.0 * self.rest:.2g} % of the variance"
        )


def relations(rank: int, exact_rank: int, channels: int, lower: Gap | None) -> str:
    held = f"rank {rank}: {counted(channels - rank, 'relation')} between the channels"
    also = f" It is also nearly {lower}." if lower else ""
    if rank == exact_rank:
        return f"Exactly {held}, to round-off.{also}"
    exactly = f" ({channels - exact_rank} of them exact)" if exact_rank < channels else ""
    return f"Nearly {held}, to within the rounding of the values{exactly}.{also}"


def near(gap: Gap, white: bool = False, weak: bool = False) -> str:
    text = f"Nearly {gap}." + " White sensor noise would explain them." * white
    return text + " The last source is weak: compare with fewer." * weak


def few_sources(shares: dict[int, float]) -> str:
    held = ", ".join(f"{100.0 * share:.2f} % with {count}" for count, share in shares.items())
    return f"No sharp gap, but a few sources carry most of the variance: {held}."


def coherent(nearest: Gap) -> str:
    return f"Coherent, but with no clear rank deficiency. The nearest is {nearest}."


def short_record(text: str, samples: int, channels: int) -> str:
    return f"{text} But {samples} samples of {channels} channels show only simple relations."


def full_rank_summary(channels: int, suggested: bool) -> str:
    if channels == 1:
        return "One channel: W is its ordinary innovation model, and there is no H"
    found = "no clear rank deficiency" if suggested else "as chosen"
    return f"Full rank, {channels} of {channels}: {found} · W is minimum phase, and there is no H"


def summary(
    y1: list[str], channels: int, exact: bool, suggested: bool, clear: bool, phases: list[str]
) -> str:
    """``suggested`` says that the data suggest this rank, and ``phases`` are the verdicts to quote."""
    relation = "exact relation" if exact else "approximate relation"
    if not exact and not (clear and suggested):
        relation = "no clear gap" if suggested else "as chosen, approximate"
    return " · ".join([f"Rank {len(y1)} of {channels}, {relation}", f"y1 = {listed(y1)}", *phases])
