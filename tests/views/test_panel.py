"""A wide, trending panel with identities, from opening it to a model of its sources."""

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QLabel

from tests.support.panels import panel
from tests.support.window import add_data, choose, click, click_cell, open_step, settle


def press(widget, text):
    click(
        next(b for b in widget.findChildren(QAbstractButton) if b.isVisible() and b.text().startswith(text))
    )


def column(table, index):
    return [row[index] for row in table.table().rows]


@pytest.mark.slow
def test_from_trends_to_shared_sources(shell):
    y = panel(40, 150, 2, 0.3, 0, "autoregressive").y
    y[:, :12] = y[:, :12].cumsum(axis=0)
    y[:, 11] = y[:, 0] - y[:, 1]
    y[:40, 5] = np.nan
    add_data(shell, y)
    data = open_step(shell, "data")
    press(data, "Make stationary")
    settle(shell)
    assert data.views.currentWidget() is data.treatments
    differenced = ["difference" in text for text in column(data.treatments.table, 1)]
    assert all(differenced[:12]) and np.mean(differenced[12:]) < 0.1  # 150 samples leave a few in doubt
    assert "ch12 = ch1 − ch2" in shell.fitting.fit.headline
    press(shell.window, "Use rank 2")
    settle(shell)
    assert "2 shared sources explain" in shell.fitting.fit.headline

    click_cell(data.treatments.table, 15)
    choose(data.treatments.choice, "difference twice")
    settle(shell)
    assert data.treatments.table.table().rows[15][1:] == ("difference twice", "is treated as you set it")
    data.controller.remove_step(0)
    settle(shell)
    assert data.views.currentIndex() == 0 and not data.views.isTabVisible(data.views.indexOf(data.treatments))


@pytest.mark.slow
def test_a_panels_model_opens_on_a_map_of_its_shares(shell):
    add_data(shell, panel(30, 400, 2, 0.3, 0).y)
    page = open_step(shell, "model")
    shell.selection.set_block("W")
    settle(shell)
    assert page.form == "Map" and page.map.isVisible()
    assert page.map.table().header == ("Output", "All", "e1", "e2")
    assert np.mean(column(page.map, 1)) == pytest.approx(70, abs=4)
    click_cell(page.map, 3, 3)
    settle(shell)
    assert shell.selection.entry == (3, 1) and page.map.isVisible()
    click(page.forms.button(0))
    assert page.formula.transfers[0].name == "W[4,2]"


def test_the_partition_page_names_equivalent_choices(shell):
    one, two = np.random.default_rng(0).standard_normal((2, 400))
    add_data(shell, np.column_stack([one, one + two, two]), ("I", "II", "III"))
    page = open_step(shell, "partition")
    assert page.first.channels == (0, 1)
    assert any("2 other choices below" in label.text() for label in page.verdict.findChildren(QLabel))
