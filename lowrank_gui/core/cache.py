"""Results of the stages of an identification, kept by their inputs."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from lowrank_gui.core.arrays import Array

T = TypeVar("T")


class StageCache:
    """The most recently used results, safe to share between threads."""

    def __init__(self, size: int = 48) -> None:
        self._size = size
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result for ``key``. Computing holds no lock, so a cancelled job blocks no other."""
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                known: T = self._results[key]
                return known
        result = compute()
        with self._lock:
            self._results[key] = result
            while len(self._results) > self._size:
                self._results.popitem(last=False)
        return result


def fingerprint(values: Array) -> Hashable:
    """A key that stands for an array's contents."""
    return values.shape, hashlib.sha256(np.ascontiguousarray(values).data).digest()
