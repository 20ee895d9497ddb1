"""What a reader guessed, in words."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from lowrank_gui.core.data.timing import duration
from lowrank_gui.files.options import SEPARATORS, ImportOptions

if TYPE_CHECKING:
    from lowrank_gui.files.readers.table import Request

_WORDS: dict[str, dict[Any, str]] = {
    "separator": {character: name for name, character in SEPARATORS.items()},
    "decimal": {".": "point", ",": "comma"},
    "date_order": {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"},
    "row_order": {"time": "sorted by time", "file": "as in the file"},
}


def value_words(option: str, value: Any) -> str:
    """An option's value as a person would say it."""
    if option == "dt":
        return duration(value)
    if option == "rate":
        return f"{value:.6g} Hz"
    return "none" if value == 0 else _WORDS.get(option, {}).get(value, str(value))


def guess_notes(request: "Request") -> list[str]:
    """One note for each option that applied to the file and was not given."""
    notes = [f"Read as {request.format}."]
    for option in fields(ImportOptions):
        value = request.used.get(option.name)
        if value is not None and getattr(request.options, option.name) is None:
            notes.append(f"{option.metadata['label']}: {value_words(option.name, value)}.")
    if request.used["dt"] is None:
        notes.append("The file gives no sample time, so 1 is used.")
    return notes
