"""Monte Carlo results in the document and in projects."""

import zipfile

import numpy as np
import pytest

from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.core.simulation.montecarlo.study import JOINT, TWO_STEP
from lowrank_gui.files.project.packing import packed
from lowrank_gui.files.project.schema import Damaged, array, mapping
from tests.support.window import click, drop_file, menu_action, open_step, settle, wait_until


def run(shell, **changes):
    studies = shell.find(MonteCarloController)
    studies.runner.use_processes = False
    studies.set_up(**changes)
    if not studies.running:
        click(open_step(shell, "montecarlo").run)
    return studies


@pytest.mark.slow
def test_a_study_comes_back_with_its_project(shell, tmp_path):
    studies = run(shell, runs=12, estimators=(JOINT, TWO_STEP), lengths=(20, 200), find_rank=True)
    settle(shell)
    projects, result, path = shell.find(ProjectController), studies.result, tmp_path / "study.lowrank"
    assert projects.unsaved
    projects.save(path)
    settle(shell)
    assert len(zipfile.ZipFile(path).namelist()) < 20
    projects.new()
    assert studies.result is None
    drop_file(shell, path)
    settle(shell)
    page = open_step(shell, "montecarlo")
    assert studies.result is not result and studies.study == result.study and not studies.stale
    assert page.charts["bode"].curves and not projects.unsaved
    for name, samples in (("Joint", 20), ("Two-step", 200)):
        np.testing.assert_allclose(
            studies.result.errors("W1", name, samples), result.errors("W1", name, samples)
        )
        assert studies.result.choices(name, samples) == result.choices(name, samples)
    assert [(one.run, one.failure) for one in studies.result.trials] == [
        (one.run, one.failure) for one in result.trials
    ]


@pytest.mark.slow
def test_a_stopped_study_is_kept_and_undo_brings_back_the_one_before(shell):
    studies = run(shell, runs=3)
    settle(shell)
    first = studies.result
    run(shell, runs=2000)
    wait_until(lambda: not studies.stale and studies.result.trials)
    click(shell.page("montecarlo").run)
    settle(shell)
    assert shell.documents.document.study.result is studies.result is not first
    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert studies.result is first and studies.study.runs == 3 and studies.chart.result is first


@pytest.mark.parametrize(
    "damage",
    [
        {"numbers": np.zeros(3)},
        {"layout": np.array([0.0, 5.0])},
        {"layout": np.array([np.nan])},
        {"layouts": [{"a": {"array_shape": [0, 2**70]}}]},
        {"layouts": None},
    ],
)
def test_damaged_packing_is_refused(damage):
    form = packed(mapping(array(2)))
    saved = form.save([{"a": np.eye(2)}, {"a": 2 * np.eye(2)}])
    assert len(saved["layouts"]) == 1 and form.read(saved)[1]["a"].tolist() == [[2, 0], [0, 2]]
    with pytest.raises(Damaged):
        form.read(saved | damage)
