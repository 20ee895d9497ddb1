"""A dead time is told from the period of a signal that repeats."""

import numpy as np
import pytest

from lowrank_gui.core.numerics.autoregression import strongest_delay


@pytest.mark.parametrize("seed", range(4))
def test_square_waves_have_no_dead_time_and_delayed_noise_has(seed):
    rng = np.random.default_rng(seed)
    noise = 0.02 * rng.standard_normal((1400, 2))
    wave = np.sign(np.sin(2 * np.pi * (np.arange(1400) + 0.5) / 200))
    assert strongest_delay(np.outer(wave, [1, -2]) + noise, one_way=True)[0] == 0
    source = rng.standard_normal(1500)
    late = np.column_stack([source[:-100], source[100:]]) + 15 * noise
    assert strongest_delay(late, one_way=True) == (100, (1, 0))
