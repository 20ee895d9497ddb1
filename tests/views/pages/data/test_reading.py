"""The doubt about a sample time, groups and counters in the window."""

import numpy as np
import pytest

from lowrank_gui.app.features.data import ImportFlow
from tests.support import instruments
from tests.support.window import choose, click, menu_action, settle
from tests.views.pages.data.test_data_step import csv, current, opened, related


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "data"])


def test_a_guessed_unit_is_settled_in_one_click(shell, tmp_path):
    stamps = 98_500_000 + 4000 * np.arange(200)
    page = opened(shell, tmp_path / "imu.csv", csv(np.column_stack([stamps, related()]), "timestamp,a,b"))
    assert (page.dt.text(), "microseconds" in page.doubt.label.text()) == ("0.004 s", True)
    assert [button.text() for button in page.doubt.buttons] == ["Keep 0.004 s", "4 µs", "4 s", "4000 s"]
    assert not any("microseconds" in row.message.text for row in page.advice.rows)
    for button, dt in ((2, 4), (0, 0.004)):
        click(page.doubt.buttons[button])
        settle(shell)
        assert (shell.fitting.fit.result.dt, current(shell).options.dt, page.doubt.isVisible()) == (
            dt,
            dt,
            False,
        )
        menu_action(shell, "Edit", "Undo").trigger()
        settle(shell)


def test_counters_open_unticked(shell, tmp_path):
    opened(shell, tmp_path / "log.csv", csv(np.column_stack([related(), np.arange(200) % 64]), "a,b,packet"))
    assert current(shell).roles == ("output", "output", "unused")


@pytest.mark.slow
def test_picking_a_group_or_a_common_rate(shell, tmp_path):
    fast, slow = related(400).T, related(200)[:, 0]
    channels = {"a": (fast[0], 0.005, "V"), "b": (fast[1], 0.005, "V"), "c": (slow, 0.01, "K")}
    page = opened(shell, tmp_path / "rig.tdms", instruments.tdms(channels))
    assert current(shell).names == ("a", "b")
    for option, entry, names in (("rate", "100 Hz", ("a", "b", "c")), ("group", "rig 100 Hz", ("c",))):
        click(page.revise)
        settle(shell)
        view = shell.find(ImportFlow).view
        choose(view.fields[option], entry)
        settle(shell)
        click(view.open_button)
        settle(shell)
        assert (current(shell).names, current(shell).raw.dt) == (names, 0.01)
