"""A guard for event handlers that run other views' code."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def faults_reported() -> Iterator[None]:
    """Hand an exception to ``sys.excepthook``. One that leaves nested show events crashes PySide 6.12."""
    try:
        yield
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
