"""The paragraphs of a diagnosis."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from lowrank_gui.core.wording.numbers import LISTED, counted, digits, listed, listing, root_text, some

MOST_EQUATIONS = 6
ROUND_OFF = 1e-6
FULL_RANK_PHASE = (
    "A spectrum fixes W only up to an all-pass factor, and the minimum-phase W is shown by convention. "
    "If the source has a zero outside the unit circle, only a further channel driven by the same noise, "
    "or a measured input, can reveal it."
)


class ModelFacts(NamedTuple):
    """``y1`` and ``y2`` are channel names. ``caution`` is the model's warnings in brief."""

    y1: list[str]
    y2: list[str]
    exact: bool
    estimated: bool
    has_uncertainty: bool
    caution: str


class Zero(Protocol):
    """What the sentences read of the diagnosis's ``NotableZero``."""

    @property
    def block(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def value(self) -> complex | None: ...
    @property
    def multiplicity(self) -> int: ...
    @property
    def radius_range(self) -> tuple[float, float] | None: ...
    @property
    def h_root(self) -> complex | None: ...
    @property
    def like_delay(self) -> bool: ...
    @property
    def mirror(self) -> complex | None: ...


Zeros = tuple[Zero, ...]


def count_zeros(zeros: Zeros, kind: str) -> int:
    """Zeros of one kind, a pair as two. For a delay, its samples."""
    return sum(z.multiplicity * (2 if z.value and z.value.imag else 1) for z in zeros if z.kind == kind)


def _of_kind(zeros: Zeros, kind: str) -> Zeros:
    return tuple(zero for zero in zeros if zero.kind == kind)


def _place(zero: Zero) -> str:
    assert zero.value is not None
    return root_text(zero.value) + (f" ({zero.multiplicity} times)" if zero.multiplicity > 1 else "")


def _zeros_at(zeros: Zeros, kind: str, noun: str = "zero") -> str:
    """“a zero at z = 2.000”, a short list, or of many the count and the farthest."""
    found, number = _of_kind(zeros, kind), some(count_zeros(zeros, kind), noun)
    if len(found) > LISTED:
        return f"{number} (the farthest at z = {_place(found[0])})"
    return f"{number} at z = {listing(map(_place, found))}"


def _phase_claim(model: ModelFacts, block: str, zeros: Zeros) -> str:
    """The verdict on W1 or W2, and every zero and delay behind it."""
    name = f"{block} ({listed(model.y1 if block == 'W1' else model.y2)})"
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


def radius_text(zero: Zero) -> str:
    """The 95 % range of a zero's radius, or nothing where it has none worth giving."""
    if zero.radius_range is None or zero.radius_range[1] - zero.radius_range[0] < ROUND_OFF:
        return ""
    low, high = zero.radius_range
    places = min(7, max(digits(low), digits(high), 1 - math.floor(math.log10(high - low))))
    return f"between {low:.{places}f} and {high:.{places}f}"


def certainty(model: ModelFacts, zeros: Zeros) -> str:
    if not model.estimated:
        return "This system is given, not estimated, so nothing here is uncertain."
    deciding = _of_kind(zeros, "outside") or _of_kind(zeros, "doubtful")
    if model.exact:
        return "The data obey y2 = H y1 exactly, so H and its poles, which decide this, are exact too."
    if not model.has_uncertainty:
        return "The uncertainty of this estimate is not known, so treat zeros near the circle with caution."
    doubted = bool(model.caution)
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


def alone(model: ModelFacts, zeros: Zeros) -> str:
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
    ratio = math.prod(abs(z.value) ** (2 * count_zeros((z,), z.kind)) for z in outside if z.value)
    measure = "variance" if len(model.y1) == 1 else "generalised variance"
    return f"{text}. Its one-step prediction error has {ratio:.3g} times the {measure} that W achieves."


def describe_zero(model: ModelFacts, zero: Zero) -> str:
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
    level = "nominally 95 %" if model.caution else "95 %"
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
    if outputs > len(model.y1):
        text += " All channels of y2 share it."
    elif len(model.y1) > 1:
        text += " It belongs to the matrix as a whole: no single entry need have it."
    return text


def first_block(model: ModelFacts, zeros: Zeros) -> str:
    return f"{_phase_claim(model, 'W1', zeros)} {_effect_on_h(zeros)}"


def second_block(model: ModelFacts, zeros: Zeros, phase: str) -> str:
    text = _phase_claim(model, "W2", zeros)
    if len(model.y2) < len(model.y1):
        return f"{text} y2 has too few channels to reveal all of e, so K need not be constant."
    if phase == "non-minimum":
        return f"{text} So y2 does not reveal e causally, and K need not be constant."
    return text


def no_other_partition(exact: bool, examined: int, possible: int) -> str:
    gives = "gives a stable, causal H" if exact else "clearly gives a stable, causal H"
    if examined >= possible:
        return f"No other choice of y1 {gives}."
    return f"Of the {examined} choices of y1 examined, out of {possible}, no other {gives}."


def other_partition(y1: list[str], sure: bool, poor: bool) -> str:
    claim = "H is stable and causal" if sure else "the estimate of H is stable and causal, but not surely so"
    warning = " That partition is poorly conditioned: its H magnifies errors in y1." if poor else ""
    return f"With y1 = {listed(y1)}, {claim}.{warning}"


def static_relation(lines: Sequence[str], scope: str) -> str:
    rest = len(lines) - MOST_EQUATIONS
    written = "; ".join(lines[:MOST_EQUATIONS]) + (f"; and {rest} more" if rest > 0 else "")
    return f"The relation is static, and holds {scope}: {written}." if lines else ""


def full_rank(rank: int) -> str:
    return (
        f"The model has full rank ({rank} of {rank}), so no channel follows from the others: "
        "there is no y2, no H and no feedback loop."
    )
