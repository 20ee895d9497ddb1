from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.core.analysis.validation import validate
from lowrank_gui.core.settings import Settings
from lowrank_gui.views.plots.marks import BandMark, Bars
from tests.support.systems import EXAMPLE_1, EXAMPLE_2, column_data, random_system, system_data
from tests.support.window import (
    add_data,
    add_example,
    choose,
    click,
    click_cell,
    menu_action,
    open_step,
    settle,
)

FIRST = Settings(y1=(0,))


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "validate"])


def open_tab(page, index):
    click(page.tabs.tabBar(), page.tabs.tabBar().tabRect(index).center())


def column(table, heading):
    header, rows = table.table().header, table.table().rows
    return [row[list(header).index(heading)] for row in rows]


@pytest.mark.slow
def test_in_sample_figures_say_so_and_one_click_holds_out_the_second_half(shell):
    y = column_data(EXAMPLE_2, 800, 0, snr=20)
    add_data(shell, y, ("a", "b"), FIRST)
    page = open_step(shell, "validate")
    assert "in-sample" in page.messages.texts()[0] and "in-sample" in page.outputs.header.title
    click(page.messages.rows[0].button)
    settle(shell)
    assert not page.messages.texts() and shell.fitting.result.samples == 400
    assert page.outputs.header.title == "b: y2 rebuilt from y1, held out"
    assert "two-sided" in page.meaning.text()
    (_, times, measured), (_, _, rebuilt) = page.outputs.plotted_series()
    assert np.array_equal(times, np.arange(400, 800)) and np.array_equal(measured, y[400:, 1])
    fit = 100 * (1 - np.linalg.norm(measured - rebuilt) / np.linalg.norm(measured - measured.mean()))
    assert column(page.fits, "y2 from y1 (%)")[0] == pytest.approx(fit) and 70 < fit < 90
    assert page.outputs.marks[1].y[:100] == pytest.approx(rebuilt[:100])
    menu_action(shell, "Edit", "Undo").trigger()
    settle(shell)
    assert "in-sample" in page.messages.texts()[0]


@pytest.mark.slow
def test_each_kind_of_fit_is_plotted_under_its_own_name(shell):
    add_example(shell, "example3")
    page = open_step(shell, "validate")
    signals = shell.fitting.fit.signals
    expected = validate(shell.fitting.result, signals.y, signals.u).outputs
    titles = {"rebuilt": "y2 rebuilt from y1", "simulated": "from the input", "predicted": "one-step"}
    for button, (kind, title) in zip(page.kinds.buttons(), titles.items(), strict=True):
        click(button)
        assert title in page.outputs.header.title
        assert page.outputs.plotted_series()[-1][2] == pytest.approx(expected[kind][:, 1])
    click_cell(page.fits, 1)
    assert page.outputs.plotted_series()[-1][2] == pytest.approx(expected["predicted"][:, 0])
    click(page.kinds.buttons()[0])
    assert page.channels.currentIndex() == 1


def test_the_board_is_compared_and_a_poor_model_shows_in_its_residuals(shell):
    add_data(
        shell,
        column_data(EXAMPLE_1, 1000, 0),
        settings=Settings(y1=(0,), order=0),
        estimation=(0, 0.5),
        validation=(0.5, 1),
    )
    shell.fitting.keep()
    shell.documents.change_settings("Order", order=None)
    page = open_step(shell, "validate")
    open_tab(page, 3)
    good, poor = column(page.comparison, "y2 from y1")
    assert good == pytest.approx(100) and poor < 70
    assert column(page.comparison, "Data") == ["held out"] * 2
    assert page.by_channel.table().rows[0][2:] == pytest.approx((good, poor))
    click_cell(page.comparison, 1)
    open_tab(page, 1)
    assert "not white" in page.residuals.auto.header.title
    band = next(mark for mark in page.residuals.cross.marks if isinstance(mark, BandMark))
    outside = [mark for mark in page.residuals.cross.marks if isinstance(mark, Bars)][-1]
    assert outside.name == "outside" and np.all(np.abs(outside.y) > band.high[0])
    choose(page.residuals.partners, "the one-step error")
    assert "of 25 lags" in page.residuals.cross.header.title


