import json

import numpy as np
import pytest
from scipy.io import loadmat

from lowrank_gui import load_model
from lowrank_gui.core.lti.delayed import with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.files.export.json_model import model_json
from lowrank_gui.files.export.mat import write_mat
from lowrank_gui.files.export.results import response_table
from lowrank_gui.presenters.live.responses import model_lines

DELAY = 1100


@pytest.fixture
def model():
    W = System([[0.5]], [[1.0]], [[0.5], [1.0]], [[1.0], [2.0]])
    return Model(with_delays(W, (0, DELAY)), (0,), (1,), ("a", "b"))


def test_it_is_written_beside_the_matrices(model, tmp_path):
    text = model_json(model)
    assert len(text) < 10_000
    saved = json.loads(text)
    saved["blocks"] = {"H": saved["blocks"]["H"]}
    (tmp_path / "m.json").write_text(json.dumps(saved))
    H = load_model(tmp_path / "m.json")["H"]
    assert H.nstates == DELAY
    assert H(np.exp(0.01j)) == pytest.approx(2 * np.exp(-0.01j * DELAY))
    write_mat(tmp_path / "m.mat", model)
    block = loadmat(tmp_path / "m.mat", simplify_cells=True)["H_delay_free"]
    assert (block["D"], block["OutputDelay"] + block["InputDelay"]) == (pytest.approx(2.0), DELAY)


def test_its_phase_is_not_aliased(model):
    omega = np.geomspace(0.01, 3.0, 50)
    assert model_lines(model, "H", (0, 0), omega)[1] == pytest.approx(-np.degrees(omega) * DELAY)
    rows = np.array(response_table(model, "H").rows)
    assert rows[:, -1] == pytest.approx(-np.degrees(rows[:, 0]) * DELAY)
