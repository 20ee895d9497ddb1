"""A diagnosis in plain words."""

import math
from dataclasses import dataclass
from typing import Literal

from lowrank_gui.core.analysis.diagnosis.caution import caution
from lowrank_gui.core.analysis.diagnosis.equations import equations, scope
from lowrank_gui.core.analysis.diagnosis.remedy import PartitionRemedy
from lowrank_gui.core.analysis.diagnosis.status import BlockStatus
from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero, count_zeros
from lowrank_gui.core.data.recording import counted, listed
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.phase import root_text
from lowrank_gui.core.tolerances import POOR_CONDITIONING
from lowrank_gui.core.wording.numbers import LISTED, digits, listing, some

Zeros = tuple[NotableZero, ...]
Subject = Literal["found", "caution", "relation", "sure", "alone", "partition", "W2", "loop", "input"]
MOST_EQUATIONS, MOST_TERMS = 6, 8
ROUND_OFF = 1e-6


@dataclass(frozen=True)
class Sentence:
    """One paragraph of a diagnosis. No two have the same ``subject``."""

    subject: Subject
    text: str

    def __str__(self) -> str:
        return self.text


def _of_kind(zeros: Zeros, kind: str) -> Zeros:
    return tuple(zero for zero in zeros if zero.kind == kind)


def _channels(model: Model, channels: tuple[int, ...]) -> str:
    return listed([model.names[channel] for channel in channels])


def _place(zero: NotableZero) -> str:
    assert zero.value is not None
    return root_text(zero.value) + (f" ({zero.multiplicity} times)" if zero.multiplicity > 1 else "")


def _zeros_at(zeros: Zeros, kind: str, noun: str = "zero") -> str:
    """“a zero at z = 2.000”, a short list, or of many the count and the farthest."""
    found, number = _of_kind(zeros, kind), some(count_zeros(zeros, kind), noun)
    if len(found) > LISTED:
        return f"{number} (the farthest at z = {_place(found[0])})"
    return f"{number} at z = {listing(map(_place, found))}"


def _phase_claim(model: Model, block: str, zeros: Zeros) -> str:
    """The verdict on W1 or W2, and every zero and delay behind it."""
    name = f"{block} ({_channels(model, model.y1 if block == 'W1' else model.y2)})"
    causes = []
    if count_zeros(zeros, "outside"):
        causes.append(f"{_zeros_at(zeros, 'outside')}, outside the unit circle")
    if delays := count_zeros(zeros, "delay"):
        causes.append(f"a delay of {counted(delays, 'sample')}, which counts as a zero at infinity")
    doubtful, marginal = count_zeros(zeros, "doubtful"), count_zeros(zeros, "marginal")
    unplaced = f"{_zeros_at(zeros, 'doubtful')} that the data cannot place inside or outside the unit circle"
    if causes:
        text = f"{name} is not minimum phase: it has {', and '.join(causes)}."
        if far := count_zeros(tuple(zero for zero in zeros if zero.like_delay), "outside"):
            rest = count_zeros(zeros, "outside") - far
            subject = "That" if not rest else "The farthest" if far == 1 else f"The {far} farthest"
            text += f" {subject} may simply be a delay of {counted(far, 'sample')}: the data cannot tell."
        text += f" It also has {unplaced}." if doubtful else ""
    elif doubtful:
        text = f"Whether {name} is minimum phase is undecided: it has {unplaced}."
    elif count_zeros(zeros, "possible"):
        text = (
            f"Whether {name} is minimum phase is undecided: the estimate has no outside zero, "
            f"but the data would allow {_zeros_at(zeros, 'possible')}."
        )
    else:
        text = f"{name} has" if marginal else f"{name} is minimum phase: it has"
        text += " no zero outside the unit circle and no delay."
    if marginal:
        text += f" It has {_zeros_at(zeros, 'marginal', 'marginal zero')}, on the circle itself."
    return text


def _effect_on_h(zeros: Zeros) -> str:
    outside, delays = count_zeros(zeros, "outside"), count_zeros(zeros, "delay")
    if outside or delays:
        faults = listing(fault for fault, there in (("unstable", outside), ("not causal", delays)) if there)
        return f"So H is {faults}: rebuilding y2 takes future values of y1."
    if count_zeros(zeros, "doubtful"):
        return "So H may be stable or unstable."
    if any(zero.h_root is not None for zero in zeros):
        return "So H has a pole on the circle, and never forgets its initial state."
    return "So H is stable and causal: y2 follows from the present and past of y1."


