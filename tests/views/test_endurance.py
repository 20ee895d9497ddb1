"""A thousand random user actions on good and degenerate data.

``LOWRANK_ENDURANCE_SEEDS="7 8 9"`` runs other sittings than the usual four.
"""

import faulthandler
import os
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from lowrank_gui.app.handout import HandoutMaker
from lowrank_gui.app.presentation import Presentation
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.lesson_settings import PICTURES, Setup
from lowrank_gui.model.document import Document
from tests.support.legibility import writings
from tests.support.monkey import Monkey
from tests.support.window import add_example, process_events, settle

SEEDS = [int(seed) for seed in os.environ.get("LOWRANK_ENDURANCE_SEEDS", "1 2 3 4").split()]
ACTIONS = 250
HANG_SECONDS = 900
LATE_WIDGETS = 70
"""Room for what a sitting rightly adds once: the lesson panel, recent files and a notice."""


def recordings():
    noise = np.random.default_rng(0).standard_normal((240, 8))
    x = noise[:, :1]
    exact, multivariable, driven = (
        EXAMPLES[key].design.replace(samples=240).simulate()
        for key in ("example2", "multivariable", "example3")
    )
    gaps = exact.y.copy()
    gaps[100:104, 0] = np.nan
    return {
        "exact": exact.y,
        "noisy": exact.y + 0.1 * noise[:, :2],
        "multivariable": multivariable.y,
        "driven": np.hstack([driven.y, driven.u]),
        "static": np.hstack([x, 10 * x]),
        "delay": np.hstack([x[:-2], x[2:]]),
        "marginal": np.hstack([x[1:] + x[:-1], x[1:]]),
        "full-rank": noise[:, :3],
        "one-channel": x,
        "constant-channel": np.hstack([exact.y, np.ones_like(x)]),
        "all-constant": np.ones((50, 2)),
        "gaps": gaps,
        "wide": noise[:25],
        "short": noise[:3, :2],
        "tone": np.sin(0.3 * np.arange(240)[:, None] + [0, 1]),
        "trend": np.cumsum(exact.y, axis=0),
        "extreme-units": exact.y * [1e-12, 1e12],
    }


@pytest.fixture
def files(tmp_path):
    for name, values in recordings().items():
        header = ",".join([f"<b>{name}</b> & {k}" for k in range(values.shape[1])])
        np.savetxt(tmp_path / f"{name}.csv", values, delimiter=",", header=header, comments="")
    (tmp_path / "empty.csv").touch()
    (tmp_path / "damaged.mat").write_bytes(bytes(range(256)))
    return [*sorted(tmp_path.glob("*.csv")), tmp_path / "damaged.mat", tmp_path / "missing.csv"]


@pytest.fixture
def monkey(shell, seed, files, tmp_path, monkeypatch):
    monkey = Monkey(shell, seed, files, tmp_path)
    shell.find(MonteCarloController).runner.use_processes = False
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: True)
    for name, answer in {
        "getOpenFileName": lambda *_: (str(monkey.random.choice(files)), ""),
        "getSaveFileName": lambda *_: (str(tmp_path / f"saved-{len(monkey.log)}"), ""),
        "getExistingDirectory": lambda *_: str(tmp_path),
    }.items():
        monkeypatch.setattr(QFileDialog, name, answer)
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=2)
    yield monkey
    faulthandler.cancel_dump_traceback_later()
    print(*monkey.log[-40:], sep="\n")


def check_nothing_stale_looks_fresh(shell):
    fitting, document = shell.fitting, shell.documents.document
    if fitting.current is not None:
        assert fitting.fit.dataset is document.dataset and fitting.fit.settings == document.settings
    picture = shell.find(LivePlotController).picture
    if picture and picture.curves and shell.window.workspace.docks["bode"].isVisible():
        plot, leader = shell.dock("bode").plot, picture.request.leader
        assert plot.curves == picture.curves
        assert (
            plot.magnitude.stale
            or leader.kind != "current"
            or leader.model is (fitting.sketch.result if fitting.sketch else fitting.current)
        )


def check_nothing_of_other_data_shows(shell, left):
    """``left`` is the data set that was current a moment ago. A kept model of it may be looked at."""
    document, fit = shell.documents.document, shell.fitting.fit
    assert fit is None or fit.dataset.key == document.dataset.key
    own = [
        *(document.dataset.names if document.dataset else ()),
        *(n for k in document.kept for n in k.model.names),
    ]
    tags = {name.split()[0] for name in left.names if name.startswith("<b>")} - {
        name.split()[0] for name in own
    }
    shown = [one.text for part in (shell.window.top, shell.window.workspace) for one in writings(part)]
    assert [text for text in shown if any(tag in text for tag in tags)] == []


def check_at_rest(shell):
    shell.find(MonteCarloController).stop()  # a whole study would take most of the test's time
    for maker in shell.findChildren(HandoutMaker):  # and so would a handout
        maker.cancel()
    settle(shell)
    assert shell.fitting.state not in ("fitting", "refining")
    assert not shell.window.activity.isVisible()
    if shell.fitting.current is not None:
        assert not shell.find(LivePlotController).stale


def census(shell):
    """The widgets of the main window, by class, with every page seen on the same document."""
    presentation = shell.find(Presentation)
    presentation.leave()
    for panel in (presentation.stage.picture, shell.page("picture").panel):
        for picture in PICTURES:
            panel.show_setup(Setup(picture=picture))
    shell.selection.set_response("bode")
    shell.documents.reset(Document())
    add_example(shell)
    shell.window.workspace.reset_layout()
    for key in shell.window.workspace.pages:
        shell.go_to(key)
        check_at_rest(shell)
    widgets = {*shell.window.centralWidget().findChildren(QWidget), *presentation.stage.findChildren(QWidget)}
    return Counter(type(widget).__name__ for widget in widgets)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_use_raises_nothing_shows_nothing_stale_and_leaks_nothing(shell, monkey, qtbot):
    before = census(shell)
    with qtbot.captureExceptions() as raised:
        for _ in range(ACTIONS):
            left = shell.documents.document.dataset
            monkey.act()
            if left is not None and left is not shell.documents.document.dataset:
                check_nothing_of_other_data_shows(shell, left)
            check_nothing_stale_looks_fresh(shell)
            if monkey.random.random() < 0.3:
                check_at_rest(shell)
            if raised:
                raise raised[0][1]
    grown = census(shell) - before
    assert grown.total() < LATE_WIDGETS, f"widgets pile up: {grown}"
    shell.documents.change_settings("Change", method="two-step")
    process_events()  # the fixture now closes the window in mid-fit, and looks for what outlives it
