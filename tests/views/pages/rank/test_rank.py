import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from scipy.signal import lfilter

from lowrank_gui.views.window.top_line import TopLine
from tests.support.systems import random_system, system_data
from tests.support.window import add_data, add_example, click, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "board", "steps"])


def mark(plot, ending):
    return next(mark for mark in plot.marks if mark.name.endswith(ending))


def test_both_plots_show_the_gap_of_an_exact_relation(shell):
    add_example(shell, "multivariable")
    page = open_step(shell, "rank")
    assert page.rank_box.value() == 2 and not page.automatic.isEnabled()
    assert mark(page.gap, "kept").y.min() > 1e-3 > 1e-9 > mark(page.gap, "left out").y.max()
    assert np.median(mark(page.spectrum, "kept").y[:, 1] / mark(page.spectrum, "left out").y[:, 0]) > 30
    assert shell.fitting.result.rank_evidence.text in page.messages.texts()


@pytest.mark.slow
def test_a_click_on_a_bar_overrides_the_rank_and_a_button_gives_it_back(shell):
    add_example(shell, "multivariable")
    page = open_step(shell, "rank")
    click(page.gap.viewport(), page.gap.pixel_of(1, 1e-4).toPoint())
    settle(shell)
    assert shell.fitting.current.rank == 1 and len(mark(page.gap, "kept").y) == 1
    click(page.automatic)
    settle(shell)
    assert shell.fitting.current.rank == page.rank_box.value() == 2


def test_the_rank_can_be_typed(shell):
    add_data(shell, np.random.default_rng(0).standard_normal((400, 3)))
    page = open_step(shell, "rank")
    assert page.rank_box.value() == 3
    page.rank_box.selectAll()
    QTest.keyClicks(page.rank_box, "2")
    QTest.keyClick(page.rank_box, Qt.Key.Key_Return)
    settle(shell)
    assert shell.fitting.current.rank == 2


def test_the_frequency_axis_follows_the_unit(shell):
    add_data(shell, np.random.default_rng(0).standard_normal((400, 2)), dt=0.01)
    page = open_step(shell, "rank")
    shell.selection.set_unit("Hz")
    assert mark(page.spectrum, "kept").x.max() == pytest.approx(50, rel=0.05)
    assert page.spectrum.x_axis.text == "Frequency (Hz)"


def test_evidence_for_other_data_is_dimmed_and_then_replaced_by_the_cause(shell):
    dataset = add_example(shell)
    page = open_step(shell, "rank")
    shell.documents.edit("Cut", shell.documents.document.with_dataset(dataset.holding_out(0.995)))
    assert page.spectrum.stale and page.gap.stale
    settle(shell)
    assert page.spectrum.stale and "Data step" in page.messages.texts()[-1]


def test_a_short_record_of_many_channels_shows_the_eigenvalues_that_it_has(shell):
    add_data(shell, np.random.default_rng(0).standard_normal((40, 14)))
    page = open_step(shell, "rank")
    assert any("cannot show the gap" in text for text in page.messages.texts())
    (line,) = page.spectrum.marks
    assert line.y.min() > 1e-6 and "the rest are round-off" in line.name


def open_tab(shell, page, tab):
    bar = page.tabs.tabBar()
    click(bar, bar.tabRect(page.tabs.indexOf(tab)).center())
    settle(shell)
    return tab


def noisy_pair_of_sources():
    return system_data(random_system(16, 5, 2, 3), 2000, 16, 10)


@pytest.mark.slow
def test_the_star_is_the_model_in_use_and_a_click_on_a_cell_moves_it(shell):
    add_data(shell, noisy_pair_of_sources())
    page = open_step(shell, "rank")
    assert page.controller.table is None  # It costs many fits, so it waits until it is in sight.
    assert set(mark(page.spectra.count, "noise").y) == {2}
    cells = open_tab(shell, page, page.ranks).map
    assert cells.chosen == cells.best == (2, 3) == (shell.fitting.current.rank, shell.fitting.current.states)
    assert cells.exported().header == ("rank", "order", "BIC")
    click(cells, cells.box_of((1, 2)).center().toPoint())
    settle(shell)
    assert cells.chosen == (shell.fitting.current.rank, shell.fitting.current.states) == (1, 2)
    assert cells.best == (2, 3)
    click(page.automatic)
    settle(shell)
    assert cells.chosen == (2, 3) and page.settings.order is None
    shell.documents.change_settings("A high order", order=9)
    settle(shell)
    assert cells.chosen == (2, 9) and cells.box_of((2, 9)).isValid()


def test_each_channel_shows_what_each_rank_explains_and_shares_are_called_cumulative(shell):
    add_data(shell, noisy_pair_of_sources(), names=tuple("abcde"))
    page = open_step(shell, "rank")
    shares = open_tab(shell, page, page.channels).shares.table()
    assert shares.header[:3] == ("Channel", "Rank 1", "★ Rank 2")
    assert [row[0] for row in shares.rows] == list("abcde")
    assert [row[2] for row in shares.rows] == pytest.approx([100 / 1.1] * 5, abs=2)
    assert "cumulative" in page.table.table().header[2]


def test_full_rank_offers_the_nearest_lower_rank_in_one_click(shell):
    sources = np.random.default_rng(0).standard_normal((1500, 2))
    add_data(
        shell, np.column_stack([sources[:, 0], sources[:, 0] + 0.5 * lfilter([1], [1, -0.9], sources[:, 1])])
    )
    page = open_step(shell, "rank")
    assert shell.fitting.current.rank == 2
    (offer,) = (row for row in page.messages.rows if row.button)
    assert offer.button.text() == "Use rank 1" and "% of the average channel" in offer.message.text
    click(offer.button)
    settle(shell)
    assert shell.fitting.current.rank == 1 and not any(row.button for row in page.messages.rows)
    offer = shell.window.findChild(TopLine).lower_rank
    assert not offer.isVisible()
    click(page.automatic)
    settle(shell)
    assert offer.text() == "Use rank 1"
    click(offer)
    settle(shell)
    assert shell.fitting.current.rank == 1


@pytest.mark.slow
def test_identities_are_listed_and_the_table_of_other_data_does_not_stay(shell):
    y = noisy_pair_of_sources()
    add_data(shell, np.column_stack([y, y[:, 0] - y[:, 1]]), names=tuple("abcdef"))
    page = open_step(shell, "rank")
    assert open_tab(shell, page, page.identities).equations.table().rows[0][0] == "f = a − b"
    assert open_tab(shell, page, page.ranks).map.best == (2, 3)
    assert [row.button.text() for row in page.messages.rows if row.button] == ["Use rank 2"]
    open_tab(shell, page, page.identities)
    add_example(shell, "multivariable")
    page = open_step(shell, "rank")
    assert page.tabs.currentWidget() is page.spectra
    open_tab(shell, page, page.ranks)
    assert not page.ranks.map.isVisible() and "Exactly rank 2" in page.ranks.caption.text()
    assert not page.tabs.isTabVisible(page.tabs.indexOf(page.identities))
