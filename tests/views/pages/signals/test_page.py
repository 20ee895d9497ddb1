"""The Signals step, driven by clicks."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from lowrank_gui import load
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.presenters.signals.record import work_record
from tests.support.dialogs import choose_file
from tests.support.sensors import drifting_zero, sensor_array
from tests.support.window import add_data, choose, click, click_cell, open_step, settle

NAMES = ("inlet", "outlet", "valve", "pump", "casing", "bearing")


def open_tab(shell, page, tab):
    bar = page.tabs.tabBar()
    click(bar, bar.tabRect(page.tabs.indexOf(tab)).center())
    settle(shell)
    return tab


def untick(shell, table, row):
    cell = table.visualRect(table.model().index(row, 0))
    click(table.viewport(), QPoint(cell.left() + 10, cell.center().y()))
    settle(shell)


def messages(page):
    return " ".join(row.message.text for row in page.messages.rows)


@pytest.fixture
def rig(shell):
    """Six sensors, fitted on the first half. The casing reads 30 % high from sample 1600 to 1800."""
    y, clean, _, _ = sensor_array(0).record(2000)
    y[1600:1800, 4] += 0.3 * (y[1600:1800, 4] - y[:, 4].mean())
    add_data(shell, y, NAMES, estimation=(0.0, 0.5), validation=(0.5, 0.75))
    return open_step(shell, "signals"), clean


@pytest.mark.slow
def test_an_unticked_sensor_is_rebuilt_saved_and_opened(shell, rig, tmp_path):
    page, clean = rig
    tab = page.rebuild
    untick(shell, tab.table, 4)
    name, _, error, static = tab.table.table().rows[4]
    assert name == "casing" and error < 6 < static and not tab.table.is_ticked(4)
    assert "held out" in tab.plot.header.title
    drawn = {name: y for name, _, y in tab.plot.plotted_series()}["rebuilt from the others"]
    assert np.std(drawn - clean[:, 4]) < 0.06 * clean[:, 4].std()

    click(tab.saver)
    choose_file(shell, tmp_path / "rebuilt.csv")
    settle(shell)
    np.testing.assert_allclose(load(tmp_path / "rebuilt.csv").values[:, 4], drawn)
    click(tab.opener)
    settle(shell)
    np.testing.assert_allclose(shell.documents.document.dataset.raw.values[:, 4], drawn)
    assert not page.controller.wishes.off


@pytest.mark.slow
def test_switching_every_sensor_off_is_explained_and_mended(shell, rig):
    page = rig[0]
    for row in range(6):
        click_cell(page.rebuild.table, row, 1)
        QTest.keyClick(page.rebuild.table, Qt.Key.Key_Space)
    settle(shell)
    assert "Every sensor is switched off" in messages(page) and page.rebuild.plot.stale
    click(page.rebuild.all_on)
    settle(shell)
    assert not messages(page) and not page.rebuild.plot.stale


@pytest.mark.slow
def test_the_best_set_of_sensors_can_be_tried(shell, rig):
    page = rig[0]
    tab = open_tab(shell, page, page.sensors)
    errors = [row[1] for row in tab.table.table().rows]
    assert errors == sorted(errors) and max(errors) < 8
    click(tab.plot.viewport(), tab.plot.pixel_of(3, 10).toPoint())
    click(tab.trier)
    settle(shell)
    found = [row[2] for row in page.rebuild.table.table().rows if row[2] is not None]
    assert page.tabs.currentWidget() is page.rebuild and len(found) == 3 and max(found) < 8


@pytest.mark.slow
def test_the_sources_share_out_each_channel(shell, rig):
    tab = open_tab(shell, rig[0], rig[0].sources)
    assert [sum(row[1:]) for row in tab.table.table().rows] == pytest.approx([100] * 6)
    choose(tab.sources, "Source 2")
    ((name, _, values),) = tab.plot.plotted_series()
    assert name == "source 2" and values[:1500].std() == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_the_forecast_follows_its_horizon_and_can_be_tested(shell, rig):
    tab = open_tab(shell, rig[0], rig[0].forecast)
    tab.horizon.selectAll()
    QTest.keyClicks(tab.horizon, "120\r")
    settle(shell)
    assert tab.plot.plotted_series()[1][1][[0, -1]].tolist() == [2000, 2119]
    click(tab.backtest, QPoint(8, tab.backtest.height() // 2))
    settle(shell)
    assert tab.plot.plotted_series()[1][1][0] == 1880 and "Here it holds 9" in tab.remark.text()


@pytest.mark.slow
def test_an_event_is_named_shown_and_left_out(shell, rig):
    tab = open_tab(shell, rig[0], rig[0].watch)
    ((start, stop, _, suspects),) = tab.table.table().rows
    assert suspects == "casing" and abs(start - 1600) < 10 and abs(stop - 1800) < 10
    click_cell(tab.table, 0)
    assert tab.close_look.header.title == "casing"
    click(tab.leaver)
    settle(shell)
    assert tab.summary.text().startswith("No event") and not tab.table.isVisible()
    shell.documents.undo()
    settle(shell)
    assert tab.summary.text().startswith("1 event")


@pytest.mark.slow
def test_another_data_set_is_matched_by_name_or_refused_with_the_difference(shell):
    array = sensor_array(0)
    add_data(shell, array.record(600)[0][:, ::-1], NAMES[::-1], name="later")
    add_data(shell, array.record(600)[0], NAMES, dt=0.5, name="slower")
    add_data(shell, array.record(600)[0][:, :5], NAMES[:5], name="fewer")
    add_data(shell, array.record(1000)[0], NAMES, name="own")
    page = open_step(shell, "signals")
    untick(shell, page.rebuild.table, 0)
    assert "in-sample" in messages(page)
    for name, cause in (("slower", "these data is 0.5"), ("fewer", "lack the model's output bearing")):
        choose(page.datasets, name)
        settle(shell)
        assert cause in messages(page) and not page.rebuild.plot.isVisible()
    choose(page.datasets, "later")
    settle(shell)
    untick(shell, page.rebuild.table, 0)
    assert page.rebuild.table.table().rows[0][2] < 6 and "in-sample" not in messages(page)


@pytest.mark.slow
def test_a_plant_is_seen_to_cross_the_circle(shell):
    add_data(shell, drifting_zero(0.7, 1.3)[0])
    page = open_step(shell, "signals")
    tab = open_tab(shell, page, page.drift)
    assert "crosses the unit circle from inside to outside" in tab.summary.text()
    choose(tab.zeros, tab.zeros.itemText(tab.zeros.findText("−0.5", Qt.MatchFlag.MatchContains)))
    settle(shell)
    assert "stays inside" in tab.summary.text()


@pytest.mark.parametrize("name", ["level", "level (cm)"])
def test_an_axis_gives_the_unit_once(shell, name):
    recording = Recording(sensor_array(0).record(300)[0][:, :1], (name,), units=("cm",))
    shell.documents.edit("Open", shell.documents.document.adding(DataSet("tank", recording), None))
    settle(shell)
    fit = shell.fitting.fit
    assert work_record(fit, fit.dataset).label(0) == "level (cm)"
