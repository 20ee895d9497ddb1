"""The docks in an engineer's terms: the plant first, its step response, the s-plane, and wide blocks."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui.core.results.bands import Region
from lowrank_gui.core.settings import Settings
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.views.plots.marks import BandMark
from lowrank_gui.views.plots.pole_zero import drawn_regions
from tests.support.plots import click_at, is_painted_at
from tests.support.window import add_data, click, menu_action, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["plots"])


def two_lags(shell, roles=("input", "output", "output")):
    """Gains 2 and −1, with time constants of 10 s and 4 s."""
    rng = np.random.default_rng(0)
    u, poles = np.repeat(rng.choice([0.0, 1.0], 200), 4), np.exp(-0.5 / np.array([10, 4]))
    y = [lfilter([0, gain * (1 - p)], [1, -p], u) for gain, p in zip((2, -1), poles, strict=True)]
    values = np.column_stack([u, np.transpose(y) + 0.01 * rng.standard_normal((800, 2))])
    return add_data(shell, values, ("Valve", "Level", "Flow"), dt=0.5, roles=roles)


@pytest.mark.slow
def test_the_step_response_takes_one_click_after_marking_the_inputs(shell):
    dataset = two_lags(shell, ("output",) * 3)
    assert shell.selection.block == "W1"
    shell.documents.edit("Mark", shell.documents.document.with_dataset(dataset.with_role([0], "input")))
    settle(shell)
    dock = shell.dock("bode")
    click(dock.views.button(1))
    settle(shell)
    level, flow = dock.times.plots
    assert not dock.plot.isVisible() and level.header.title == "Valve → Level"
    assert is_painted_at(level, 10.0, 2 * (1 - np.exp(-1)), 0) and flow.x_axis.text == "Time (s)"
    assert any(isinstance(mark, BandMark) for mark in level.marks)
    click_at(flow, 10.0, -0.5)
    settle(shell)
    assert shell.selection.entry == (1, 0) and len(dock.times.plots) == 1
    figures = shell.fitting.result.figures("F_u", 1, 0)
    assert (figures.gain, figures.reduced.time_constant) == pytest.approx((-1, 4), rel=0.02)
    assert dock.figures.text().startswith("Gain −") and "Reduced form" in dock.figures.text()
    click(dock.views.button(2))
    settle(shell)
    assert dock.times.panels[0].curves[-1].values[1] == pytest.approx(np.exp(-0.125) - 1, rel=0.03)


@pytest.mark.slow
def test_a_pole_clicked_in_the_s_plane_is_selected_in_z(shell):
    two_lags(shell)
    dock = shell.dock("roots")
    click_at(dock.s_plane, -0.1, 0.0)
    assert shell.selection.root.value == pytest.approx(np.exp(-0.05), abs=1e-3) == dock.plot.selected
    assert "s = −0.1" in dock.note.text() or "s = −0.099" in dock.note.text()
    menu_action(shell, "View", "Plots", "s-plane").trigger()
    assert not dock.s_plane.isVisible()


@pytest.mark.slow
def test_a_wide_block_is_a_heat_map_whose_rows_open_its_entries(shell):
    values = np.random.default_rng(1).standard_normal((400, 10))
    add_data(shell, values, settings=Settings(rank=10, order=1, refine=False))
    dock = shell.dock("bode")
    assert dock.heat.isVisible() and not dock.plot.curves
    click(dock.views.button(2))
    settle(shell)
    assert dock.heat.isVisible() and len(dock.heat.rows.names) == 10
    entry = dock.heat.rows.entries[2]
    click_at(dock.heat, 3.0, 7.0)
    settle(shell)
    assert shell.selection.entry == entry and entry[0] == 2 and dock.times.isVisible()


def test_among_many_roots_a_region_that_covers_others_shows_only_when_selected():
    poles = 0.9 * np.exp(1j * np.linspace(0.1, 3, 20))
    wide = Region("zero", 0.3 + 0.4j, (0.8, 0.5), 0.0)
    many = RootSet("", poles, regions=(*(Region("pole", z, (0.01, 0.01), 0.0) for z in poles), wide))
    assert drawn_regions(many, None) == list(many.regions[:-1])
    assert wide in drawn_regions(many, 0.3 - 0.4j)
    assert drawn_regions(RootSet("", regions=(wide,)), None) == [wide]
