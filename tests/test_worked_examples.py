"""The manual's worked examples, replayed by clicks. Each step's quotations must be in the window."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel, QTextEdit, QWidget

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.views.pages.bench.knob import KnobSlider
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.stage.slide_text import SlideText
from lowrank_gui.views.widgets.table import DataTable
from tests.support.window import click, click_cell, menu_action, open_step, settle, wait_until

pytestmark = pytest.mark.slow
PAGE = (Path(__file__).resolve().parents[1] / "docs" / "worked-examples.md").read_text(encoding="utf-8")


def in_sight(shell):
    """The words of the visible labels, tables and legends."""
    texts = []
    for widget in filter(QWidget.isVisible, shell.window.findChildren(QWidget)):
        if isinstance(widget, QLabel | QAbstractButton | SlideText):
            texts.append(widget.text())
        elif isinstance(widget, QTextEdit):
            texts.append(widget.toPlainText())
        elif isinstance(widget, Plot):
            texts += [mark.name for mark in widget.marks]
        elif isinstance(widget, DataTable):
            cells = widget.model()
            texts += [cells.text(j, k) for j in range(cells.rowCount()) for k in range(cells.columnCount())]
    return " ".join(" ".join(texts).split())


def check(title, step, shown):
    section = PAGE.split(f"## {title}\n")[1].split("\n## ")[0]
    words = re.search(rf"^{step}\. (.*?)(?=^\d\. |^$)", section, re.DOTALL | re.MULTILINE)[1]
    quoted = re.findall("`([^`]+)`", words)
    assert quoted and [one for one in quoted if one not in shown] == [], shown


def press(shell, caption):
    buttons = filter(QWidget.isVisible, shell.window.findChildren(QAbstractButton))
    click(next(one for one in buttons if (one.text() or one.accessibleName()).startswith(caption)))
    settle(shell)


def key(shell, pressed):
    wait_until(shell.window.isActiveWindow)
    QTest.keyClick(shell.window.focusWidget() or shell.window, pressed)
    settle(shell)


def test_exploring_a_recording(shell):
    title = "Explore a recording"
    press(shell, "A vibrating structure")
    check(title, 1, in_sight(shell))
    for step, page in ((2, "rank"), (3, "modes")):
        open_step(shell, page)
        check(title, step, in_sight(shell))
    table = open_step(shell, "signals").rebuild.table
    click_cell(table, 4, 1)
    key(shell, Qt.Key.Key_Space)
    press(shell, "Hold out the second half")
    check(title, 4, in_sight(shell))
    name, _, error, static = table.table().rows[4]
    assert name == "Floor 5" and error < 4 and static > 50


def test_finding_the_block(shell):
    title = "Find the block that is not minimum phase"
    press(shell, "Four tanks")
    check(title, 1, in_sight(shell))
    slider = open_step(shell, "bench").findChild(KnobSlider).slider
    for _ in range(30):
        QTest.keyClick(slider, Qt.Key.Key_Left)
    settle(shell)
    assert "35" in shell.page("bench").findChild(KnobSlider).value.text()
    check(title, 2, in_sight(shell))
    press(shell, "Mark Pump 1 and Pump 2 as inputs")
    check(title, 3, in_sight(shell))
    open_step(shell, "diagnose")
    check(title, 4, in_sight(shell))


def test_teaching(shell):
    menu_action(shell, "Lessons", "3").trigger()
    settle(shell)
    key(shell, Qt.Key.Key_F5)
    assert "NOT minimum phase" not in in_sight(shell)
    key(shell, Qt.Key.Key_A)
    shown, lessons = in_sight(shell), shell.find(LessonPlayer).controller
    assert "A spectrum holds no phase" in shown
    while lessons.position < 3:
        key(shell, Qt.Key.Key_Right)
        shown += in_sight(shell)
    check("Teach it", 3, shown)
    key(shell, Qt.Key.Key_Escape)
    assert shell.window.menuBar().isVisible()
