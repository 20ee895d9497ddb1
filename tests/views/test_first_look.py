"""What the window shows before a fit has ended, and what it works out before it is asked."""

import threading

import pytest

from lowrank_gui.controllers import fitting
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.model import fit
from lowrank_gui.model.simulated import simulated_dataset
from lowrank_gui.views.window.top_line import TopLine
from tests.support.window import add_example, click, open_step, settle, wait_until


@pytest.mark.slow
def test_a_large_model_is_plotted_before_its_verdicts_and_claims_none(shell, monkeypatch):
    may_judge, described = threading.Event(), fit._described
    monkeypatch.setattr(fit, "_described", lambda *given: may_judge.wait(60) and described(*given))
    dataset, live = simulated_dataset(EXAMPLES["structure"].design), shell.find(LivePlotController)
    shell.documents.edit("Open", shell.documents.document.adding(dataset))
    wait_until(lambda: live.picture is not None)
    top = shell.window.findChild(TopLine)
    assert (top.label.text(), top.level) == ("First look: rank 2 of 5, order 10", None)
    assert live.picture.curves and not live.picture.roots and shell.fitting.fit is None
    may_judge.set()
    settle(shell)
    assert (
        shell.fitting.sketch is None and live.picture.roots and top.label.text() == shell.fitting.fit.headline
    )


@pytest.mark.slow
def test_a_two_step_partition_is_ready_before_the_click(shell, monkeypatch):
    dataset = add_example(shell, "example3")
    shell.documents.change_settings("Method", method="two-step")
    page = open_step(shell, "partition")
    monkeypatch.setattr(fitting, "fit_stages", lambda *_, **__: pytest.fail("the click was fitted"))
    click(page.swap)
    settle(shell)
    shown = shell.fitting.fit
    assert (shown.dataset, shown.settings) == (dataset, Settings(method="two-step", y1=(1,)))
    assert shown.result.y1 == (1,) and shell.fitting.state == "done"
