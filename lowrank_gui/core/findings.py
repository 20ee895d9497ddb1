"""Remarks that a result carries about itself."""

from dataclasses import dataclass
from typing import Literal

Topic = Literal["data", "rank", "partition", "orders", "model"]
"""The step at which a problem is mended."""


@dataclass(frozen=True)
class Finding:
    """One remark, in plain words.

    ``code`` is a stable key such as ``"trend"``; ``advice`` says what to do about it; ``channels``
    are the column indexes concerned.
    """

    code: str
    text: str
    topic: Topic
    advice: str = ""
    level: Literal["info", "warning"] = "warning"
    channels: tuple[int, ...] = ()

    def __str__(self) -> str:
        return f"{self.text} {self.advice}".strip()
