"""Going from one data set to another."""

import threading

import numpy as np
import pytest

from lowrank_gui.controllers import fitting
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.projects import ProjectController
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.views.formula.view import FormulaView
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.window.start_page import Card
from tests.support.legibility import writings
from tests.support.window import (
    add_data,
    add_example,
    click,
    drop_file,
    menu_action,
    open_step,
    process_events,
    settle,
)


def click_example(shell, key):
    shell.go_to("start")
    settle(shell)
    cards = shell.window.start_page.findChildren(Card)
    click(next(card for card in cards if card.isVisible() and card.entry.title == EXAMPLES[key].title))
    settle(shell)


def drop_noise(shell, path, dt, names="flow,level"):
    values = np.column_stack([dt * np.arange(200), np.random.default_rng(0).standard_normal((200, 2))])
    np.savetxt(path, values, delimiter=",", header=f"time (s),{names}", comments="")
    drop_file(shell, path)
    settle(shell)


@pytest.mark.slow
def test_every_example_leaves_the_start_page_and_none_is_unsaved_work(shell):
    projects = shell.find(ProjectController)
    for key in ("example2", "example1", "example1", "example2"):
        click_example(shell, key)
        assert shell.current_page != "start"
        assert shell.documents.document.dataset.design == EXAMPLES[key].design
        assert not projects.unsaved
    click(open_step(shell, "partition").swap)
    click_example(shell, "example1")
    assert projects.unsaved
    menu_action(shell, "Edit", "Undo").trigger()
    menu_action(shell, "Edit", "Undo").trigger()
    assert not projects.unsaved


def test_a_data_set_does_not_open_on_a_block_that_it_lacks(shell, tmp_path):
    add_example(shell, "example2")
    shell.selection.set_block("W2")
    add_example(shell, "example1")
    assert shell.selection.block == "W2"
    drop_noise(shell, tmp_path / "a.csv", 1)
    assert shell.selection.block == "W1" and shell.find(LivePlotController).picture.curves


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dt", "names", "why"),
    [(0.02, "flow,level", ""), (0.01, "c,d", "other channels"), (600, "flow,level", "time scale")],
)
def test_a_kept_model_is_drawn_only_over_related_data(shell, tmp_path, dt, names, why):
    drop_noise(shell, tmp_path / "a.csv", 0.01)
    menu_action(shell, "Models", "Keep").trigger()
    drop_noise(shell, tmp_path / "b.csv", dt, names)
    picture, kept = shell.find(LivePlotController).picture, shell.documents.document.kept[0]
    assert any(curve.name.startswith(kept.name) for curve in picture.curves) == (not why)
    assert why in " ".join(picture.notes)


@pytest.mark.parametrize(("dt", "unit"), [(0.01, "Hz"), (86400, "rad/sample")])
def test_slow_data_are_not_shown_in_hertz(shell, tmp_path, dt, unit):
    drop_noise(shell, tmp_path / "a.csv", dt)
    assert shell.documents.document.dataset.raw.dt_known and shell.selection.unit == unit


@pytest.mark.slow
@pytest.mark.parametrize("names", ["ch1,ch2", "y1,y2"])
def test_numbered_names_do_not_make_two_files_related(shell, tmp_path, names):
    drop_noise(shell, tmp_path / "a.csv", 0.01, names)
    menu_action(shell, "Models", "Keep").trigger()
    drop_noise(shell, tmp_path / "b.csv", 0.01, names)
    picture, kept = shell.find(LivePlotController).picture, shell.documents.document.kept[0]
    assert not any(curve.name.startswith(kept.name) for curve in picture.curves)
    assert "Name the channels alike" in " ".join(picture.notes)


@pytest.mark.slow
def test_a_kept_model_that_cannot_be_validated_shows_no_channel_of_the_last_data(shell):
    y = EXAMPLES["example2"].design.simulate().y
    add_data(shell, y, ("alpha", "beta"))
    shell.fitting.keep()
    add_data(shell, y[:3, :1], ("short",))
    add_data(shell, y[::-1], ("gamma", "delta"))
    page = open_step(shell, "validate")
    shell.documents.undo()
    settle(shell)
    assert page.controller.trial.problem
    assert not [one.text for one in writings(shell.window) if "gamma" in one.text or "delta" in one.text]


@pytest.mark.slow
def test_while_another_data_set_is_fitted_no_page_shows_the_last(shell, monkeypatch):
    y = EXAMPLES["example2"].design.simulate().y
    add_data(shell, y, ("alpha", "beta"), name="first")
    add_data(shell, y[::-1], ("gamma", "delta"), name="second")
    may_fit, stages, found = threading.Event(), fitting.fit_stages, []
    monkeypatch.setattr(
        fitting, "fit_stages", lambda *given, **more: may_fit.wait(60) and stages(*given, **more)
    )
    for key in [key for key in shell.window.workspace.pages if key not in ("picture", "bench", "montecarlo")]:
        may_fit.set()
        shell.documents.edit("First", shell.documents.document.selecting(0))
        page = open_step(shell, key)
        may_fit.clear()
        shell.documents.edit("Second", shell.documents.document.selecting(1))
        process_events()
        texts = [one.text for one in writings(shell.window)]
        found += [f"{key}: {text}" for text in texts if "alpha" in text or "beta" in text or "z + 2" in text]
        if key != "data":
            plots = [
                plot for plot in shell.window.findChildren(Plot) if plot.isVisible() and not plot.message
            ]
            found += [
                f"{key}: {plot.accessibleName()}"
                for plot in plots
                if any(len(x) for _, x, _ in plot.plotted_series())
            ]
            found += [
                f"{key}: {view.text()}"
                for view in page.findChildren(FormulaView)
                if view.isVisible() and view.text()
            ]
    may_fit.set()
    assert not found, "\n".join(found)
