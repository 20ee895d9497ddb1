import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.presenters.curves import Overlay
from lowrank_gui.views.plots.marks import BandMark
from tests.support.plots import click_at, click_block, is_painted_at
from tests.support.window import add_data, add_example, menu_action, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["plots"])


def names(shell):
    return [curve.name for curve in shell.dock("bode").plot.curves]


@pytest.mark.slow
def test_an_example_is_plotted_with_no_click_and_a_tab_changes_the_block(shell):
    add_example(shell, "example2")
    assert names(shell) == ["nonparametric", "true system", "current"]
    click_block(shell.dock("bode").block_bar, "H")
    settle(shell)
    z = np.exp(1j)
    assert is_painted_at(shell.dock("bode").plot.magnitude, 1.0, 20 * np.log10(abs((z - 2) / (z + 2))), 0)
    assert is_painted_at(shell.dock("roots").plot, -2, 0, 0)


def test_curves_come_before_bands_and_the_old_plot_is_dimmed_meanwhile(shell):
    add_example(shell, "example2")
    magnitude, seen = shell.dock("bode").plot.magnitude, []
    shell.find(LivePlotController).changed.connect(
        lambda: seen.append((magnitude.stale, any(isinstance(mark, BandMark) for mark in magnitude.marks)))
    )
    shell.documents.change_settings("Order", order=2)
    assert magnitude.stale
    assert shell.dock("roots").plot.stale
    settle(shell)
    assert list(dict.fromkeys(seen)) == [(True, True), (False, False), (False, True)]
    assert len(shell.dock("roots").plot.sets[-1].poles) == 2


def test_a_clicked_zero_of_w1_lights_the_pole_of_h(shell):
    add_example(shell, "example2")
    dock = shell.dock("roots")
    click_at(dock.plot, -2, 0)
    root = shell.selection.root
    assert (root.block, root.kind, root.value) == ("W1", "zero", pytest.approx(-2))
    click_block(shell.dock("bode").block_bar, "H")
    settle(shell)
    assert "pole at z = −2" in dock.note.text()
    assert [mark.x.tolist() for mark in dock.plot.marks if mark.colour == "accent"] == [[pytest.approx(-2)]]


def test_the_menu_hides_layers_and_kept_models_and_overlays_are_added(shell):
    add_example(shell, "example2")
    shell.fitting.keep()
    for entry in ("Nonparametric", "True system", "95 %"):
        menu_action(shell, "View", "Plots", entry).trigger()
    shell.selection.set_overlays("test", "W1", (Overlay("direct", from_polynomials([1], [1])),))
    settle(shell)
    assert names(shell) == ["direct", shell.documents.document.kept[0].name, "current"]
    assert all(curve.magnitude_band is None for curve in shell.dock("bode").plot.curves)
    assert "true system" not in [one.name for one in shell.dock("roots").plot.sets]


@pytest.mark.slow
def test_a_matrix_block_goes_from_singular_values_to_an_entry_by_keyboard(shell):
    add_example(shell, "multivariable")
    dock = shell.dock("bode")
    assert dock.plot.curves[-1].magnitude.shape[1] == 2
    for box in (dock.entries.outputs, dock.entries.inputs):
        QTest.keyClick(box, Qt.Key.Key_Down)
        settle(shell)
    curve = dock.plot.curves[-1]
    expected = shell.fitting.result.block("W1").response(curve.omega)[:, 0, 1]
    assert curve.magnitude == pytest.approx(20 * np.log10(abs(expected)))


@pytest.mark.slow
def test_the_unit_suits_the_data_until_the_user_chooses_and_a_missing_block_says_why(shell):
    values = np.random.default_rng(0).normal(size=(400, 2))
    add_data(shell, values, dt=0.01)
    assert shell.dock("bode").plot.unit == "Hz"
    shell.selection.set_block("H")
    settle(shell)
    assert "full rank" in shell.dock("bode").plot.magnitude.message
    menu_action(shell, "View", "Plots", "rad/s").trigger()
    add_data(shell, values, dt=0.1)
    assert shell.dock("bode").plot.unit == "rad/s"


@pytest.mark.slow
def test_new_data_keep_the_block_unless_their_finding_is_about_w1(shell):
    add_example(shell, "example2")
    click_block(shell.dock("bode").block_bar, "H")
    add_example(shell, "example1")
    assert shell.selection.block == "H"
    add_example(shell, "example2")
    assert shell.selection.block == "W1"


def test_closed_docks_compute_nothing_and_catch_up_when_reopened(shell):
    add_example(shell, "example2")
    docks = shell.window.workspace.docks
    docks["bode"].close()
    assert shell.dock("roots").block_bar.isVisible()
    docks["roots"].close()
    shell.selection.set_block("H")
    assert not shell.jobs.busy("plot-curves")
    docks["bode"].show()
    settle(shell)
    assert shell.dock("bode").plot.magnitude.header.title.startswith("H:")


def test_the_file_menu_lists_the_plots_in_sight(shell):
    add_example(shell, "example2")
    menu = shell.window.menus.menu("File/Export plot")
    for _ in range(2):
        menu.aboutToShow.emit()
    assert sorted(action.text().split()[0] for action in menu.actions()) == ["Bode", "Formula", "Pole-zero"]


@pytest.mark.slow
def test_the_docks_load_without_scipy():
    modules = "views.docks.bode_dock", "views.docks.root_dock", "views.pages.model.page", "app.features.plots"
    code = "".join(f"import lowrank_gui.{name}\n" for name in modules)
    code += "import sys; print(*{'scipy', 'control', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


@pytest.mark.slow
def test_a_kept_model_is_not_passed_off_as_current_when_the_next_fit_fails(shell):
    add_example(shell)
    shell.fitting.keep()
    settle(shell)
    live, seen = shell.find(LivePlotController), []

    def look():
        if live.picture and not live.stale and shell.fitting.current is None:
            seen.append(live.picture.request.leader.kind)

    live.changed.connect(look)
    add_data(shell, np.ones((50, 2)))
    live.changed.disconnect(look)
    assert set(seen) == {"kept"}
