import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from lowrank_gui.core.results.bands import Region
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.presenters.curves import RootSet
from lowrank_gui.presenters.root_notes import noted_roots
from tests.support.plots import click_block
from tests.support.window import add_data, add_example, click, click_cell, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["plots"])


def test_each_form_of_h_is_the_papers(shell):
    add_example(shell, "example2")
    page = open_step(shell, "model")
    click_block(page.block_bar, "H")
    settle(shell)
    (transfer,) = page.formula.transfers
    assert np.array([transfer.num, transfer.den]) == pytest.approx(np.array([[1, -2], [1, 2]]))
    assert "exact" in page.caption.text()
    click(page.forms.button(1))
    assert page.formula.factored
    click(page.forms.button(2))
    assert page.formula.matrices["A"].item() == pytest.approx(-2)


def test_errors_and_noise_levels_match_the_simulation(shell):
    dataset = add_example(shell, "example2", samples=2000, snr_db=15)
    page = open_step(shell, "model")
    click(page.tabs.tabBar(), page.tabs.tabBar().tabRect(1).center())
    rows = [row for row in page.coefficients.table().rows if row[4]]
    for (*_, value, error), true in zip(rows, (1, 2, -0.2), strict=True):
        assert abs(value - true) < 4 * error < 0.4
    click(page.tabs.tabBar(), page.tabs.tabBar().tabRect(2).center())
    expected = dataset.raw.values.std(axis=0) / np.sqrt(1 + 10**1.5)
    assert [row[1] for row in page.noise.table().rows] == pytest.approx(expected, rel=0.35)


def test_a_row_of_the_table_selects_its_root_on_the_map(shell):
    add_example(shell, "example2")
    page = open_step(shell, "model")
    kind, where, real, *_ = page.roots.table().rows[0]
    assert (kind, real, where) == ("zero", pytest.approx(-2), "outside")
    click_cell(page.roots, 0)
    assert shell.dock("roots").plot.selected == pytest.approx(-2)


def test_the_true_system_can_be_written_out_only_while_it_is_shown(shell):
    add_example(shell, "example2")
    page = open_step(shell, "model")
    QTest.keyClick(page.models, Qt.Key.Key_Down)
    settle(shell)
    assert page.formula.transfers[0].den == pytest.approx([1, -0.2])
    shell.selection.set_truth_shown(False)
    settle(shell)
    assert page.controller.sheet.model is shell.fitting.result


@pytest.mark.slow
def test_large_matrices_are_a_table_and_a_missing_block_says_why(shell):
    add_data(shell, np.random.default_rng(0).normal(size=(600, 16)))
    page = open_step(shell, "model")
    click(page.forms.button(2))
    assert page.matrices.isVisible()
    assert len(page.matrices.table().rows) == 16 + shell.fitting.result.block("W1").order
    shell.selection.set_block("H")
    settle(shell)
    assert any("full rank" in text for text in page.messages.texts())


def test_a_static_relation_is_written_as_equations_or_a_labelled_matrix(shell):
    a, b = np.random.default_rng(0).normal(size=(2, 500))
    values = np.column_stack([a, b, b - a, a / 2, 3 * b, a + b])
    add_data(shell, values, ("I", "<b>II", "III", "p", "q", "r"), Settings(y1=(0, 1)))
    page = open_step(shell, "model")
    click_block(page.block_bar, "H")
    settle(shell)
    assert page.equations.isVisible()
    assert page.equations.text().splitlines()[:2] == ["III = −1.000 I + 1.000 <b>II", "p = 0.5000 I"]
    click(page.forms.button(2))
    assert page.matrices.isVisible()
    assert list(page.matrices.table().rows[0]) == ["III", pytest.approx(-1), pytest.approx(1)]


def test_the_selector_does_not_call_one_entry_the_whole_block(shell):
    add_data(shell, Design.random(3, 2, 4, samples=600).simulate().y)
    page = open_step(shell, "model")
    assert len(page.formula.transfers) == 1
    assert page.entries.outputs.currentText() == "First entry"
    click(page.forms.button(2))
    assert page.entries.outputs.currentText() == "Whole block"


@pytest.mark.parametrize(("reach", "printed"), [(0.13, None), (0.3, 0.3)])
def test_an_undecided_root_has_no_interval_that_stays_clear_of_the_circle(reach, printed):
    pole = np.array([-0.78 + 0j])
    regions = (Region("pole", -0.78, (reach, 0.0), 0.0),)
    (root,) = noted_roots(RootSet("", pole, regions=regions, judged=("pole",), doubtful=pole))
    assert (root.state, root.radial_error) == ("doubtful", pytest.approx(printed))
