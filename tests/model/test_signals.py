"""What a data set hands to identification."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.quantities import typed_dt
from lowrank_gui.model.signals import estimation_signals, signals
from tests.support.reading import assert_values, noise


def test_roles_steps_and_ranges():
    values = noise(101, 3)
    dataset = DataSet("d", Recording(values), roles=("input", "unused", "output"))
    dataset = dataset.with_step(PreparationStep.of("difference")).holding_out(0.25)
    assert_values(estimation_signals(dataset).y, np.diff(values, axis=0)[:75, 2:])
    assert_values(signals(dataset, dataset.validation).u, np.diff(values, axis=0)[75:, :1])
    assert estimation_signals(replace(dataset, name="e")) is estimation_signals(dataset)


def test_remembered_results_do_not_keep_a_recording_alive():
    dataset = DataSet("d", Recording(noise(50, 2)), steps=(PreparationStep.of("resample", ratio=1),))
    estimation_signals(dataset)
    raw = weakref.ref(dataset.raw)
    del dataset
    gc.collect()
    assert raw() is None


def test_typed_sample_times():
    texts = ["0,01", "10 ms", "100Hz", "1/100", "1e-2 s", "0.1 kHz"]
    assert [typed_dt(text) for text in texts] == pytest.approx([0.01] * 6)
    assert typed_dt("2 days") == 172800
    for text in ("0", "-1", "fast", "3 apples", "1/0", "1e999"):
        with pytest.raises(LowRankError):
            typed_dt(text)
