"""The Model step in continuous time, its step figures, and formulas that give their block back."""

import numpy as np
import pytest

from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import silent
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.sheet import sheet_stages
from tests.support.window import click, click_cell, open_step, settle
from tests.views.docks.test_time_and_s_plane import two_lags


@pytest.mark.slow
def test_the_equivalent_and_the_figures_are_read_and_a_row_plots_its_step(make_shell):
    shell = make_shell(["plots"])
    two_lags(shell)
    page = open_step(shell, "model")
    click(page.forms.button(3))
    click(page.tabs.tabBar(), page.tabs.tabBar().tabRect(3).center())
    settle(shell)
    for line, (gain, lag) in zip(page.formula.text().splitlines(), ((2, 10), (-1, 4)), strict=True):
        copied = eval(line.split(" = ")[1].replace("^", "**"), {"s": 0.2j, "exp": np.exp})
        assert copied == pytest.approx(gain / (lag * 0.2j + 1), rel=0.02)
    name, gain, *_ = page.figures.table().rows[1]
    assert (name, gain) == ("Valve → Flow", pytest.approx(-1, rel=0.01))
    click_cell(page.figures, 1)
    settle(shell)
    assert shell.dock("bode").times.panels[0].entry == (1, 0)


def test_crowded_poles_are_written_factored_and_give_the_block_back():
    poles = 1 - np.array([1, 2, 3, 5, 8, 12]) * 1e-3
    plant = System(np.diag(poles), np.ones((6, 1)), [[1, -2, 3, 1, -1, 2]], [[0.0]])
    shown = ShownModel("k", "k", Model.of(System.gain(1.0), input_response=plant), 0, "kept")
    (transfer,) = next(sheet_stages(shown, shown, "F_u", None, False, silent)).transfers
    assert transfer.roots is not None
    for z in np.exp(1j * np.array([0.0, 2e-3, 1.0])):
        copied = eval(transfer.text().split(" = ")[1].replace("^", "**"), {"z": z})
        assert copied == pytest.approx(plant.at(z)[0, 0], rel=1e-6)
