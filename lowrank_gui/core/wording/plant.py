"""The verdict on a plant, which is F_u or H, in the terms of control engineering."""

from collections.abc import Sequence
from math import log
from typing import Protocol

from lowrank_gui.core.wording.numbers import counted, listed, root_text
from lowrank_gui.core.wording.phase import Roots, Verdict, doubt, roots_at
from lowrank_gui.core.wording.symbols import written

_MOST_EXPLAINED = 2
_MOST_TERMS = 4
SLIGHT_UNDERSHOOT = 0.1
THE_REST = "The rest is the disturbance, W e. "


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


def _in_s(zero: Limit) -> str:
    pair = f" ± {_figure(zero.s.imag)}j" * bool(zero.s.imag)
    return f"s = +{_figure(zero.s.real)}{pair} rad/{'sample' if zero.dt == 1 else 's'}"


def _place(zero: Limit) -> str:
    return f"{_in_s(zero)} (z = {root_text(zero.z)})"


def named(name: str, inputs: Sequence[str], outputs: Sequence[str]) -> str:
    """“H (a → b and c)”."""
    return f"{name} ({listed(inputs)} → {listed(outputs)})"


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
    return "the combination " * (len(terms) > 1) + terms[0][1] + "".join(rest)


def each_of(names: Sequence[str]) -> str:
    return "each of " * (len(names) > 1) + listed(names)


def right_half_plane(zero: Limit, mover: str) -> str:
    """``mover`` is the output, or the combination of outputs, that has the zero."""
    bandwidth = f"It leaves a controller a bandwidth of about {_rate(zero.bandwidth, zero.dt)} at most."
    if zero.z.imag:
        return (
            f"The pair at {_place(zero)} adds phase lag near {_rate(zero.frequency, zero.dt)}, "
            f"and forces no undershoot. {bandwidth}"
        )
    quick, mover = 1.0 / zero.frequency, mover or "some combination of the outputs"
    slow = _time(zero.settling_time(SLIGHT_UNDERSHOOT), zero.dt)
    return (
        f"The zero at {_place(zero)} gives an inverse response: {mover} moves the wrong way before it "
        f"settles. Any loop that settles in {_time(quick, zero.dt)} undershoots by "
        f"{100 * zero.undershoot(quick):.0f} % or more, and one that keeps within "
        f"{100 * SLIGHT_UNDERSHOOT:.0f} % takes at least {slow}. {bandwidth}"
    )


def in_brief(zero: Limit) -> str:
    return (
        f"In continuous time that is {_in_s(zero)}, in the right half-plane, and it limits "
        f"a loop's bandwidth to about {_rate(zero.bandwidth, zero.dt)}."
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
        "inverse response, and leaves a controller a bandwidth of about "
        f"{_rate(1 / (samples * dt), dt)} at most."
    )


def meaning(verdict: PlantVerdict, movers: Sequence[str], extent: tuple[float, float] | None) -> str:
    """``movers`` has an entry for each right-half-plane zero. ``extent`` is the first one's range of |z|."""
    parts = list(map(right_half_plane, verdict.right_half_plane[:_MOST_EXPLAINED], movers))
    if extent:
        low, high = (log(radius) / verdict.dt for radius in extent)
        parts[0] += f" The fit puts Re s between {_figure(low)} and {_rate(high, verdict.dt)} (95 %)."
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
        f"{listed(names)} {'looks like an input: it drives' if one else 'look like inputs: they drive'} "
        f"other channels without following them. Marking {'it' if one else 'them'} so gives the plant "
        "a model of its own, apart from the disturbance."
    )


def static(subject: str, acts: bool) -> str:
    return f"{subject} is {'a fixed gain, with no dynamics' if acts else 'zero'}"


def needs_future(y1: Sequence[str], y2: Sequence[str]) -> str:
    return f"Rebuilding {listed(y2, 3)} takes future values of {listed(y1, 3)}"


def rows_in_brief(first: str, second_has_zeros: bool) -> str:
    if first == "undecided":
        return "W1 is undecided"
    return "W1 is minimum phase" + ", W2 is not" * second_has_zeros


def disturbance(summary: str, channels: int, low_rank: bool) -> str:
    if channels == 1:
        return "The rest is a disturbance"
    return f"Disturbance: {summary[0].lower()}{(summary if low_rank else summary.partition(' · ')[0])[1:]}"


def poor_fit_text(block: str, channel: str, fit: float, reference: float, held_out: bool) -> str:
    """``reference`` is the model's fit to its own record, or for that record a long regression's."""
    where = " on the validation data" * held_out
    text = f"Poor fit{where}: {written(block)} gives {channel} with a fit of {fit:.0f} %".replace(
        "of -", "of −"
    )
    if reference > max(fit, 0.0) + 10:
        text += f", against {reference:.0f} % {'on its own record' if held_out else 'for a long regression'}"
    return text
