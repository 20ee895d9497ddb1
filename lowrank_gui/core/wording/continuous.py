"""Why a block has no continuous-time equivalent, or only an approximate one."""

from collections.abc import Sequence

from lowrank_gui.core.wording.numbers import counted, listing, root_text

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
