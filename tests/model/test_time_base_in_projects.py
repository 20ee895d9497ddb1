import numpy as np

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.settings import Settings
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document
from lowrank_gui.model.project import load_project, save_project
from tests.support.projects import fitted
from tests.support.systems import OMEGA


def test_a_project_keeps_the_band_and_the_dead_times(tmp_path):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(1300)
    values = np.column_stack([x[100:], 2 * x[:-100]]) + 0.05 * rng.standard_normal((1200, 2))
    dataset, settings = (
        DataSet("pipe", Recording(values)),
        Settings(delays=(0, 100), band=(0.0, 0.15), rank=1),
    )
    model = fitted(dataset, settings)
    save_project(tmp_path / "a.lowrank", Document().adding(dataset, settings).keeping("kept", model))
    opened = load_project(tmp_path / "a.lowrank")
    kept = opened.kept[0].model
    assert (opened.settings, kept.delays, kept.time_base) == (settings, (0, 100), model.time_base)
    assert (kept.signal_band, kept.time_base.stretch > 1) == (model.signal_band, True)
    assert np.allclose(kept.block("H").response(OMEGA), model.block("H").response(OMEGA))


def test_dead_times_are_released_when_the_channels_change():
    dataset = DataSet("pipe", Recording(np.zeros((20, 3))))
    document = Document().adding(dataset, Settings(delays=(0, 1, 2), band=(0.0, 0.1)))
    assert document.with_dataset(dataset.with_role([2], "unused")).settings == Settings(band=(0.0, 0.1))
