import numpy as np
import pytest
from PySide6.QtCore import QPoint

from lowrank_gui.core.settings import Settings
from tests.support.chain import chain_modes, chain_record
from tests.support.plots import click_at
from tests.support.window import add_data, click, click_cell, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["plots", "modes"])


@pytest.mark.slow
def test_the_table_the_diagram_and_the_docks_share_the_selected_mode(shell):
    add_data(shell, chain_record(0, 3000)[0], dt=0.05)
    page, (frequencies, shapes) = open_step(shell, "modes"), chain_modes()
    assert [row[1] for row in page.table.table().rows] == pytest.approx(frequencies, rel=0.02)
    assert not page.messages.texts()
    modes, roots = shell.fitting.result.modes(), shell.dock("roots").plot
    click_cell(page.table, 1)
    assert roots.selected == modes[1].pole and page.shape.header.title == "Shape of mode 2"
    bars = next(mark for mark in page.shape.marks if mark.name == "in phase")
    assert abs(np.corrcoef(bars.y, shapes[:, 1])[0, 1]) > 0.99
    click_at(page.diagram, modes[2].frequency, 10)
    assert roots.selected == modes[2].pole and page.table.currentIndex().row() == 2
    header = page.table.horizontalHeader()
    for _ in range(2):
        click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 15, 8))
    assert [row[0] for row in page.table.table().rows] == [5, 4, 3, 2, 1]
    click_at(roots, modes[0].pole.real, -modes[0].pole.imag)
    assert page.shape.header.title == "Shape of mode 1"


@pytest.mark.slow
def test_modes_that_the_order_leaves_out_are_named_and_other_data_clear_the_page(shell):
    add_data(shell, chain_record(0, 3000)[0], dt=0.05, settings=Settings(order=4, refine=False))
    page = open_step(shell, "modes")
    assert len(page.controller.picture.missed) >= 2 and "higher order" in " ".join(page.messages.texts())
    add_data(shell, np.random.default_rng(0).standard_normal((60, 2)))
    settle(shell)
    assert not page.table.table().rows and "no mode" in page.explanation.text()
    assert "too short" in page.diagram.message
