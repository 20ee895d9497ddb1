"""The paragraphs of a diagnosis."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from lowrank_gui.core.wording.numbers import LISTED, counted, digits, listed, listing, root_text, some
from lowrank_gui.core.wording.symbols import factor_name, written

MOST_EQUATIONS = 6
ROUND_OFF = 1e-6
FULL_RANK_PHASE = (
    "A spectrum fixes W only up to an all-pass factor, and the minimum-phase W is shown by convention. "
    "If the source has a zero outside the unit circle, only a further channel driven by the same noise, "
    "or a measured input, can reveal it."
)
FULL_RANK_DISTURBANCE = (
    "It has full rank, so there is no H. Its W is minimum phase by convention, whatever the plant is."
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
    @property
    def is_pole(self) -> bool: ...
    @property
    def unneeded(self) -> bool: ...
    @property
    def channels(self) -> tuple[str, ...]: ...
    @property
    def shares(self) -> tuple[float, ...]: ...


Zeros = tuple[Zero, ...]


def count_zeros(zeros: Zeros, kind: str) -> int:
    """Zeros of one kind, a pair as two. For a delay, its samples."""
    return sum(z.multiplicity * (2 if z.value and z.value.imag else 1) for z in zeros if z.kind == kind)


def _of_kind(zeros: Zeros, kind: str) -> Zeros:
    return tuple(zero for zero in zeros if zero.kind == kind)


def _far(zeros: Zeros) -> int:
    """The outside zeros that pass for a delay."""
    return count_zeros(tuple(zero for zero in zeros if zero.like_delay), "outside")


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
    causes, spare = [], count_zeros(zeros, "spare")
    near, far = (tuple(zero for zero in zeros if zero.like_delay == like) for like in (False, True))
    if count_zeros(near, "outside"):
        causes.append(f"{_zeros_at(near, 'outside')}, outside the unit circle")
    if delays := count_zeros(zeros, "delay") + _far(zeros):
        summed = " summed over its channels" * (len(model.y1) > 1)
        sure = "as far as the data can tell" if far else "which counts as a zero at infinity"
        causes.append(f"a delay of {counted(delays, 'sample')}{summed}, {sure}")
    doubtful, marginal = count_zeros(zeros, "doubtful"), count_zeros(zeros, "marginal")
    unplaced = f"{_zeros_at(zeros, 'doubtful')} that the data cannot place inside or outside the unit circle"
    if any(zero.unneeded for zero in zeros):
        unplaced = f"{_zeros_at(zeros, 'doubtful')} that held-out data leave in doubt"
    if causes:
        text = f"{name} is not minimum phase: it has {', and '.join(causes)}."
        if _far(zeros):
            text += f" The fit has that delay as {_zeros_at(far, 'outside', 'far zero')}."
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
        text += f" no zero outside the unit circle{' that counts,' * bool(spare)} and no delay."
    if spare:
        text += f" The data do not need {_zeros_at(zeros, 'spare')} that W1 and W2 share, and H cancels."
    if marginal:
        text += f" It has {_zeros_at(zeros, 'marginal', 'marginal zero')}, on the circle itself."
    return text


def _effect_on_h(zeros: Zeros) -> str:
    outside, delays = count_zeros(zeros, "outside") - _far(zeros), count_zeros(zeros, "delay") + _far(zeros)
    if outside or delays:
        faults = listing(fault for fault, there in (("unstable", outside), ("not causal", delays)) if there)
        return f"So H is {faults}: rebuilding y2 takes future values of y1."
    if count_zeros(zeros, "doubtful"):
        return "So H may be stable or unstable."
    if any(zero.h_root is not None for zero in _of_kind(zeros, "marginal")):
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
    if any(zero.unneeded for zero in deciding):
        return (
            "The fit alone would call W1 non-minimum phase, but on held-out data the future of y1 does not "
            "clearly help to rebuild y2. A plant that is not linear, or an input that is held or "
            "band-limited, gives such zeros."
        )
    doubted = bool(model.caution)
    caveat = "This assumes that the rank and the order are right."
    if doubted:
        caveat = "This takes the model as right, so the real uncertainty may be larger."
    ranged = [zero for zero in deciding if radius_text(zero)]
    if not ranged:
        if not deciding and count_zeros(zeros, "spare"):
            return f"On held-out data, the future of y1 does not help to rebuild y2. {caveat}"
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
        if count_zeros(zeros, "spare"):
            return "A fit of y1 alone would do here."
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


def _describe_delay(zero: Zero) -> str:
    outer, inner = (factor_name(letter, zero.block) for letter in "GQ")
    samples = counted(zero.multiplicity, "sample")
    if zero.like_delay:
        return f"The first terms of the response are too small to tell from a delay of {samples}."
    if zero.is_pole:
        return f"H looks {samples} ahead, to undo the delay of W1. That is a factor of {inner}."
    effect = {"W1": ", and H must look ahead to undo it", "W2": ", and H passes it on"}.get(zero.block, "")
    return (
        f"A delay of {samples} is a zero at infinity. {outer} lacks it, as it leaves the magnitude alone. "
        f"It is a factor of {inner}{effect}."
    )


def describe_zero(model: ModelFacts, zero: Zero) -> str:
    """What one zero or delay is and does, for a reader who has just selected it."""
    if zero.value is None:
        return _describe_delay(zero)
    if zero.kind == "possible":
        return (
            f"The estimate of {written(zero.block)} has no zero at z = {_place(zero)}, but it comes so near "
            "to losing rank there that the data cannot rule one out."
        )
    pair, noun, outer = (
        bool(zero.value.imag),
        "pole" if zero.is_pole else "zero",
        factor_name("G", zero.block),
    )
    radius = radius_text(zero) or f"{abs(zero.value):.{digits(zero.value)}f}"
    text = f"The {noun}{'s' * pair} at z = {_place(zero)} ha{'ve' if pair else 's'} radius {radius}"
    level = "nominally 95 %" if model.caution else "95 %"
    text += f" ({level})." if radius_text(zero) else "."
    if zero.kind == "marginal":
        text += f" It is marginal: on the circle a {noun} is its own mirror image, so {outer} keeps it."
    elif zero.kind == "spare":
        return f"{text} A pole and a zero of H nearly cancel there, and the data do as well without them."
    elif zero.unneeded:
        text += " Held-out data do not need it, so it may only make up for a wrong model."
    elif zero.kind == "doubtful":
        text += f" Its side is open: a model with a {noun} on the circle fits about as well."
    elif zero.like_delay:
        effect = "an advance" if zero.is_pole else "a delay"
        text += f" So far out it acts as {effect}, and the data cannot tell it from one."
    if zero.mirror is not None:
        text += f" {outer} has the mirror image{'s' * pair}, {root_text(zero.mirror)}, instead."
    if zero.is_pole:
        text += " It comes from a zero of W1 at the same place."
    elif zero.h_root is not None and zero.block != "H":
        root = "zero" if zero.block == "W2" else "unstable pole" if zero.kind == "outside" else "pole"
        article = "" if pair else "an " if root[0] == "u" else "a "
        text += f" H has {article}{root}{'s' * pair} at the same place."
    if zero.shares:
        text += " It belongs to the matrix as a whole: no single entry need have it."
    elif len(zero.channels) > 1:
        text += " All outputs share it."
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
