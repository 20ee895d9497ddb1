"""Remarks that a result carries about itself."""

from dataclasses import astuple, dataclass
from typing import Literal

Topic = Literal["data", "rank", "partition", "orders", "model"]
"""The step at which a problem is mended."""


Level = Literal["info", "warning"]


class Finding:
    """One remark. Its kinds, each with its fields and its sentence, are in ``core.wording.findings``.

    ``code`` is a stable key such as ``"trend"``; ``advice`` says what to do about it; ``channels``
    are the column indexes concerned.
    """

    code: str
    text: str
    topic: Topic = "data"
    advice: str = ""
    level: Level = "warning"
    channels: tuple[int, ...] = ()

    def saved(self) -> "SavedFinding":
        return SavedFinding(self.code, self.text, self.topic, self.advice, self.level, self.channels)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Finding) and astuple(self.saved()) == astuple(other.saved())

    def __hash__(self) -> int:
        return hash((self.code, self.text))

    def __str__(self) -> str:
        return f"{self.text} {self.advice}".strip()


@dataclass(frozen=True, eq=False)
class SavedFinding(Finding):
    """A finding as files hold it: with its words, and without the fields of its kind."""

    code: str
    text: str
    topic: Topic = "data"
    advice: str = ""
    level: Level = "warning"
    channels: tuple[int, ...] = ()
