"""A zero that is moved across the unit circle is seen to cross."""

import numpy as np
import pytest

from lowrank_gui import LowRankError, Recording, identify
from lowrank_gui.core.analysis.signals.drift import fit_windows, track_zero
from lowrank_gui.core.settings import Settings
from tests.support.sensors import drifting_zero


def test_a_drifting_zero_is_followed_across_the_circle():
    y, zeros = drifting_zero(0.7, 1.3)
    model = identify(y, y1=(0,), order=1)
    fits = fit_windows(model, Settings(), Recording(y), None, 750)
    track = track_zero(fits, "W1", model.roots("W1").zeros[0])
    np.testing.assert_allclose(track.radius, zeros[fits.middles.astype(int)], atol=0.03)
    before, after = track.crossing()
    assert fits.middles[before] <= 1500 <= fits.middles[after] <= fits.middles[before] + 800


@pytest.mark.slow
def test_a_steady_zero_stays_in_its_band():
    tracks = []
    for seed in range(8):
        y, _ = drifting_zero(1.2, 1.2, seed=seed)
        model = identify(y, y1=(0,), order=1)
        tracks.append(track_zero(fit_windows(model, Settings(), Recording(y), None, 750), "W1", 1.2))
    assert all(track.crossing() is None for track in tracks)
    assert 0.88 < np.mean([np.abs(track.radius - 1.2) < track.reach for track in tracks]) < 0.995
    with pytest.raises(LowRankError, match="cannot slide"):
        fit_windows(model, Settings(), Recording(y), None, 2900)
