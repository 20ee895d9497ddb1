"""Long names, shortened so that they stay distinct."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

_GAP = "…"
_WORD = re.compile(r"[^\s_./]+")


def shortened(names: Sequence[str], room: float, width: Callable[[str], float] = len) -> list[str]:
    """Each name within ``room``, as measured by ``width``. Names that differ stay different.

    The words that all long names have go first. Failing that, a name keeps its start and its end if they
    tell it from the others, or else the place where it parts from the name most like it, or else its number.
    """
    long = {name for name in names if width(name) > room}
    common = set.intersection(*(set(_WORD.findall(name)) for name in long)) if len(long) > 1 else set()
    short = [_own_words(name, common, room, width) if name in long else name for name in names]
    for k in _confused(names, short):
        name = names[k]
        parting = max(_common_letters(name, other) for other in names if other != name)
        short[k] = _fitted(name, room, width, partial(_around, parting=parting))
    for k in _confused(names, short):
        short[k] = _fitted(names[k], room, width, partial(_numbered, number=k + 1))
    return short


def _own_words(name: str, common: set[str], room: float, width: Callable[[str], float]) -> str:
    """The name without its ``common`` words, after as much of its start as there is room for."""
    own = [word for word in _WORD.finditer(name) if word[0] not in common]
    if not common or not own:
        return _fitted(name, room, width, _ends)
    rest = own[0][0]
    for before, word in pairwise(own):
        between = name[before.end() : word.start()]
        rest += (_GAP if _WORD.search(between) else between) + word[0]
    start, rest = name[: own[0].start()], rest + _GAP * (own[-1].end() < len(name))
    if width(start + rest) <= room:
        return start + rest
    if width(_GAP * bool(start) + rest) > room:
        return _fitted(rest.strip(_GAP), room, width, _ends)
    return _fitted(start + rest, room, width, lambda _, letters: start[:letters].rstrip() + _GAP + rest)


def _common_letters(one: str, other: str) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((k for k, (ours, theirs) in pairs if ours != theirs), min(len(one), len(other)))


def _confused(names: Sequence[str], short: list[str]) -> list[int]:
    meant: dict[str, set[str]] = {}
    for name, text in zip(names, short, strict=True):
        meant.setdefault(text, set()).add(name)
    return [k for k, text in enumerate(short) if len(meant[text]) > 1 and text != names[k]]


def _fitted(name: str, room: float, width: Callable[[str], float], cut: Callable[[str, int], str]) -> str:
    """The cut that keeps the most letters and fits."""
    if width(name) <= room:
        return name
    low, high = 0, len(name) - 1
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if width(cut(name, middle)) <= room else (low, middle - 1)
    return cut(name, low)


def _ends(name: str, letters: int) -> str:
    tail = letters // 2
    return name[: letters - tail] + _GAP + name[len(name) - tail :]


def _numbered(name: str, letters: int, number: int) -> str:
    return f"{name[:letters]}{_GAP}#{number}"


def _around(name: str, letters: int, parting: int) -> str:
    """A little of the start, then the word that holds the letter at ``parting``."""
    head = letters // 3
    body = letters - head
    word = parting
    while word > parting - body // 2 and word > 0 and name[word - 1].isalnum():
        word -= 1
    start = min(word, len(name) - body)
    if start <= head:
        return name[:letters] + _GAP
    return name[:head] + _GAP + name[start : start + body] + _GAP * (start + body < len(name))
