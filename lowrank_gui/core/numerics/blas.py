"""Keeping BLAS to one thread where more only slow it."""

import threading
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_SMALL_RECORD = 100_000


@cache
def _libraries() -> Any:
    return ThreadpoolController().select(user_api="blas")


def threads_for(values: int) -> AbstractContextManager[Any]:
    """One BLAS thread while a record of few values is fitted.

    numpy and scipy each bring a pool, and on small matrices the two fight for the cores. The limit is the
    whole process's, so only the main thread sets it; the window and a study's workers have their own.
    """
    if values > _SMALL_RECORD or threading.current_thread() is not threading.main_thread():
        return nullcontext()
    limited: AbstractContextManager[Any] = _libraries().limit(limits=1)
    return limited