def test_spectra_follow_the_frequency_unit(shell):
    add_data(shell, column_data(EXAMPLE_2, 600, 0), settings=FIRST, dt=0.01)
    page = open_step(shell, "validate")
    open_tab(page, 2)
    shell.selection.set_unit("Hz")
    measured, modelled = page.spectra.power.marks
    assert modelled.x[-1] == pytest.approx(50)
    power = shell.fitting.result.spectrum(2 * np.pi * 0.01 * modelled.x)[:, 1, 1].real
    assert modelled.y == pytest.approx(10 * np.log10(power))
    assert abs(np.mean(measured.y - modelled.y)) < 1
    assert page.spectra.coherence.marks[1].y == pytest.approx(1, abs=1e-6)


@pytest.mark.slow
def test_another_data_set_is_matched_by_name_and_a_misfit_says_why(shell):
    add_data(shell, column_data(EXAMPLE_1, 300, 2)[:, :1], ("z",), name="unrelated")
    add_data(shell, column_data(EXAMPLE_1, 300, 1)[:, ::-1], ("b", "a"), name="second run", dt=2.0)
    first = add_data(shell, column_data(EXAMPLE_1, 400, 0), ("a", "b"), FIRST)
    page = open_step(shell, "validate")
    choose(page.sources, "second run")
    settle(shell)
    assert column(page.fits, "y2 from y1 (%)")[0] == pytest.approx(100)
    assert "held out" in page.outputs.header.title and "sample time" in page.messages.texts()[0]
    choose(page.sources, "unrelated")
    settle(shell)
    assert "cannot be matched" in page.messages.texts()[0]
    assert column(page.comparison, "Data") == ["does not apply"]
    overlapping = replace(first, estimation=(0, 0.7), validation=(0.5, 1))
    shell.documents.edit("Ranges", shell.documents.document.with_dataset(overlapping))
    settle(shell)
    choose(page.sources, "Held-out")
    settle(shell)
    assert "partly in-sample" in page.messages.texts()[0] and page.tabs.isTabEnabled(0)


def test_hidden_truth_stays_hidden(shell):
    add_example(shell, "example2")
    page = open_step(shell, "validate")
    assert column(page.comparison, "Model") == ["current", "true system"]
    shell.selection.set_truth_shown(False)
    settle(shell)
    assert column(page.comparison, "Model") == ["current"]


@pytest.mark.slow
@pytest.mark.parametrize("case", ["full rank", "one channel", "constant channel", "short", "no fit"])
def test_degenerate_data_show_every_tab_or_a_cause(shell, case):
    y = column_data(EXAMPLE_1, 300, 0)
    values = {
        "full rank": system_data(random_system(0, 3, 3, 2), 300, 0),
        "one channel": y[:, :1],
        "constant channel": np.column_stack([y, np.ones(300)]),
        "short": y,
        "no fit": np.ones((50, 2)),
    }[case]
    add_data(shell, values, validation=(0.97, 1.0) if case == "short" else None)
    page = open_step(shell, "validate")
    cause = {"short": "at least 20", "no fit": "no current model"}.get(case, "in-sample")
    assert cause in page.messages.texts()[0]
    for tab in range(4) if cause == "in-sample" else ():
        open_tab(page, tab)
        for channel in range(page.channels.count()):
            choose(page.channels, page.channels.itemText(channel))
            assert not page.grab().isNull()


def test_every_fit_of_y2_is_in_sight_and_a_click_plots_its_channel(shell):
    random = np.random.default_rng(0)
    add_data(shell, random.standard_normal((400, 2)) @ random.standard_normal((2, 6)))
    page = open_step(shell, "validate")
    assert column(page.fits, "Part") == ["y2"] * 4 + ["y1"] * 2
    assert page.fits.verticalScrollBar().maximum() == 0
    click_cell(page.fits, 5)
    assert page.channels.currentText() == column(page.fits, "Channel")[5]
    assert page.fits.currentIndex().row() == 5