def radius_text(zero: NotableZero) -> str:
    """The 95 % range of a zero's radius, or nothing where it has none worth giving."""
    if zero.radius_range is None or zero.radius_range[1] - zero.radius_range[0] < ROUND_OFF:
        return ""
    low, high = zero.radius_range
    places = min(7, max(digits(low), digits(high), 1 - math.floor(math.log10(high - low))))
    return f"between {low:.{places}f} and {high:.{places}f}"


def _certainty(model: Model, zeros: Zeros) -> str:
    if not isinstance(model, Identification):
        return "This system is given, not estimated, so nothing here is uncertain."
    deciding = _of_kind(zeros, "outside") or _of_kind(zeros, "doubtful")
    if model.exact:
        return "The data obey y2 = H y1 exactly, so H and its poles, which decide this, are exact too."
    if model.uncertainty is None:
        return "The uncertainty of this estimate is not known, so treat zeros near the circle with caution."
    doubted = bool(caution(model))
    caveat = "This assumes that the rank and the order are right."
    if doubted:
        caveat = "This takes the model as right, so the real uncertainty may be larger."
    ranged = [zero for zero in deciding if radius_text(zero)]
    if not ranged:
        if any(zero.kind == "delay" or zero.like_delay for zero in zeros):
            return f"The data are clear that y1 responds late, whether by a delay or a far zero. {caveat}"
        if deciding and deciding[0].kind == "doubtful":
            return (
                f"A model with a zero on the circle fits about as well. More samples may settle it. {caveat}"
            )
        if deciding:
            return f"The side of the circle is clear, though the exact place is not. {caveat}"
        return f"No zero of W1 is near enough to the circle for the data to leave its side open. {caveat}"
    zero = max(ranged, key=lambda zero: (zero.radius_range or (0, 0))[0])
    text = f"With 95 % confidence, the radius of the zero at {_place(zero)} is {radius_text(zero)}."
    if doubted:
        text = f"The fit puts the radius of the zero at {_place(zero)} {radius_text(zero)} (nominally 95 %)."
    if zero.kind == "doubtful":
        text += " That is too near 1 to call: more samples or less sensor noise would narrow it."
    return f"{text} {caveat}"


def _alone(model: Model, zeros: Zeros) -> str:
    outside, delays = _of_kind(zeros, "outside"), count_zeros(zeros, "delay")
    if not outside and not delays:
        if count_zeros(zeros, "doubtful"):
            return "A fit of y1 alone always puts such a zero inside the circle, and would show no doubt."
        return "A fit of y1 alone would be right here: its model G1 equals W1."
    mirrors = listing(root_text(zero.mirror) for zero in outside if zero.mirror is not None)
    mirrors = mirrors if len(outside) <= LISTED else "the inside of the circle"
    plural = "s" if count_zeros(zeros, "outside") > 1 else ""
    errors = [f"the zero{plural} mirrored to {mirrors}"] * bool(outside) + ["no delay"] * bool(delays)
    lag = 180 * (count_zeros(zeros, "outside") + delays)
    text = (
        f"A fit of y1 alone gives G1, with the same spectrum but {' and '.join(errors)}. "
        f"It misses {'at least ' * bool(count_zeros(zeros, 'doubtful'))}{lag}° of phase lag"
    )
    if delays or outside[0].like_delay:
        return f"{text}, and that y2 gives warning of y1."
    if not model.exact:
        return f"{text}."  # sensor noise would change the ratio below
    ratio = math.prod(abs(z.value) ** (2 * z.factor.degree) for z in outside if z.value and z.factor)
    measure = "variance" if model.rank == 1 else "generalised variance"
    return f"{text}. Its one-step prediction error has {ratio:.3g} times the {measure} that W achieves."


def _partition(model: Model, remedy: PartitionRemedy) -> str:
    if remedy.y1 is None:
        gives = "gives" if model.exact else "clearly gives"
        if remedy.examined >= remedy.possible:
            return f"No other choice of y1 {gives} a stable, causal H."
        return (
            f"Of the {remedy.examined} choices of y1 examined, out of {remedy.possible}, "
            f"no other {gives} a stable, causal H."
        )
    text = f"With y1 = {_channels(model, remedy.y1)}, "
    text += (
        "H is stable and causal."
        if remedy.sure
        else "the estimate of H is stable and causal, but not surely so."
    )
    if remedy.conditioning < POOR_CONDITIONING:
        text += " That partition is poorly conditioned: its H magnifies errors in y1."
    return text


def _second_block(model: Model, zeros: Zeros) -> str:
    text = _phase_claim(model, "W2", zeros)
    if len(model.y2) < model.rank:
        return f"{text} y2 has too few channels to reveal all of e, so K need not be constant."
    if model.verdict("W2").phase == "non-minimum":
        return f"{text} So y2 does not reveal e causally, and K need not be constant."
    return text


