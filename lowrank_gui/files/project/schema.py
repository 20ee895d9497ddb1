"""The vocabulary in which the project format is written down.

A ``Form`` says how one kind of value is saved and read back. Saved names are spelled out in the forms,
never taken from classes, so that renaming a class or a field cannot change the format.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


class Damaged(Exception):
    """A saved value is not what the format requires. ``place`` is the way to it."""

    def __init__(self, problem: str) -> None:
        super().__init__(problem)
        self.problem = problem
        self.place: list[str] = []

    def __str__(self) -> str:
        return f"{'/'.join(self.place)} {self.problem}".strip()


def require(condition: object, problem: str) -> None:
    """Refuse a saved value unless ``condition`` holds."""
    if not condition:
        raise Damaged(problem)


@dataclass(frozen=True)
class Form:
    """``save`` turns a value into JSON values and arrays. ``read`` checks those and turns them back."""

    save: Callable[[Any], Any]
    read: Callable[[Any], Any]

    def checked(self, holds: Callable[[Any], object], problem: str) -> "Form":
        """This form, refusing values for which ``holds`` is false."""

        def read(saved: Any) -> Any:
            value = self.read(saved)
            require(holds(value), problem)
            return value

        return Form(self.save, read)


def _plain(kind: type, description: str) -> Form:
    return Form(kind, lambda saved: saved).checked(lambda saved: type(saved) is kind, f"is not {description}")


def _read_number(saved: Any) -> float:
    if type(saved) is int:
        return float(INTEGER.read(saved))
    require(isinstance(saved, float | str) and (type(saved) is float or saved in _SPELLED), "is not a number")
    return float(saved)


_SPELLED = ("inf", "-inf", "nan")
TEXT = _plain(str, "text")
FLAG = _plain(bool, "true or false")
INTEGER = _plain(int, "a whole number").checked(lambda value: abs(value) < 2**256, "is too large")
COUNT = INTEGER.checked(lambda value: value >= 0, "is negative")
NUMBER = Form(lambda value: float(value) if math.isfinite(value) else str(float(value)), _read_number)
FINITE = NUMBER.checked(math.isfinite, "is not finite")
POSITIVE = FINITE.checked(lambda value: value > 0, "is not positive")


def choice(*words: str) -> Form:
    return TEXT.checked(lambda word: word in words, f"is not one of {', '.join(words)}")


def array(*dimensions: int, finite: bool = False) -> Form:
    """A float array with one of the given numbers of dimensions."""

    def read(saved: Any) -> Any:
        require(
            isinstance(saved, np.ndarray) and saved.ndim in dimensions, "is not an array of the right shape"
        )
        require(not finite or np.isfinite(saved).all(), "holds numbers that are not finite")
        return np.asarray(saved, dtype=float)

    return Form(lambda value: np.asarray(value, dtype=float), read)


def optional(form: Form) -> Form:
    return Form(
        lambda value: None if value is None else form.save(value),
        lambda saved: None if saved is None else form.read(saved),
    )


def sequence(form: Form, length: int | None = None) -> Form:
    """A list, read back as a tuple."""

    def read(saved: Any) -> tuple[Any, ...]:
        require(isinstance(saved, list), "is not a list")
        require(length in (None, len(saved)), f"does not have {length} entries")
        return tuple(read_at(index, form, item) for index, item in enumerate(saved))

    return Form(lambda values: [form.save(value) for value in values], read)


def mapping(form: Form) -> Form:
    """An object with any text keys."""

    def read(saved: Any) -> dict[str, Any]:
        require(isinstance(saved, dict), "is not an object")
        return {key: read_at(key, form, item) for key, item in saved.items()}

    return Form(lambda values: {key: form.save(value) for key, value in values.items()}, read)


def read_at(key: object, form: Form, saved: Any) -> Any:
    """Read the value found under ``key``, which a complaint about it then names."""
    try:
        return form.read(saved)
    except Damaged as error:
        error.place.insert(0, str(key)[:40])
        raise


RECORDS: dict[Any, frozenset[str]] = {}
"""The attributes saved for each class. A test compares them with its fields, so that none is lost."""


def record(build: Callable[..., Any], **entries: Form | tuple[str, Form]) -> Form:
    """An object with fixed keys, rebuilt by ``build``.

    Each keyword is a saved key. Its value is a form, or ``(attribute, form)`` where the attribute has
    another name. A key that a file lacks takes ``build``'s default, which is how files stay readable
    when a later release adds one.
    """
    table = {key: entry if isinstance(entry, tuple) else (key, entry) for key, entry in entries.items()}
    RECORDS[build] = frozenset(name for name, _ in table.values())

    def read(saved: Any) -> Any:
        require(isinstance(saved, dict), "is not an object")
        values = {name: read_at(key, form, saved[key]) for key, (name, form) in table.items() if key in saved}
        try:
            return build(**values)
        except (TypeError, ValueError, IndexError, OverflowError) as error:
            missing = ", ".join(key for key in table if key not in saved)
            raise Damaged(f"lacks {missing}" if missing else f"does not fit together ({error})") from error

    return Form(
        lambda value: {key: form.save(getattr(value, name)) for key, (name, form) in table.items()}, read
    )


def one_of(kinds: Mapping[str, tuple[type, Form]]) -> Form:
    """One of several records, told apart by their ``kind`` key."""
    tags = {cls: tag for tag, (cls, _) in kinds.items()}

    def save(value: Any) -> dict[str, Any]:
        tag = tags[type(value)]
        return {"kind": tag, **kinds[tag][1].save(value)}

    def read(saved: Any) -> Any:
        require(isinstance(saved, dict), "is not an object")
        return kinds[read_at("kind", choice(*kinds), saved.get("kind"))][1].read(saved)

    return Form(save, read)
