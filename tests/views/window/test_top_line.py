import threading
import time

import numpy as np
import pytest

from lowrank_gui.controllers import fitting
from lowrank_gui.views.window.top_line import TopLine
from tests.support.plants import zero_record
from tests.support.window import PATIENCE, add_data, add_example, click, settle, wait_until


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
