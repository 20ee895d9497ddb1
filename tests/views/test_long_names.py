"""Channels whose names differ only in the middle, and the way to them by keyboard."""

from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from tests.support.legibility import writings
from tests.support.window import add_data, add_example, open_step

PLACES = ("inlet", "outlet", "bypass")
NAMES = [f"Temperature of the cooling water at the {place} of the heat exchanger (°C)" for place in PLACES]


@pytest.mark.slow
def test_a_shortened_name_still_says_which_channel_it_is(shell):
    add_data(shell, EXAMPLES["multivariable"].design.replace(samples=400).simulate().y, NAMES)
    shell.selection.set_block("H")
    shell.selection.set_entry((0, 1))
    unclear = Counter()
    for key in ("data", "partition", "model", "validate", "signals", "feedback"):
        open_step(shell, key)
        for one in writings(shell.window.workspace):
            cut = one.room.intersects(one.ink) and one.ink.right() > one.room.right() + 1
            shortened = "…" in one.text and not any(place in one.text for place in PLACES)
            if "Temp" in one.text and (cut or shortened):
                unclear[key, one.text] += 1
    assert not unclear, list(unclear)


@pytest.mark.slow
def test_the_channel_list_is_one_tab_from_the_steps(shell):
    add_example(shell)
    open_step(shell, "rank")
    page = open_step(shell, "data")
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    assert QApplication.focusWidget() is page.channels.table
    seen = set()
    while QApplication.focusWidget() not in seen:
        seen.add(QApplication.focusWidget())
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    assert {page.dt, page.channels.search, shell.window.workspace.step_list} <= seen
