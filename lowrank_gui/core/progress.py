"""The progress-and-cancel callback that long computations take."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and what is being done. It cancels by raising ``Cancelled``."""


def silent(fraction: float, text: str) -> None:
    """The callback of a caller who neither watches nor cancels."""


def span(progress: Progress, start: float, stop: float) -> Progress:
    """A callback for one stage, whose 0 to 1 is ``start`` to ``stop`` of the whole."""
    return lambda fraction, text: progress(start + (stop - start) * fraction, text)
