"""An estimator needs its own module and one entry in the table. This module is such an estimator."""

import json
import subprocess
import sys

import numpy as np
import pytest

from lowrank_gui import EXAMPLES, LowRankError, identify
from lowrank_gui.cli import main
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.estimators.input_response import fit_input
from lowrank_gui.core.estimators.table import ESTIMATORS, EstimatorEntry
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.montecarlo.study import standard_estimators
from lowrank_gui.model.document import Document, KeptModel
from lowrank_gui.model.project import load_project, save_project

Y = np.random.default_rng(0).standard_normal((400, 1)) * [1.0, 3.0]


def estimate(problem, rank, settings, brief):
    """A constant W from the principal components."""
    _, sizes, directions = np.linalg.svd(problem.series.values, full_matrices=False)
    gain = directions[:rank].T * sizes[:rank] / np.sqrt(problem.series.samples)
    return Estimate(System.gain(gain), {}, exact=True)


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(ESTIMATORS, "static", EstimatorEntry(__name__, "principal components"))


def test_a_new_estimator_reaches_identify_and_studies(registered):
    model = identify(Y, y1=[0], method="static")
    assert (model.method, model.order_tables) == ("static", {})
    assert model.block("H").D.item() == pytest.approx(3.0)
    assert "Static" in [one.name for one in standard_estimators()]


def test_a_new_estimator_reaches_the_command_line(registered, tmp_path, capsys):
    np.savetxt(tmp_path / "rig.csv", Y, delimiter=",")
    assert main([str(tmp_path / "rig.csv"), "--method", "static", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["method"] == "static"


def test_a_project_keeps_a_new_estimator_and_refuses_an_unknown_one(registered, tmp_path, monkeypatch):
    kept = KeptModel("new", identify(Y, method="static"), Settings(method="static"))
    save_project(tmp_path / "work.lowrank", Document(kept=(kept,)))
    (opened,) = load_project(tmp_path / "work.lowrank").kept
    assert opened.settings.method == opened.model.method == "static"
    monkeypatch.delitem(ESTIMATORS, "static")
    with pytest.raises(LowRankError, match="not one of joint, two-step"):
        load_project(tmp_path / "work.lowrank")


def test_an_unknown_name_is_an_error():
    for call in (lambda: identify(Y, method="other"), lambda: fit_input(Y, Y[:, :1], "other")):
        with pytest.raises(LowRankError, match="'joint' or 'two-step', not 'other'"):
            call()
    model = EXAMPLES["example2"].design.model()
    for ask in (model.block, model.labels, model.roots):
        with pytest.raises(KeyError, match="There is no block 'F'"):
            ask("F")


def test_the_tables_load_without_scipy():
    modules = "lowrank_gui.core.estimators.table, lowrank_gui.core.results.block_table"
    code = f"import sys, {modules}; print('scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
