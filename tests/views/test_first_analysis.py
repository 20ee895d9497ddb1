"""The main job from end to end, by clicks alone, with the plotted values checked against closed forms."""

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

import lowrank_gui
from lowrank_gui.views.window.top_line import TopLine
from tests.support.window import click, menu_action, open_step, settle


def write_recording(path):
    """y1 = (1 + 2/z) v and y2 = (1 − 2/z) v, with v = e / (1 − 0.2/z): the paper's second example."""
    e, v = np.random.default_rng(3).standard_normal(2001), np.zeros(2001)
    for t in range(1, len(e)):
        v[t] = 0.2 * v[t - 1] + e[t]
    values = np.column_stack([v[1:] + 2 * v[:-1] + 5, v[1:] - 2 * v[:-1] - 3])
    np.savetxt(path, values, delimiter=",", header="left,right", comments="")


def plotted(shell):
    """The frequencies and decibels of the current model's line in the Bode dock."""
    plot = shell.dock("bode").plot.magnitude
    assert plot.isVisible() and not plot.stale
    (line,) = [mark for mark in plot.marks if mark.name == "current" and type(mark).__name__ == "Line"]
    return line.x, np.ravel(line.y)


def decibels(gain):
    return 20 * np.log10(np.abs(gain))


@pytest.mark.slow
def test_from_opening_a_file_to_a_changed_order(shell, tmp_path, monkeypatch):
    path = tmp_path / "rig.csv"
    write_recording(path)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    click(shell.window.start_page.open_button)
    settle(shell)
    assert "Rank 1 of 2, exact relation" in shell.window.findChild(TopLine).label.text()
    assert shell.recent.paths == [path]

    partition = open_step(shell, "partition")
    if partition.first.channels != (0,):
        click(partition.swap)
    heat = open_step(shell, "orders").panels["W"].map
    omega, first = plotted(shell)
    z = np.exp(1j * omega)
    assert first == pytest.approx(decibels((z + 2) / (z - 0.2)), abs=0.7)
    roots = [root.value for _, root in shell.dock("roots").plot.roots]
    assert max(roots, key=abs) == pytest.approx(-2, abs=1e-6)
    assert heat.best == heat.chosen == (1,)

    click(heat, heat.box_of((4,)).center().toPoint())
    assert shell.dock("bode").plot.magnitude.stale
    settle(shell)
    omega, changed = plotted(shell)
    scripted = lowrank_gui.identify(lowrank_gui.load(path), y1=(0,), order=4)
    assert scripted.W.nstates == 4
    assert changed == pytest.approx(decibels(scripted.W1(np.exp(1j * omega))), abs=1e-6)

    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert plotted(shell)[1] == pytest.approx(first)


@pytest.mark.slow
def test_a_real_recording_needs_no_click(shell, recording):
    shell.open(recording("dryer.dat"))
    settle(shell)
    assert shell.window.findChild(TopLine).label.text().startswith("Rank 1 of 2")
    assert np.isfinite(plotted(shell)[1]).all() and shell.dock("roots").plot.roots
