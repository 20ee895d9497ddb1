from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import silent
from lowrank_gui.core.settings import Settings
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document
from lowrank_gui.model.fit import fit_stages
from lowrank_gui.presenters.board import suggested_name


def test_kept_models_are_named_by_what_differs():
    u, noise = np.random.default_rng(0).standard_normal((2, 300))
    values = np.column_stack([u, lfilter([0, 1], [1, -0.5], u) + 0.1 * noise])
    whole = DataSet("rig", Recording(values), roles=("input", "output"))
    document = Document()
    for dataset, states in ((whole, 1), (whole, 2), (replace(whole, estimation=(0.0, 0.5)), 2)):
        settings = Settings(order=0, input_orders=(states,))
        *_, fit = fit_stages(dataset, settings, StageCache(), silent)
        document = document.with_dataset(dataset) if document.dataset else document.adding(dataset)
        document = document.keeping(suggested_name(fit, document.kept), fit.result)
    names = [kept.name for kept in document.kept]
    assert names == ["Fᵤ (1), joint (0)", "Fᵤ (2), joint (0)", "Fᵤ (2), joint (0), on 0–50 %"]
