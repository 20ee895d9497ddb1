"""Numbers as people write them."""

import re
from collections.abc import Sequence
from math import nan

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.readers.table import Cell

_MISSING_WORDS = (
    "na n/a n.a. n.a nan -nan +nan nan(ind) -nan(ind) nat null none nil missing nd n.d. <na> \\n "
    "- -- --- – — ? . .. ... 1.#qnan -1.#qnan 1.#ind -1.#ind "
    "#n/a #na #nv #value! #div/0! #num! #ref! #name? #null! #wert!"
)
MISSING = frozenset({"", *_MISSING_WORDS.split()})
"""What stands for a missing value in any file, in lower case."""

_SIGNS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # East Asian full-width forms
_DRESS = re.compile(r"""^(?:'|=(?="))|["$€£¥%\u200b\u200e\ufeff]""")
_FLAGS = {"true": 1.0, "false": 0.0}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d\d)*[{group}]\d{{3}}|(?:[{group} ']\d{{3}})+)"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][+-]?\d+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans({",": None, " ": None, "'": None, "d": "e", "D": "e"}),
    ",": str.maketrans({",": ".", ".": None, " ": None, "'": None, "d": "e", "D": "e"}),
}
_GUARDS = {".": str.maketrans("_", "?"), ",": str.maketrans("_.,", "??.")}


def _undressed(cell: str) -> str:
    """Without currency and per-cent signs, and with an accountant's minus in front."""
    text = _DRESS.sub("", cell.translate(_SIGNS).strip()).strip()
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    return "-" + text[:-1] if text.endswith("-") else text


def number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell, or ``None`` if it is no number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    text = _undressed(cell)
    if _NUMBER[decimal].fullmatch(text):
        return float(text.translate(_PLAIN[decimal]))
    return np.inf if text.lower().lstrip("+-") in ("inf", "infinity", "∞", "1.#inf") else None


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number with either decimal mark."""
    if isinstance(cell, str) and cell.endswith(","):
        return False
    return number(cell, ".") is not None or number(cell, ",") is not None


def proven_mark(cells: Sequence[Cell]) -> str | None:
    """The decimal mark of the first cell that is a number with one mark only. 1,234 proves nothing."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            point, comma = number(cell, ".") is not None, number(cell, ",") is not None
            if point != comma:
                return "." if point else ","
    return None


def numbers(cells: Sequence[Cell], decimal: str, codes: frozenset[str]) -> tuple[Array, list[int]]:
    """A column's values, and the positions of the cells that are neither numbers nor missing."""
    plain = _for_float(cells, decimal)
    try:
        return np.array(plain, dtype=float), []
    except ValueError:
        pass
    known: dict[Cell, float | None] = {}
    values: list[float | None] = []
    for cell, text in zip(cells, plain, strict=True):
        if cell not in known:
            try:
                values.append(float(text))
                continue
            except ValueError:
                known[cell] = _unusual(cell, decimal, codes)
        values.append(known[cell])
    return np.array(values, dtype=float), [k for k, value in enumerate(values) if value is None]


def _unusual(cell: Cell, decimal: str, codes: frozenset[str]) -> float | None:
    word = str(cell).strip().lower()
    if word in MISSING or word in codes:
        return nan
    return _FLAGS[word] if word in _FLAGS else number(cell, decimal)


def _for_float(cells: Sequence[Cell], decimal: str) -> Sequence[Cell]:
    """Cells that ``float`` reads rightly or not at all. It would take 1_0, or a point for thousands."""
    try:
        text = "\0".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return [cell.translate(_GUARDS[decimal]) if isinstance(cell, str) else cell for cell in cells]
    if decimal == "." and "_" not in text:
        return cells
    plain = text.translate(_GUARDS[decimal]).split("\0")
    return plain if len(plain) == len(cells) else ["?"] * len(cells)
