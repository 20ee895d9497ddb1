"""The kinds of finding, one module to a topic. A kind has a code, typed fields and a sentence."""

from dataclasses import dataclass
from string import Formatter
from typing import Any, dataclass_transform

from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.numbers import counted, listed

CAUTIONS: dict[str, str | None] = {}
"""The ``caution`` of each code, by which a saved finding is worded too."""


class _Template(Formatter):
    def get_value(self, key: int | str, args: Any, kwargs: Any) -> Any:
        return getattr(args[0], str(key))

    def format_field(self, value: Any, format_spec: str) -> Any:
        match format_spec.split():
            case ["list", *most]:
                return listed(value, *map(int, most))
            case ["count", noun]:
                return counted(value, noun)
        return format(value, format_spec)


@dataclass_transform()
class Kind(Finding):
    """A subclass is a frozen dataclass whose ``text`` and ``advice`` are templates of its attributes.

    Besides the usual formats, ``{names:list}`` gives "a, b and c" and ``{rows:count row}`` gives "3 rows".
    ``caution`` is the clause with which a diagnosis repeats a warning. It is empty to repeat the whole
    text, and None for a warning that breaks no assumption.
    """

    caution: str | None = ""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)
        CAUTIONS[cls.code] = cls.caution

    def __post_init__(self) -> None:
        for name in ("text", "advice"):
            object.__setattr__(self, name, _Template().format(getattr(self, name), self))
