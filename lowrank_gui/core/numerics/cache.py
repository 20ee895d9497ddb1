"""Results of the stages of an identification, kept by their inputs."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.progress import check_cancelled

T = TypeVar("T")


class StageCache:
    """The most recently used results, safe to share between threads."""

    def __init__(self, size: int = 48) -> None:
        self._size = size
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._large: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T], large: bool = False) -> T:
        """The result for ``key``. Few ``large`` ones, which hold whole records, are kept.

        Computing holds no lock, so a cancelled job blocks no other.
        """
        results, size = (self._large, 3) if large else (self._results, self._size)
        with self._lock:
            if key in results:
                results.move_to_end(key)
                known: T = results[key]
                return known
        result = compute()
        with self._lock:
            results[key] = result
            while len(results) > size:
                results.popitem(last=False)
        return result


def fingerprint(values: Array) -> Hashable:
    """A key that stands for an array's contents."""
    digest = hashlib.sha256()
    for start in range(0, len(values), 65536):
        check_cancelled()
        digest.update(np.ascontiguousarray(values[start : start + 65536]).data)
    return values.shape, digest.digest()
