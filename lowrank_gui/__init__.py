"""Identification of low-rank vector processes.

The names in ``__all__`` are the public interface. They load on first use, so that the window can
appear before the numerical libraries do.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "load": "lowrank_gui.files.load",
    "identify": "lowrank_gui.core.identify",
    "LowRankError": "lowrank_gui.core.errors",
}

__all__ = ["LowRankError", "identify", "load"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
