"""Runs and faulty samples in the window, through real input events."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QPushButton

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.model.project import load_project, save_project
from lowrank_gui.model.signals import estimation_signals
from lowrank_gui.views.pages.data.runs import HELD, RUN
from tests.support.systems import EXAMPLE_2, column_data
from tests.support.window import add_data, choose, click, open_step, settle
from tests.views.pages.data.test_data_step import csv, current, mend, opened, tick


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "data", "validate"])


def run(seed, samples=150):
    return column_data(EXAMPLE_2, samples, seed)


def runs_tab(shell):
    page = open_step(shell, "data")
    settle(shell)
    click(page.tools.tabBar(), page.tools.tabBar().tabRect(2).center())
    return page.runs


def add_as_run(shell, panel, position=0):
    box = panel.others.visualItemRect(panel.others.item(position))
    click(panel.others.viewport(), QPoint(box.left() + 10, box.center().y()))
    settle(shell)


@pytest.mark.slow
def test_the_runs_of_a_clock_that_restarts_are_unticked_and_held_out(shell, tmp_path):
    values = np.column_stack([np.tile(np.arange(150), 4), np.concatenate([run(k) for k in range(4)])])
    page = opened(shell, tmp_path / "a.csv", csv(values, "time,left,right"))
    assert "in 4 runs" in page.summary.text() and shell.fitting.current.exact
    assert all(row.message.level == "info" for row in page.advice.rows)
    tick(runs_tab(shell).table, 1, RUN)
    validate = open_step(shell, "validate")
    settle(shell)
    (button,) = validate.messages.findChildren(QPushButton)
    click(button)
    settle(shell)
    assert shell.fitting.fit.signals.pieces == ((0, 150), (300, 450))
    trial = validate.controller.trial
    assert (trial.standing, trial.start) == ("held out", 450)
    assert trial.validation.fit["rebuilt"][trial.entry.model.y2[0]] == pytest.approx(100, abs=1e-4)
    tick(runs_tab(shell).table, 3, HELD)
    settle(shell)
    assert shell.fitting.current.samples == 450
    click(runs_tab(shell).none)
    settle(shell)
    mend(shell, "Use all runs")
    assert shell.fitting.current.samples == 600


@pytest.mark.slow
def test_ticked_data_sets_become_runs_and_a_project_keeps_them(shell, tmp_path):
    add_data(shell, run(0)[:, ::-1], ("b", "a"), name="one", estimation=(0, 0.8))
    add_data(shell, run(1), ("a", "other"), name="odd")
    add_data(shell, run(2), ("a", "b"), name="two")
    add_data(shell, run(3), ("a", "b"), name="three", steps=(PreparationStep.of("scale", factor=2),))
    panel = runs_tab(shell)
    add_as_run(shell, panel, 1)
    assert "different channels" in panel.problem.text() and current(shell).name == "three"
    add_as_run(shell, panel, 0)
    add_as_run(shell, panel, 1)
    assert [one.name for one in panel._runs.runs] == ["1. three", "2. one", "3. two"]
    expected = 2 * np.concatenate([run(3), run(0)[:120], run(2)])
    np.testing.assert_array_equal(shell.fitting.fit.signals.y.values, expected)
    assert shell.fitting.current.exact and len(shell.documents.document.datasets) == 5

    tick(panel.table, 2, HELD)
    validate = open_step(shell, "validate")
    settle(shell)
    for name, standing in (("one", "in-sample"), ("two", "held out")):
        choose(validate.sources, name)
        settle(shell)
        assert validate.controller.trial.standing == standing
    save_project(tmp_path / "a.lowrank", shell.documents.document)
    again = load_project(tmp_path / "a.lowrank").dataset
    assert again.members == current(shell).members and estimation_signals(again).y.starts == (0, 150)


def test_ranges_become_runs_one_after_another(shell):
    add_data(shell, run(0, 1000))
    panel, data = runs_tab(shell), shell.page("data").controller
    for part in ((0.1, 0.3), (0.6, 0.9)):
        data.set_ranges(part, None)
        settle(shell)
        click(panel.from_range)
        settle(shell)
    assert shell.fitting.fit.signals.pieces == ((100, 300), (600, 900)) and shell.fitting.current.exact


@pytest.mark.slow
def test_outliers_and_clipping_are_marked_in_one_click_each(shell):
    values = run(0, 600)
    values[:, 0] = np.minimum(values[:, 0], np.quantile(values[:, 0], 0.97))
    values[[100, 400], 1] += 12 * values[:, 1].std()
    add_data(shell, values)
    shell.page("data").advice._more.setChecked(True)
    mend(shell, "Mark clipping as missing")
    mend(shell, "Mark outliers as missing")
    assert shell.fitting.current.exact
