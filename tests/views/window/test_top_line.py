import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.controllers import fitting
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.views.pages.data.dt_doubt import SampleTimeDoubt
from lowrank_gui.views.window.top_line import TopLine
from tests.support.plants import zero_record
from tests.support.window import PATIENCE, add_data, add_example, click, open_step, settle, wait_until


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "board", "steps"])


@pytest.fixture
def top(shell):
    return shell.window.findChild(TopLine)


def start_an_endless_fit(shell, monkeypatch):
    entered = threading.Event()

    def endless(dataset, settings, cache, progress, sketched):
        entered.set()
        while True:
            progress(0.5, "Thinking")
            time.sleep(0.002)

    with monkeypatch.context() as patch:
        patch.setattr(fitting, "fit_stages", endless)
        shell.documents.change_settings("Change", order=2)
    assert entered.wait(PATIENCE)


@pytest.mark.slow
def test_the_finding_is_said_in_words(shell, top):
    add_example(shell, "example2")
    assert "Rank 1 of 2, exact relation" in top.label.text()
    assert "NOT minimum phase" in top.label.text() and "−2.000" in top.label.text()
    assert top.level == "warning"
    add_example(shell, "example1")
    assert top.level == "ok"


@pytest.mark.slow
def test_a_failure_is_said_with_the_way_to_its_step(shell, top):
    add_example(shell)
    shell.go_to("orders")
    shell.documents.change_settings("Change", rank=5, y1=None)
    settle(shell)
    assert (top.level, top.label.text()) == ("error", str(shell.fitting.error))
    click(top.button)
    assert shell.current_page == "rank"


@pytest.mark.slow
@pytest.mark.parametrize("values", [np.ones((50, 2)), np.eye(3), np.full((50, 2), np.nan)])
def test_data_that_cannot_be_identified_mark_the_data_step(shell, top, values):
    add_data(shell, values)
    assert (top.level, top.button.text()) == ("error", "Go to Data")
    assert shell.fitting.error.code != "internal"


def test_a_long_fit_shows_progress_and_can_be_cancelled_and_started_again(shell, top, monkeypatch):
    add_example(shell)
    start_an_endless_fit(shell, monkeypatch)
    activity = shell.window.activity
    wait_until(lambda: activity.isVisible() and activity.bar.value() == 500)
    assert activity.label.text() == "Fitting: Thinking" and not top.label.isEnabled()
    click(activity.cancel_button)
    assert "cancelled" in top.label.text() and not activity.isVisible()
    click(top.button)
    settle(shell)
    assert shell.fitting.current.orders["W"] == (2,)


def test_closing_during_a_fit_ends_it(shell, monkeypatch):
    add_example(shell)
    start_an_endless_fit(shell, monkeypatch)
    assert shell.window.close()
    assert shell.jobs.shut_down(PATIENCE)


def test_one_click_marks_the_inputs_and_the_plant_then_leads(shell, top):
    add_data(shell, zero_record(1.5, 2, input_snr=None), ("valve", "level"), dt=2.0)
    assert "H (valve → level) is NOT minimum phase" in top.label.text()
    assert top.offer.text() == "Mark valve as an input"
    click(top.offer)
    settle(shell)
    assert top.label.text().startswith(
        "Fᵤ (valve → level) is NOT minimum phase: a right-half-plane zero at s = +0.2"
    )
    assert not top.offer.isVisible()


def test_a_poor_fit_on_held_out_data_marks_the_line_and_validate(make_shell):
    shell = make_shell(["basics", "board", "validate"])
    top, record = shell.window.findChild(TopLine), zero_record(0.5, 2, input_snr=None)
    record[1000:, 1] *= -1
    add_data(shell, record, roles=("input", "output"), estimation=(0, 0.5), validation=(0.5, 1))
    assert top.level == "warning" and "Poor fit on the validation data" in top.label.text()
    assert "Poor fit" in shell.window.workspace.step_list.item_for("validate").toolTip()
    click(top.button)
    settle(shell)
    assert any(text.startswith("Poor fit") for text in shell.page("validate").messages.texts())


def test_a_doubt_about_the_sample_time_stays_in_the_line_until_it_is_settled(make_shell):
    shell = make_shell(["basics", "board", "data", "steps"])
    top, sure = shell.window.findChild(TopLine), add_example(shell, "example1")
    doubted = DataSet("rig", replace(sure.raw, dt_doubt="The stamps name no unit.", dt_choices=(1e-3,)))
    shell.documents.edit("Open", shell.documents.document.adding(doubted, None))
    open_step(shell, "rank")
    assert (top.level, top.button.text()) == ("warning", "Check the sample time")
    assert "name no unit" in shell.window.workspace.step_list.item_for("data").toolTip()
    click(top.button)
    click(shell.window.findChild(SampleTimeDoubt).buttons[0])
    settle(shell)
    assert top.level == "ok" and not top.button.isVisible()


def test_a_panel_is_not_marked_for_a_verdict_that_its_line_does_not_quote(shell, top):
    rng = np.random.default_rng(0)
    source, zeros = rng.standard_normal((601, 1)), rng.uniform(1.5, 3, 20) * rng.choice([-1, 1], 20)
    add_data(shell, source[1:] - zeros * source[:-1] + rng.standard_normal((600, 20)))
    assert "1 shared source" in top.label.text() and not shell.fitting.fit.plain
    assert top.level == "ok"


def test_a_derived_channel_among_too_many_to_name_is_given_as_an_equation(shell, top):
    y = np.random.default_rng(0).standard_normal((400, 6))
    add_data(shell, np.column_stack([y, y[:, 1] - y[:, 0]]), tuple("abcdefg"))
    assert top.label.text().endswith("One channel follows from others: g = b − a")
