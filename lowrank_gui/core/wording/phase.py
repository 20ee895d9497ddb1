"""The verdict on the phase of a block, in one line."""

from typing import Protocol

from lowrank_gui.core.wording.numbers import counted, root_text

Roots = tuple[complex, ...]


class Verdict(Protocol):
    """What the sentences read of a ``PhaseVerdict``."""

    @property
    def phase(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def zeros(self) -> Roots: ...
    @property
    def unstable(self) -> Roots: ...
    @property
    def doubtful(self) -> Roots: ...
    @property
    def unneeded(self) -> Roots: ...
    @property
    def marginal(self) -> Roots: ...
    @property
    def like_delay(self) -> int: ...
    @property
    def delay(self) -> int: ...


def no_block(name: str, needs_input: bool) -> str:
    return f"There is no {name}: {'no channel is an input' if needs_input else 'the data have full rank'}"


def phase_text(name: str, verdict: Verdict) -> str:
    if verdict.phase == "minimum":
        return f"{name} is minimum phase"
    if verdict.phase == "undecided":
        if verdict.marginal:
            return f"{name} is marginal: {roots_at(verdict.marginal)}, on the unit circle"
        return f"{name} is undecided: {doubt(verdict)}"
    reasons = []
    if verdict.delay < 0:
        reasons.append(f"it looks {counted(-verdict.delay, 'sample')} ahead")
    elif verdict.delay:
        reasons.append(
            f"a delay of {counted(verdict.delay, 'sample')}"
            + ", as far as the data can tell" * bool(verdict.like_delay)
        )
    if verdict.zeros:
        reasons.append(roots_at(verdict.zeros))
    if verdict.unstable:
        reasons.append(roots_at(verdict.unstable, "unstable pole"))
    text = f"{name} is NOT minimum phase: {', and '.join(reasons)}"
    return f"{text}; {doubt(verdict)}" if verdict.kind == "undecided" and verdict.doubtful else text


def doubt(verdict: Verdict) -> str:
    if verdict.unneeded:
        return "the fit has roots outside the unit circle, but held-out data do not need them"
    return "the data cannot rule out a zero outside the unit circle"


def roots_at(roots: Roots, noun: str = "zero") -> str:
    shown = list(dict.fromkeys(root_text(z) for z in roots))
    if len(shown) > 2:
        return f"{len(roots)} {noun}s, out to |z| = {abs(roots[0]):.3g}"
    return f"{noun}{'s' * (len(roots) > 1)} at z = {' and '.join(shown)}"
