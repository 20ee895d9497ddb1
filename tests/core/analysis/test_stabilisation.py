import numpy as np
import pytest

from lowrank_gui.core.analysis.stabilisation import stabilisation
from tests.support.chain import chain_modes, chain_record


@pytest.mark.parametrize("record", ["whole", "gaps", "runs", "oversampled", "wide"])
def test_poles_stay_at_the_modes_and_hardly_anywhere_else(record):
    rate, rng = 200.0 if record == "oversampled" else 20.0, np.random.default_rng(0)
    y, starts = chain_record(0, int(200 * rate), rate=rate)[0], (0,)
    if record == "gaps":
        y[rng.random(y.shape) < 0.2] = np.nan
    elif record == "runs":
        y, starts = y + np.repeat(rng.standard_normal((4, 5)), 1000, axis=0), (0, 1000, 2000, 3000)
    elif record == "wide":
        y = y @ rng.standard_normal((5, 126))
    found = stabilisation(y, 10, 2 * np.pi * 8 / rate, starts)
    hertz = found.frequency[found.stable] * rate / (2 * np.pi)
    near = np.abs(hertz[:, None] / chain_modes()[0] - 1) < 0.02
    assert near.sum(axis=0).min() >= 4 and near.any(axis=1).mean() > 0.9
