import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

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


@pytest.mark.slow
def test_a_short_record_of_many_channels_shows_the_eigenvalues_that_it_has(shell):
    add_data(shell, np.random.default_rng(0).standard_normal((140, 60)))
    page = open_step(shell, "rank")
    assert any("cannot show the gap" in text for text in page.messages.texts())
    (line,) = page.spectrum.marks
    assert line.y.min() > 1e-6 and "the rest are round-off" in line.name
