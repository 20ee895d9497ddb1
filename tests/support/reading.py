"""Reading small files given as text or bytes."""

import numpy as np
import pytest

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.load import read
from lowrank_gui.files.options import ImportOptions


def reading(contents, **options):
    return read(contents.encode() if isinstance(contents, str) else contents, ImportOptions.of(options))


def loaded(contents, **options):
    result = reading(contents, **options)
    if result.error:
        raise result.error
    return result.recording


def refusal(contents, **options):
    with pytest.raises(LowRankError) as raised:
        loaded(contents, **options)
    return raised.value


def assert_values(recording, expected):
    np.testing.assert_array_equal(recording.values, np.array(expected, dtype=float), strict=True)


def noted(recording, words):
    return any(words in note for note in recording.notes)


def noise(samples, channels, seed=0):
    return np.random.default_rng(seed).normal(size=(samples, channels))
