"""A continuous-time equivalent as text, and why a block has none, or only an approximate one."""

import re
from collections.abc import Sequence

from lowrank_gui.core.wording.numbers import counted, listing, root_text

Factors = tuple[tuple[float, ...], ...]
FORM_DIGITS = 5
_NONE = "There is no continuous-time equivalent"


def not_causal(advance: int) -> str:
    return f"{_NONE}: the block is not causal. It answers {counted(advance, 'sample')} before its input."


def no_equivalent(poles: Sequence[complex], error: float, matrix: bool) -> str:
    """``poles`` are those at the origin or on the negative real axis."""
    if negative := [z for z in poles if z]:
        return (
            f"{_NONE}: {_poles_at(negative)} the response change sign at every sample, and sampling takes "
            f"no real pole there. Leaving that out would change the gain by {100 * error:.0f} % of its peak. "
            "A lower order or faster sampling may avoid it."
        )
    cause = (
        "part of the response ends after a few samples (poles at z = 0), as an echo or a moving average does"
        if poles
        else "its poles crowd around z = 0, where the logarithm is lost in round-off"
    )
    advice = " If the entries differ in dead time, each may have an equivalent of its own." if matrix else ""
    return f"{_NONE}: {cause}.{advice}"


def approximated(poles: Sequence[complex], error: float) -> str:
    places = listing(dict.fromkeys(root_text(z) if z else "0" for z in poles))
    subject = f"The pole at z = {places} has" if len(poles) == 1 else f"The poles at z = {places} have"
    return (
        f"{subject} no continuous-time equivalent, and only the static gain is kept. "
        f"That changes the response by {100 * error:.2g} % of its peak at most."
    )


def _poles_at(poles: Sequence[complex]) -> str:
    places = listing(root_text(z) for z in poles)
    return f"the pole at z = {places} makes" if len(poles) == 1 else f"the poles at z = {places} make"


def form_text(gain: float, zeros: Factors, poles: Factors, dead_time: float, exact: bool) -> str:
    """“2·(−3·s + 1)·exp(−1.5·s) / ((10·s + 1)·(2·s + 1))”, or the same in full and in MATLAB's signs."""

    def number(value: float) -> str:
        return repr(value) if exact else f"{value + 0.0:.{FORM_DIGITS}g}"

    def factor(terms: tuple[float, ...]) -> str:
        powers = ("*s^2", "*s", "")[-len(terms) :]
        text = " + ".join(number(term) + power for term, power in zip(terms, powers, strict=True) if term)
        return f"({text.replace('+ -', '- ')})" if terms[-1] else "s"

    delay = [f"exp({number(-dead_time)}*s)"] if dead_time else []
    above, below = "*".join([number(gain), *map(factor, zeros), *delay]), "*".join(map(factor, poles))
    text = above + (f" / ({below})" if len(poles) > 1 else f" / {below}" if poles else "")
    return text if exact else re.sub("(?<!e)-", "−", text).replace("*", "·").replace("^2", "²")
