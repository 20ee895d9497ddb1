"""Find the columns that keep a logger's books: counters, stamps and status words."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import mentions_time, words_of

_COUNTERS = {
    "counter",
    "cnt",
    "seq",
    "sequence",
    "index",
    "idx",
    "packet",
    "frame",
    "sample",
    "record",
    "recno",
}
_STATUS = {"status", "flag", "flags", "marker", "annotation", "checksum", "crc", "id", "valid", "quality"}
_LEAST_ROWS = 20
_JUDGED = 5000


def is_auxiliary(name: str, column: Array) -> bool:
    """A name counts only if the values bear it out. A plain count by ones needs no name."""
    values = column[:_JUDGED][np.isfinite(column[:_JUDGED])]
    if len(values) < _LEAST_ROWS:
        return False
    words, steps, whole = set(words_of(name)), np.diff(values), not (values % 1).any()
    if mentions_time(name) and np.mean(steps >= 0) > 0.98 and steps.any():
        return True
    if not whole:
        return False
    if words & _COUNTERS and np.mean((steps == np.median(steps)) & (steps > 0)) > 0.7:
        return True
    # A status word holds still for the most part, where a measurement of "air quality" does not.
    still = np.mean(steps == 0) > 0.9 or bool(words & {"checksum", "crc"})
    if words & _STATUS and still and not ("id" in words and len(words) == 1 and steps.any()):
        return True
    return bool(np.mean(steps == 1) > 0.9 and ((steps > 0) | (values[1:] <= values.min() + 1)).all())
