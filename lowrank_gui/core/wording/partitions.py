"""Why a choice of y1 is refused, or what it makes of H."""

from lowrank_gui.core.wording.numbers import counted, listed

NO_RELATION = "Every channel is in y1, so there is no H."
NON_CAUSAL = "H is not causal: y1 lags behind y2, so H needs future samples."
MARGINAL = "H is marginal: it has a pole on the unit circle."
POORLY_CONDITIONED = "It is poorly conditioned: H magnifies small errors in y1."
JUDGED = {
    "undecided": "Whether H is stable is undecided: the data cannot place all its poles inside the circle.",
    "spare": "H is stable and causal. Its poles outside the circle cancel, and the data do not need them.",
    "delay": "H is not causal, as far as the data can tell: y1 lags behind y2.",
}
"""For the partition in use, where the verdict says more than the estimate's poles."""


def out_of_range(y1: tuple[int, ...], channels: int) -> str:
    return f"y1 takes column indexes from 0 to {channels - 1}, not {y1}."


def constant(names: list[str]) -> str:
    return f"y1 cannot hold a constant channel: {listed(names)}."


def wrong_size(size: int, rank: int) -> str:
    return f"At rank {rank}, y1 needs {counted(rank, 'channel')}, not {size}."


def dependent(names: list[str]) -> str:
    return (
        f"{listed(names)} cannot be y1: one of them follows from the others, so together they miss a noise "
        "source. Swap one for a channel of y2."
    )


def equivalent_choices(names: list[str], exact: bool) -> str:
    """``names`` has the channels of each other choice."""
    which = (
        f"y1 = {names[0]} is"
        if len(names) == 1
        else f"{len(names)} other choices below, such as {names[0]}, are"
    )
    return (
        f"{which} equivalent{'' if exact else ' in this estimate'}: with a stable, causal H, each y1 follows "
        "from the other's past and present."
    )


def stability(stable: bool, radius: float, exact: bool) -> str:
    estimated = "" if exact else " in this estimate"
    if stable:
        return f"H is stable and causal{estimated}."
    return f"H is unstable{estimated}, with a pole at |z| = {radius:.3g}."