def _relation(model: Model) -> str:
    lines = equations(model, most_terms=MOST_TERMS)
    if not lines:
        return ""
    rest = len(lines) - MOST_EQUATIONS
    written = "; ".join(lines[:MOST_EQUATIONS]) + (f"; and {rest} more" if rest > 0 else "")
    return f"The relation is static, and holds {scope(model)}: {written}."


def _said(*parts: tuple[Subject, str]) -> tuple[Sentence, ...]:
    return tuple(Sentence(subject, text) for subject, text in parts if text)


def _mark_text(status: BlockStatus) -> str:
    if status.phase == "undecided":
        return f"Whether {status.name} is minimum phase is undecided. {status.reason}"
    claim = "minimum phase" if status.phase == "minimum" else "not minimum phase"
    unstable = "unstable, and so " * (status.stability == "unstable")
    return f"{status.name} is {unstable}{claim}. {status.reason}"


def loop_sentences(marks: dict[str, BlockStatus]) -> tuple[Sentence, ...]:
    """On F_u, and on F_plus and K where their marks would otherwise go unexplained."""
    loop = [
        _mark_text(marks[name])
        for name in ("F_plus", "K")
        if name in marks and marks[name].phase != "minimum"
    ]
    if loop:
        loop.append("The loop's blocks need not be minimum phase.")
    driven = ""
    if status := marks.get("F_u"):
        driven = _mark_text(status)
        if status.phase == "non-minimum":
            driven += " So no stable, causal filter recovers u from its response. That has no bearing on W."
    return _said(("loop", " ".join(loop)), ("input", driven))


def full_rank_sentences(model: Model) -> tuple[Sentence, ...]:
    found = (
        f"The model has full rank ({model.rank} of {model.rank}), so no channel follows from the others: "
        "there is no y2, no H and no feedback loop."
    )
    sure = (
        "A spectrum fixes W only up to an all-pass factor, and the minimum-phase W is shown by convention. "
        "If the source has a zero outside the unit circle, only a further channel driven by the same noise, "
        "or a measured input, can reveal it."
    )
    return _said(("found", found), ("caution", caution(model)), ("sure", sure))


def sentences(model: Model, zeros: dict[str, Zeros], remedy: PartitionRemedy | None) -> tuple[Sentence, ...]:
    """The sentences for a low-rank model."""
    first = zeros["W1"]
    return _said(
        ("found", f"{_phase_claim(model, 'W1', first)} {_effect_on_h(first)}"),
        ("relation", _relation(model)),
        ("caution", caution(model)),
        ("sure", _certainty(model, first)),
        ("alone", _alone(model, first)),
        ("partition", _partition(model, remedy) if remedy else ""),
        ("W2", _second_block(model, zeros["W2"])),
    )


def describe_zero(model: Model, zero: NotableZero) -> str:
    """What one zero or delay is and does, for a reader who has just selected it."""
    number = zero.block[1]
    if zero.value is None:
        effect = "H must look ahead to undo it." if number == "1" else "H passes it on."
        return (
            f"A delay of {counted(zero.multiplicity, 'sample')} is a zero at infinity. G{number} lacks it, "
            f"as it leaves the magnitude alone. It is a factor of Q{number}, and {effect}"
        )
    if zero.kind == "possible":
        return (
            f"The estimate of {zero.block} has no zero at z = {_place(zero)}, but it comes so near to "
            "losing rank there that the data cannot rule one out."
        )
    pair = bool(zero.value.imag)
    radius = radius_text(zero) or f"{abs(zero.value):.{digits(zero.value)}f}"
    text = f"The zero{'s' * pair} at z = {_place(zero)} ha{'ve' if pair else 's'} radius {radius}"
    level = "nominally 95 %" if caution(model) else "95 %"
    text += f" ({level})." if radius_text(zero) else "."
    if zero.kind == "marginal":
        text += f" It is marginal: on the circle a zero is its own mirror image, so G{number} keeps it."
    elif zero.kind == "doubtful":
        text += " Its side is open: a model with a zero on the circle fits about as well."
    elif zero.like_delay:
        text += " So far out it acts as a delay, and the data cannot tell it from one."
    if zero.mirror is not None:
        text += f" G{number} has the mirror image{'s' * pair}, {root_text(zero.mirror)}, instead."
    if zero.h_root is not None:
        root = "zero" if number == "2" else "unstable pole" if zero.kind == "outside" else "pole"
        article = "" if pair else "an " if root[0] == "u" else "a "
        text += f" H has {article}{root}{'s' * pair} at the same place."
    outputs = len(model.y1 if number == "1" else model.y2)
    if outputs > model.rank:
        text += " All channels of y2 share it."
    elif model.rank > 1:
        text += " It belongs to the matrix as a whole: no single entry need have it."
    return text
