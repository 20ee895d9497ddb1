"""The sentences for events and sources."""

from collections.abc import Sequence
from typing import Literal

from lowrank_gui.core.wording.numbers import counted, listed

Blame = Literal["one", "one-of", "together", "too-few-relations", "system", "unexamined"]
"""One channel explains an event; any one of several does; a few do together; there is only one relation,
so any channel might; no few channels do; or the event is a lesser one of many, and was not examined."""


def event_text(blame: Blame, names: Sequence[str]) -> str:
    """Who is suspected, and why."""
    some = listed(names, 6)
    return {
        "one": f"{some} is suspected: the other channels agree without it.",
        "one-of": f"One of {some} is suspected. The relations cannot tell which.",
        "together": f"{some} are suspected: no single channel explains it.",
        "too-few-relations": f"The relations are too few to tell which of {some} it is.",
        "system": "No few channels explain it: the system may have changed, or a new source acts.",
        "unexamined": "Not examined, since there are many greater events.",
    }[blame]


def watch_summary(events: int, false_alarms: float) -> str:
    """The count of events, with the rate that the limit was set for."""
    found = counted(events, "event") if events else "No event"
    return f"{found}. The limit is set for a false alarm in {100 * false_alarms:g} % of healthy records."


def source_convention(leading: Sequence[str]) -> str:
    """How the sources' rotation is fixed. ``leading`` are the channels that fix it."""
    if len(leading) == 1:
        return f"The source is white with unit variance. A positive value raises {leading[0]} at once."
    return (
        "Any rotation of the sources fits as well. Here they are white with unit variance, and in the "
        f"order of {listed(leading, 6)}: each is what is new in its channel beyond the sources before it."
    )


def drift_summary(sides: Sequence[float], outwards: bool | None) -> str:
    """``sides`` is 1, −1 or 0 for each window: outside, inside, or unsure. ``outwards`` is for a crossing."""
    if outwards is not None:
        way = "from inside to outside" if outwards else "from outside to inside"
        return f"The zero crosses the unit circle {way}, in the shaded stretch."
    outside, inside = sides.count(1), sides.count(-1)
    if len(sides) in (outside, inside):
        return f"The zero stays {'outside' if outside else 'inside'} the unit circle in every window."
    return (
        f"No crossing is established. Of {len(sides)} windows, the zero is surely inside the unit circle in "
        f"{inside} and surely outside in {outside}. A longer window narrows the band."
    )
