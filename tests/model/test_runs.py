"""Whatever is done to runs, the fit gets exactly the ticked samples and never joins two runs."""

import random
from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui import LowRankError, Recording
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.progress import silent
from lowrank_gui.model.combining import combined
from lowrank_gui.model.dataset import EVERYTHING, DataSet, rows
from lowrank_gui.model.runs import ranges_as_runs, runs_of, with_roles
from lowrank_gui.model.signals import estimation_signals, prepared


def counter(first, samples, dt=1.0):
    """Each value tells where it came from."""
    return DataSet(f"from {first}", Recording(first + np.arange(samples), dt=dt, dt_known=True))


@pytest.mark.parametrize("seed", range(20))
def test_random_edits_keep_the_roles_of_the_samples(seed):
    rng, dataset = random.Random(seed), counter(0, 300)
    roles = dict.fromkeys(range(300), "fit")
    for turn in range(1, 9):
        recording = prepared(dataset)
        match rng.randrange(3):
            case 0:
                dataset = combined(dataset, counter(1000 * turn, samples := rng.randrange(20, 400)), silent)
                roles.update(dict.fromkeys(range(1000 * turn, 1000 * turn + samples), "fit"))
            case 1:
                run, role = rng.choice(runs_of(dataset, recording)), rng.choice(["fit", "validate", "unused"])
                dataset = with_roles(dataset, recording, [run], role)
                roles.update(dict.fromkeys(recording.values[slice(*run.rows), 0].tolist(), role))
            case 2:
                part = rng.uniform(0, 0.45), rng.uniform(0.55, 1)
                roles = roles if dataset.set_aside else dict.fromkeys(roles, "unused")
                roles.update(
                    dict.fromkeys(recording.values[slice(*rows(part, len(roles))), 0].tolist(), "fit")
                )
                dataset = ranges_as_runs(replace(dataset, estimation=part), recording)
        assert dataset.estimation == EVERYTHING
        if not (wanted := [value for value, role in roles.items() if role == "fit"]):
            with pytest.raises(LowRankError, match="No run is ticked"):
                estimation_signals(dataset)
            continue
        y = estimation_signals(dataset).y
        assert y.values[:, 0].tolist() == wanted
        assert all((np.diff(run.values[:, 0]) == 1).all() for run in y.runs)


def test_a_data_set_that_was_decimated_to_the_rate_of_another_takes_it_in():
    fast, slow = counter(0, 400, 0.5), counter(1000, 100)
    with pytest.raises(LowRankError, match="different sample times"):
        combined(fast, slow, silent)
    fast = fast.with_step(PreparationStep.of("decimate", factor=2))
    for both in (combined(fast, slow, silent), combined(slow, fast, silent)):
        y = estimation_signals(both).y
        assert (y.dt, sorted(run.samples for run in y.runs)) == (1.0, [100, 180])
