"""Why a block of the diagram has its marks of stability and phase."""

from lowrank_gui.core.wording.numbers import counted, some

ZERO_BLOCK = "It is zero: nothing passes through it."
NOT_INTERNALLY_STABLE = "The loop then describes the data, but is not internally stable: it cannot be run."


def zeros_reason(outside: int, doubtful: int, marginal: int, delays: int, possible: int = 0) -> str:
    facts = [
        f"{some(outside, 'zero')} outside the unit circle" if outside else "",
        f"a delay of {counted(delays, 'sample')}" if delays else "",
        f"{some(doubtful, 'zero')} that the data cannot place on either side" if doubtful else "",
        f"{some(marginal, 'marginal zero')}, on the circle" if marginal else "",
    ]
    reason = "; ".join(filter(None, facts)) or "no zero outside the unit circle and no delay"
    doubt = " in the estimate, but the data cannot rule out a zero outside" if possible else ""
    return f"It has {reason}{doubt}."


def relation_reason(stability: str, outside: int, causal: bool, phase_from_w2: bool) -> str:
    reason = {
        "stable": "Its poles are the zeros of W1, and none is outside the unit circle.",
        "unstable": f"It has {some(outside, 'pole')} outside the unit circle, from the zeros of W1.",
        "undecided": "The data cannot tell whether all its poles are inside the unit circle.",
        "marginal": "It has a pole on the unit circle, from a marginal zero of W1.",
    }[stability]
    reason += "" if causal else " It looks ahead, to undo the delay of W1."
    return reason + " Its zeros and its delay are those of W2." * phase_from_w2


def mark_text(name: str, stability: str, phase: str, reason: str) -> str:
    if phase == "undecided":
        return f"Whether {name} is minimum phase is undecided. {reason}"
    claim = "minimum phase" if phase == "minimum" else "not minimum phase"
    text = f"{name} is {'unstable, and so ' * (stability == 'unstable')}{claim}. {reason}"
    if name == "F_u" and phase == "non-minimum":
        text += " So no stable, causal filter recovers u from its response. That has no bearing on W."
    return text


def loop_text(marks: list[str]) -> str:
    return " ".join([*marks, "The loop's blocks need not be minimum phase."]) if marks else ""
