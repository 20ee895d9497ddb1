"""The verdict on a plant, which is F_u or H, in the terms of control engineering."""

from collections.abc import Sequence
from typing import Protocol

from lowrank_gui.core.wording.numbers import counted, listed, root_text
from lowrank_gui.core.wording.phase import Roots, Verdict, doubt, roots_at

_MOST_EXPLAINED = 2
_MOST_TERMS = 4
SLIGHT_UNDERSHOOT = 0.1


class Limit(Protocol):
    """What the sentences read of a ``RightHalfPlaneZero``."""

    @property
    def z(self) -> complex: ...
    @property
    def dt(self) -> float: ...
    @property
    def s(self) -> complex: ...
    @property
    def frequency(self) -> float: ...
    @property
    def bandwidth(self) -> float: ...
    def undershoot(self, settling_time: float) -> float: ...
    def settling_time(self, undershoot: float) -> float: ...


class PlantVerdict(Verdict, Protocol):
    @property
    def dt(self) -> float: ...
    @property
    def right_half_plane(self) -> Sequence[Limit]: ...
    @property
    def sampling_zeros(self) -> Roots: ...
    @property
    def spare(self) -> Roots: ...


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def _rate(value: float, dt: float) -> str:
    return f"{_figure(value)} rad/{'sample' if dt == 1 else 's'}"


def _time(value: float, dt: float) -> str:
    return f"{_figure(value)} {'samples' if dt == 1 else 's'}"


def _samples(count: int, dt: float) -> str:
    return counted(count, "sample") + f" ({_time(count * dt, dt)})" * (dt != 1)


def _place(zero: Limit) -> str:
    s, unit = zero.s, "sample" if zero.dt == 1 else "s"
    return f"s = +{_figure(s.real)}{f' ± {_figure(s.imag)}j' * bool(s.imag)} rad/{unit} (z = {root_text(zero.z)})"


def named(name: str, inputs: Sequence[str], outputs: Sequence[str]) -> str:
    """“H (a → b and c)”."""
    return f"{name} ({listed(inputs, 3)} → {listed(outputs, 3)})"


def plant_text(subject: str, verdict: PlantVerdict) -> str:
    """The verdict in one line. What matters most comes first."""
    slow, reasons = verdict.right_half_plane, []
    if verdict.unstable:
        reasons.append(roots_at(verdict.unstable, "unstable pole"))
    if verdict.delay < 0:
        reasons.append(f"it looks {counted(-verdict.delay, 'sample')} ahead")
    if len(slow) == 1:
        zeros = "right-half-plane zeros" if slow[0].z.imag else "a right-half-plane zero"
        reasons.append(f"{zeros} at {_place(slow[0])}")
    elif slow:
        count = sum(1 + bool(zero.z.imag) for zero in slow)
        reasons.append(f"{count} right-half-plane zeros, the slowest at {_place(slow[0])}")
    if verdict.sampling_zeros:
        reasons.append(f"{roots_at(verdict.sampling_zeros)}, of the kind that sampling makes")
    delay = f"a delay of {_samples(verdict.delay, verdict.dt)}" * (verdict.delay > 0)
    if reasons:
        text = f"{subject} is NOT minimum phase: {', and '.join(filter(None, [*reasons, delay]))}"
        return f"{text}; {doubt(verdict)}" if verdict.kind == "undecided" and verdict.doubtful else text
    if verdict.kind != "undecided":
        return f"{subject} is minimum phase" + f" apart from {delay}" * bool(delay)
    lead = f"{subject} has {delay}, and is otherwise" if delay else f"{subject} is"
    if verdict.marginal:
        return f"{lead} marginal: {roots_at(verdict.marginal, 'root')}, on the unit circle"
    return f"{lead} undecided: {doubt(verdict)}"


def combination(weights: Sequence[float], names: Sequence[str]) -> str:
    """“a − 0.93 b”, for weights whose largest is 1. It is empty if there are none, or too many."""
    terms = sorted(((w, name) for w, name in zip(weights, names, strict=False) if w), key=lambda t: t[0] != 1)
    if not 0 < len(terms) <= _MOST_TERMS:
        return ""
    rest = (f" {'−' if weight < 0 else '+'} {abs(weight):.3g} × {name}" for weight, name in terms[1:])
    return terms[0][1] + "".join(rest)


def right_half_plane(zero: Limit, mover: str) -> str:
    """``mover`` is the output, or the combination of outputs, that has the zero."""
    bandwidth = f"It leaves a controller a bandwidth of about {_rate(zero.bandwidth, zero.dt)} at most."
    if zero.z.imag:
        return (
            f"The pair at {_place(zero)} adds phase lag near {_rate(zero.frequency, zero.dt)}, "
            f"and forces no undershoot. {bandwidth}"
        )
    quick = 1.0 / zero.frequency
    return (
        f"The zero at {_place(zero)} gives an inverse response: {mover or 'some combination of the outputs'} "
        f"moves the wrong way before it settles. Any loop that settles in {_time(quick, zero.dt)} undershoots "
        f"by {100 * zero.undershoot(quick):.0f} % or more, and one that keeps within "
        f"{100 * SLIGHT_UNDERSHOOT:.0f} % takes at least "
        f"{_time(zero.settling_time(SLIGHT_UNDERSHOOT), zero.dt)}. {bandwidth}"
    )


def sampling(zeros: Roots) -> str:
    return (
        f"The {roots_at(zeros)} {'lie' if len(zeros) > 1 else 'lies'} where sampling puts zeros, as it does "
        "for three or more lags in series, or a dead time that is no whole number of samples. That gives no "
        "inverse response. A controller must only not try to cancel it."
    )


def dead_time(samples: int, dt: float, estimated: bool) -> str:
    if samples == 1:
        return f"The delay of {_samples(1, dt)} is what any sampled plant has that does not respond at once."
    return (
        f"The dead time is {_samples(samples, dt)}{', as far as the data can tell' * estimated}. It gives no "
        f"inverse response, and leaves a controller a bandwidth of about {_rate(1 / (samples * dt), dt)} at most."
    )


def meaning(verdict: PlantVerdict, movers: Sequence[str]) -> str:
    """What each cause does. ``movers`` has an entry for each right-half-plane zero."""
    parts = list(map(right_half_plane, verdict.right_half_plane[:_MOST_EXPLAINED], movers))
    if verdict.sampling_zeros:
        parts.append(sampling(verdict.sampling_zeros))
    if verdict.delay > 0:
        parts.append(dead_time(verdict.delay, verdict.dt, bool(verdict.like_delay)))
    if verdict.kind in ("minimum", "delay"):
        parts.insert(0, "No zero forces an inverse response.")
    return " ".join(parts)


def likely_inputs(names: Sequence[str]) -> str:
    one = len(names) == 1
    return (
        f"{listed(names)} {'looks like an input: it drives' if one else 'look like inputs: they drive'} other "
        f"channels without following them. Marking {'it' if one else 'them'} so gives the plant a model of "
        "its own, apart from the disturbance."
    )
