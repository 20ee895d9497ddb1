import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.window import add_example, choose, click, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "board", "steps"])


def type_number(box, number):
    box.selectAll()
    QTest.keyClicks(box, str(number))
    QTest.keyClick(box, Qt.Key.Key_Return)


def test_the_two_step_tables_mark_their_minimum_and_follow_clicks_and_keys(shell):
    add_example(shell, "example2")
    page = open_step(shell, "orders")
    choose(page.method, "Two-step")
    settle(shell)
    heat = page.panels["H"].map
    assert heat.best == heat.chosen == (1, 1)
    click(heat, heat.box_of((2, 1)).center().toPoint())
    QTest.keyClick(heat, Qt.Key.Key_Right)
    assert heat.chosen == (2, 2) and not heat.stale
    settle(shell)
    assert shell.fitting.current.orders["H"] == (2, 2) and heat.best == (1, 1)
    click(page.automatic)
    settle(shell)
    assert shell.fitting.current.orders["H"] == heat.chosen == (1, 1)


def test_aic_is_shown_and_chosen_and_the_table_copies_at_full_precision(shell):
    add_example(shell, "example1")
    page = open_step(shell, "orders")
    choose(page.criterion, "AIC")
    settle(shell)
    heat, table = page.panels["W"].map, shell.fitting.current.order_tables["W"]
    assert heat.chosen == heat.best == (table.orders[0][np.argmin(table.aic)],)
    QTest.keyClick(heat, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = np.loadtxt(QApplication.clipboard().text().splitlines()[1:])
    assert np.array_equal(copied[:, 2], table.aic[np.isfinite(table.aic)])


def test_a_high_order_can_be_typed_and_an_impossible_one_says_why(shell):
    add_example(shell, "example2", samples=3000)
    page = open_step(shell, "orders")
    type_number(page.panels["W"].boxes[0], 64)
    settle(shell)
    assert shell.fitting.current.orders["W"] == page.panels["W"].map.chosen == (64,)
    add_example(shell, "example2", samples=100)
    type_number(page.panels["W"].boxes[0], 400)
    settle(shell)
    assert any("do not support order 400" in text for text in page.messages.texts())
    assert (page.panels["W"].boxes[0].value(),) == shell.fitting.current.orders["W"] < (50,)


def test_measured_inputs_bring_their_own_tables(shell):
    add_example(shell, "example3")
    page = open_step(shell, "orders")
    click(page.tabs, page.tabs.tabRect(1).center())
    settle(shell)
    heat = page.panels["F_u"].map
    click(heat, heat.box_of((1, 2)).center().toPoint())
    settle(shell)
    assert shell.fitting.current.orders["F_u"] == heat.chosen == (1, 2)


def test_sensor_noise_is_listed_by_channel_unless_it_is_ignored(shell):
    dataset = add_example(shell, "example2", snr_db=10, samples=2000)
    page = open_step(shell, "orders")
    assert [row[1] for row in page.noise.table().rows] == pytest.approx(dataset.truth.noise, rel=0.3)
    choose(page.refine, "Ignore")
    settle(shell)
    assert not shell.fitting.current.refined and not page.noise.isVisible()
