"""The progress-and-cancel callback that long computations take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float, str], None]
"""Called with the fraction done and what is being done. It cancels by raising ``Cancelled``."""


def silent(fraction: float, text: str) -> None:
    """The callback of a caller who neither watches nor cancels."""


def span(progress: Progress, start: float, stop: float) -> Progress:
    """A callback for one stage, whose 0 to 1 is ``start`` to ``stop`` of the whole."""
    return lambda fraction, text: progress(start + (stop - start) * fraction, text)


_cancellation_check: ContextVar[Callable[[], None] | None] = ContextVar("cancellation_check", default=None)


def check_cancelled() -> None:
    """A point where work can be paused or cancelled, for loops and lazy values that take no callback.

    Never call it in a constructor: making a value must neither wait nor raise ``Cancelled``.
    """
    if (check := _cancellation_check.get()) is not None:
        check()


@contextmanager
def checking_cancellation(check: Callable[[], None]) -> Iterator[None]:
    """Have every ``check_cancelled`` in this thread call ``check``, which may wait or raise ``Cancelled``."""
    token = _cancellation_check.set(check)
    try:
        yield
    finally:
        _cancellation_check.reset(token)
