"""The verdict on the phase of W1 or W2, in one line."""

from lowrank_gui.core.wording.numbers import counted, root_text

Roots = tuple[complex, ...]
NO_BLOCK = "There is no {name}: the data have full rank"


def phase_text(name: str, phase: str, outside: Roots, marginal: Roots, delays: int, like_delay: int) -> str:
    if phase == "minimum":
        return f"{name} is minimum phase"
    if phase == "undecided":
        if marginal:
            return f"{name} is marginal: {_listed(marginal)}, on the unit circle"
        return f"{name} is undecided: the data cannot rule out a zero outside the unit circle"
    reasons = []
    if delays:
        reasons.append(f"a delay of {counted(delays, 'sample')}")
    elif like_delay:
        reasons.append(f"a delay of {counted(like_delay, 'sample')}, as far as the data can tell")
        outside = outside[like_delay:]
    if outside:
        reasons.append(_listed(outside))
    return f"{name} is NOT minimum phase: {', and '.join(reasons)}"


def _listed(zeros: tuple[complex, ...]) -> str:
    shown = list(dict.fromkeys(root_text(z) for z in zeros))
    if len(shown) > 2:
        return f"{len(zeros)} zeros, out to |z| = {abs(zeros[0]):.3g}"
    return f"zero{'s' * (len(zeros) > 1)} at z = {' and '.join(shown)}"
