import multiprocessing
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.montecarlo import monte_carlo
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS
from lowrank_gui.core.simulation.montecarlo.study import JOINT, TWO_STEP, Estimator
from tests.support.window import click, open_step, settle, wait_until


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "bench", "montecarlo"])


@pytest.fixture
def studies(shell):
    """The controller, kept in this process: starting workers for every test would be slow."""
    controller = shell.find(MonteCarloController)
    controller.runner.use_processes = False
    controller.set_up(runs=6)
    return controller


def tick(box):
    click(box, QPoint(8, box.height() // 2))


def show(shell, page, title):
    index = [page.tabs.tabText(k) for k in range(page.tabs.count())].index(title)
    click(page.tabs, page.tabs.tabRect(index).center())
    settle(shell)


def choose(box, text):
    click(box)
    view = box.view()
    index = view.model().index(box.findText(text), 0)
    wait_until(view.isVisible)
    view.setCurrentIndex(index)
    QTest.keyClick(view, Qt.Key.Key_Return)


def named(plot, name):
    return next(mark for mark in plot.marks if mark.name == name)


@pytest.mark.slow
def test_a_study_streams_from_other_processes_stops_and_ends_with_the_window(shell):
    controller = shell.find(MonteCarloController)
    controller.set_up(runs=2000)
    page = open_step(shell, "montecarlo")
    click(page.run)
    wait_until(lambda: controller.chart and len(controller.chart.result.trials) > 3)
    assert controller.running and multiprocessing.active_children()
    assert [curve.name for curve in page.charts["bode"].curves] == ["truth", "Joint"]
    click(page.run)
    settle(shell)
    assert page.status.text().startswith("Stopped after") and page.run.text() == "Run"
    first = controller.result.trials[0]
    alone = monte_carlo(EXAMPLES["example2"].design, first.run + 1).errors()
    assert controller.result.errors()[0] == pytest.approx(alone[first.run])

    click(page.run)
    wait_until(lambda: controller.running and controller.result.trials)
    shell.window.close()
    assert multiprocessing.active_children() == []


def test_a_preset_draws_boxes_against_the_papers_values(shell, studies, monkeypatch):
    preset = PRESETS["example1-W1"]
    monkeypatch.setitem(PRESETS, "example1-W1", replace(preset, study=replace(preset.study, runs=10)))
    page = open_step(shell, "montecarlo")
    choose(page.studies, preset.title)
    settle(shell)
    plot = page.charts["coefficients"]
    assert plot.isVisible() and page.status.text() == "10 of 10 fits, 0 failed"
    assert named(plot, "truth").y[::3] == pytest.approx([-0.2, -0.25, 0.05, 1])
    denominators = studies.result.coefficients("W1")[1]
    assert named(plot, "AR(3) of y1").y[:9:3] == pytest.approx(np.median(denominators[:, 1:], axis=0))
    shell.selection.set_truth_shown(False)
    assert "truth" not in [mark.name for mark in plot.marks]


@pytest.mark.slow
def test_every_chart_compares_the_ticked_estimators(shell, studies):
    page = open_step(shell, "montecarlo")
    tick(page.panel.estimators[TWO_STEP])
    click(page.run)
    settle(shell)
    show(shell, page, "Poles and zeros")
    choose(page.block, "H")
    settle(shell)
    joint, two_step, truth = page.charts["roots"].sets
    assert [joint.poles, two_step.poles, truth.zeros] == [pytest.approx([-2] * 6)] * 2 + [pytest.approx([2])]

    show(shell, page, "Orders")
    bars = {plot.header.title: plot for plot in page.charts["orders"].plots}
    assert named(bars["Phase of W1"], "Two-step").y.tolist() == [100]
    assert named(bars["Order of W"], "Joint").y.sum() == pytest.approx(100)

    show(shell, page, "Error against N")
    click(page.messages.rows[0].button)
    settle(shell)
    assert studies.result.study.lengths == (125, 250, 500, 1000, 2000)
    assert np.nanmax(named(page.charts["errors"], "Joint").y) < 1e-8
    tick(page.numbers)
    assert page.table.isVisible() and len(page.table.table().rows) == 10


@pytest.mark.slow
def test_failures_and_impossible_settings_are_said(shell, studies):
    page = open_step(shell, "montecarlo")
    tick(page.panel.estimators[JOINT])
    assert page.messages.texts() == ["Choose at least one estimator."]
    assert page.panel.estimators[JOINT].isChecked()
    studies.set_up(estimators=(JOINT, Estimator("Too high", Settings(rank=5))))
    click(page.run)
    settle(shell)
    assert page.status.text() == "12 of 12 fits, 6 failed"
    for index in range(page.tabs.count()):
        show(shell, page, page.tabs.tabText(index))
        assert page.messages.texts()[0].startswith("6 of 12 fits failed and are left out (Too high: 6)")


@pytest.mark.slow
def test_the_bench_hands_over_its_design_and_a_later_edit_dims_the_result(shell, studies):
    bench = shell.find(BenchController)
    bench.load(Design.random(2, 1, 2, samples=300))
    settle(shell)
    click(open_step(shell, "bench").study)
    settle(shell)
    page = shell.page("montecarlo")
    assert (studies.result.study.design, studies.result.study.lengths) == (bench.design, (300,))
    choose(page.entry, "[2,1]")
    settle(shell)
    plot = page.charts["bode"].magnitude
    assert plot.header.title == "W₁[2,1], N = 300" and not plot.stale
    bench.edit("Noise", lambda design: design.replace(snr_db=30.0))
    settle(shell)
    assert plot.stale and page.messages.texts() == ["The design has changed since these runs."]


def test_orders_fixed_in_the_steps_are_offered_as_an_estimator(shell, studies):
    open_step(shell, "bench")
    shell.documents.change_settings("Order", order=2)
    page = open_step(shell, "montecarlo")
    tick(next(box for box in page.panel.estimators.values() if box.text() == "Joint, order 2"))
    click(page.run)
    settle(shell)
    assert studies.result.choices("Joint, order 2")["Order of W"] == {(2,): 6}
