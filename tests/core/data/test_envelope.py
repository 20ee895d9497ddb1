"""Thinned traces keep their peaks."""

import numpy as np
import pytest

from lowrank_gui.core.data.envelope import Envelope


@pytest.mark.parametrize("seed", range(12))
def test_a_single_spike_shows_where_it_is_at_any_zoom(seed):
    random = np.random.default_rng(seed)
    values = random.uniform(-1, 1, (200_003, 2))
    values[1000:3000] = np.nan
    up, down = random.integers(3000, len(values), 2)
    values[up, 1], values[down, 1] = 50, -60
    envelope = Envelope.of(values)
    assert envelope.extent(1) == (-60, 50)
    for width in (100, 2000, 30_000, 400_000):
        start = up - random.uniform(0, width)
        x, y = envelope.trace([1], start, start + width, 500)
        assert len(x) <= 1600
        assert np.nanmax(y) == 50
        assert abs(x[np.nanargmax(y)] - up) <= width / 500


def test_close_up_the_samples_are_drawn_as_they_are():
    values = np.arange(40.0).reshape(20, 2)
    x, y = Envelope.of(values).trace([1], -5, 30, 500)
    assert x.tolist() == list(range(20))
    assert y.tolist() == values[:, 1:].tolist()
