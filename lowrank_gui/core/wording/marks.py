"""Why a block of the diagram has its marks of stability and phase."""

from lowrank_gui.core.wording.numbers import counted, some
from lowrank_gui.core.wording.phase import Verdict
from lowrank_gui.core.wording.symbols import written

ZERO_BLOCK = "It is zero: nothing passes through it."
TOO_LARGE = "It would need a state for each sample of dead time, and is not computed."
NOT_INTERNALLY_STABLE = "The loop then describes the data, but is not internally stable: it cannot be run."


def zeros_reason(verdict: Verdict) -> str:
    doubtful = len(verdict.doubtful) - len(verdict.unneeded)
    facts = [
        f"{some(len(verdict.zeros), 'zero')} outside the unit circle" if verdict.zeros else "",
        f"a delay of {counted(verdict.delay, 'sample')}" if verdict.delay else "",
        f"{some(len(verdict.unneeded), 'outside zero')} that held-out data do not need"
        * bool(verdict.unneeded),
        f"{some(doubtful, 'zero')} that the data cannot place on either side, or rule out"
        if doubtful
        else "",
        f"{some(len(verdict.marginal), 'marginal zero')}, on the circle" if verdict.marginal else "",
    ]
    return f"It has {'; '.join(filter(None, facts)) or 'no zero outside the unit circle and no delay'}."


def relation_reason(stability: str, outside: int, causal: bool, phase_from_w2: bool) -> str:
    reason = {
        "stable": "Its poles are the zeros of W1, and none that counts is outside the unit circle.",
        "unstable": f"It has {some(outside, 'pole')} outside the unit circle, from the zeros of W1.",
        "undecided": "The data cannot tell whether all its poles are inside the unit circle.",
        "marginal": "It has a pole on the unit circle, from a marginal zero of W1.",
    }[stability]
    reason += "" if causal else " It looks ahead, to undo the delay of W1."
    return reason + " Its zeros and its delay are those of W2." * phase_from_w2


def mark_text(name: str, stability: str, phase: str, reason: str) -> str:
    if phase == "undecided":
        return f"Whether {written(name)} is minimum phase is undecided. {reason}"
    claim = "minimum phase" if phase == "minimum" else "not minimum phase"
    return f"{written(name)} is {'unstable, and so ' * (stability == 'unstable')}{claim}. {reason}"


def loop_text(marks: list[str]) -> str:
    return " ".join([*marks, "The loop's blocks need not be minimum phase."]) if marks else ""
