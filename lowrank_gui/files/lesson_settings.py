"""What a lesson step can set, and how each setting is written. Values are read, never evaluated."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from lowrank_gui.core.estimators.table import ESTIMATORS
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.simulation.designs.design import MAX_SAMPLES, MAX_SEED, MIN_SAMPLES
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS

Ratio = tuple[tuple[float, ...], tuple[float, ...]]
"""Numerator and denominator coefficients, in powers of z⁻¹."""

PAGES = (
    "data",
    "rank",
    "partition",
    "orders",
    "model",
    "diagnose",
    "modes",
    "signals",
    "validate",
    "bench",
    "feedback",
    "montecarlo",
    "picture",
)
DIAGNOSE_TABS = ("findings", "zeros", "phase", "excess", "time")
_PAGE_PICTURES = {
    "data": "traces",
    "rank": "spectrum",
    "partition": "partitions",
    "orders": "orders",
    "model": "bode",
    "modes": "modes",
    "signals": "rebuilt",
    "validate": "validation",
    "bench": "editor",
    "feedback": "pairs",
    "montecarlo": "study",
}
_TAB_PICTURES = dict(zip(DIAGNOSE_TABS, ("blocks", "zeros", "phase", "excess", "step"), strict=True))
PICTURES = (
    *_PAGE_PICTURES.values(),
    *_TAB_PICTURES.values(),
    *("gap", "shares", "formula", "roots", "loop", "direction", "response", "closeup", "shapes"),
    *("poles", "fits", "criterion"),
)
"""What a step can show at the projector and in a handout."""


@dataclass(frozen=True)
class Setup:
    """The state of the window at one step. ``None`` leaves a choice to the data.

    ``data`` is the name of an example, or the rows of W, one per channel. ``y1`` counts from 0,
    and ``sensor`` from 1.
    """

    data: str | tuple[tuple[Ratio, ...], ...] = ""
    samples: int = 500
    seed: int = 0
    noise: float | None = None
    method: str = "joint"
    rank: int | None = None
    y1: tuple[int, ...] | None = None
    order: int | None = None
    refine: bool | None = None
    show: str = "data"
    tab: str = "findings"
    block: str = "W1"
    zero: complex | None = None
    pair: str = "canonical"
    study: str | None = None
    plots: bool = True
    truth: bool = False
    verdict: bool = True
    picture: str | None = None
    offer: tuple[str, ...] = ()
    slider: float | None = None
    sensor: int | None = None

    @property
    def shown_picture(self) -> str:
        """The chosen picture, or else the one that stands for the step's page."""
        own = _TAB_PICTURES[self.tab] if self.show == "diagnose" else _PAGE_PICTURES.get(self.show, "bode")
        return self.picture or own


def _word(choices: dict[str, Any]) -> Callable[[str], Any]:
    folded = {name.casefold(): value for name, value in choices.items()}

    def read(text: str) -> Any:
        if text.casefold() not in folded:
            raise ValueError(f"one of {', '.join(choices)}")
        return folded[text.casefold()]

    return read


def _name(names: Iterable[str]) -> Callable[[str], Any]:
    return lambda text: _word({name: name for name in names})(text)


def _whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,10}", text) or not low <= int(text) <= high:
            raise ValueError(f"a whole number from {low} to {high}")
        return int(text)

    return read


def _or_word(word: str, read: Callable[[str], Any]) -> Callable[[str], Any]:
    def read_either(text: str) -> Any:
        try:
            return None if text.casefold() == word else read(text)
        except ValueError as wanted:
            raise ValueError(f"{wanted}, or the word {word}") from None

    return read_either


def _number(text: str, wanted: str) -> complex:
    try:
        value = complex(text.replace("−", "-").replace(" ", "").replace("i", "j"))
    except ValueError:
        raise ValueError(wanted) from None
    if not math.isfinite(value.real + value.imag):
        raise ValueError(wanted)
    return value


def _decibels(text: str) -> float:
    wanted = "a signal-to-noise ratio from -20 dB to 200 dB"
    value = _number(text.casefold().removesuffix("db"), wanted)
    if value.imag or not -20 <= value.real <= 200:
        raise ValueError(wanted)
    return value.real


def _channels(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    numbers = [int(word) for word in words if re.fullmatch(r"[1-9][0-9]{0,2}", word)]
    if not numbers or len(set(numbers)) != len(words):
        raise ValueError("different channel numbers counted from 1, such as 1, 3")
    return tuple(number - 1 for number in numbers)


def _offers(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_name((*BLOCKS, "slider")), text.replace(",", " ").split() or [""])))


def _real(text: str) -> float:
    wanted = "a number such as 0.4"
    if (value := _number(text, wanted)).imag:
        raise ValueError(wanted)
    return value.real


def _ratio(text: str) -> Ratio:
    wanted = f"an example ({', '.join(EXAMPLES)}) or rows of coefficients such as 1 2 / 1 -0.2 ; 1 -2"
    top, slash, bottom = text.partition("/")
    sides = [[_number(word, wanted) for word in side.split()] for side in (top, bottom if slash else "1")]
    if not all(sides) or any(value.imag for side in sides for value in side):
        raise ValueError(wanted)
    if sides[1][0] == 0:
        raise ValueError("denominators whose first coefficient is not 0")
    return tuple(value.real for value in sides[0]), tuple(value.real for value in sides[1])


def _data(text: str) -> str | tuple[tuple[Ratio, ...], ...]:
    name = text.casefold().replace(" ", "")
    if name in EXAMPLES:
        return name
    rows = tuple(tuple(_ratio(entry) for entry in row.split("|")) for row in text.split(";"))
    if len({len(row) for row in rows}) > 1 or len(rows) <= len(rows[0]):
        raise ValueError(
            "more rows (separated by ;) than entries in a row (separated by |), all equally long"
        )
    return rows


READERS: dict[str, Callable[[str], Any]] = {
    "data": _data,
    "samples": _whole(MIN_SAMPLES, MAX_SAMPLES),
    "seed": _whole(0, MAX_SEED),
    "noise": _or_word("none", _decibels),
    "method": _name(ESTIMATORS),
    "rank": _or_word("auto", _whole(1, 200)),
    "y1": _or_word("auto", _channels),
    "order": _or_word("auto", _whole(0, 200)),
    "refine": _word({"auto": None, "yes": True, "no": False}),
    "show": _name(PAGES),
    "tab": _name(DIAGNOSE_TABS),
    "block": _name(BLOCKS),
    "zero": _or_word("none", lambda text: _number(text, "a number such as -2 or 0.8+0.9j")),
    "pair": _name(("1", "2", "3", "canonical")),
    "study": _or_word("none", _name(tuple(PRESETS))),
    "plots": _word({"hidden": False, "shown": True}),
    "truth": _word({"hidden": False, "shown": True}),
    "verdict": _word({"hidden": False, "shown": True}),
    "picture": _name(PICTURES),
    "offer": _offers,
    "slider": _real,
    "sensor": _whole(1, 200),
}
"""For each setting, the function that reads it. It raises ``ValueError`` with what it wanted."""
