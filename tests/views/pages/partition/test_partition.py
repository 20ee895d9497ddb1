import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from scipy.signal import lfilter

from lowrank_gui.core.settings import Settings
from tests.support.window import add_data, add_example, click, click_cell, open_step, settle


@pytest.fixture
def shell(make_shell):
    return make_shell(["basics", "board", "steps"])


def mixtures(mixing):
    return np.random.default_rng(1).standard_normal((400, 2)) @ np.array(mixing, float).T


def test_swapping_the_two_channels_inverts_h(shell):
    add_example(shell, "example1")
    page = open_step(shell, "partition")
    click(page.swap)
    settle(shell)
    assert page.first.channels == shell.fitting.current.y1 == (1,)
    assert shell.fitting.current.block("H").at(2.0)[0, 0] == pytest.approx(2.1 / 2.5)


def test_a_move_is_a_draft_until_y1_has_the_size_of_the_rank(shell):
    add_example(shell, "example1")
    page = open_step(shell, "partition")
    click(page.to_first)
    assert page.first.channels == (0, 1) and not shell.jobs.busy("fit")
    assert "y1 needs 1 channel" in page.verdict.texts()[0]
    click_cell(page.first, 0)
    QTest.keyClick(page.first, Qt.Key.Key_Return)
    settle(shell)
    assert shell.fitting.current.y1 == (1,)
    shell.documents.undo()
    settle(shell)
    assert page.first.channels == (0,)


def test_a_draft_can_set_the_rank(shell):
    add_data(shell, np.random.default_rng(0).standard_normal((300, 3)), settings=Settings(rank=1))
    page = open_step(shell, "partition")
    click_cell(page.second, 0)
    click(page.to_first)
    click(page.verdict.rows[0].button)
    settle(shell)
    assert shell.fitting.current.rank == 2


def test_a_bad_choice_says_why_beside_the_lists_and_can_be_given_up(shell):
    add_data(shell, mixtures([[1, 0], [10, 0], [0, 1]]), ["x", "<b>10x", "other"])
    page = open_step(shell, "partition")
    assert page.ranked.table().rows[-1] == ("x, <b>10x", 0.0, "not admissible")
    click_cell(page.ranked, 2)
    settle(shell)
    assert "follows from the others" in page.verdict.texts()[0]
    assert shell.fitting.stale and shell.window.workspace.step_list.mark("partition") == "error"
    click(page.automatic)
    settle(shell)
    assert 2 in shell.fitting.current.y1


def test_many_channels_can_be_searched(shell):
    add_data(shell, mixtures(np.random.default_rng(2).standard_normal((32, 2))), [f"s{k}" for k in range(32)])
    page = open_step(shell, "partition")
    wanted = page.second.channels[-1]
    QTest.keyClicks(page.search, f"S{wanted}")
    assert [page.second.isRowHidden(row) for row in range(30)] == [True] * 29 + [False]
    click_cell(page.second, 29)
    click_cell(page.first, 0)
    click(page.swap)
    settle(shell)
    assert wanted in shell.fitting.current.y1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("zero", "level", "word"), [(0.3, "ok", "stable, causal"), (0.99, "warning", "undecided")]
)
def test_the_page_claims_no_more_than_the_verdict_on_w1(shell, zero, level, word):
    random = np.random.default_rng(0)
    e = random.standard_normal(600)
    y = np.column_stack([lfilter([1, zero], [1, -0.5], e), lfilter([1, -0.2], [1, -0.5], e)])
    add_data(shell, y + 0.3 * random.standard_normal(y.shape), settings=Settings(y1=(0,)))
    page = open_step(shell, "partition")
    assert shell.fitting.fit.verdicts["W1"].phase == ("minimum" if level == "ok" else "undecided")
    assert [row.message.level for row in page.verdict.rows if "H " in row.message.text] == [level]
    table = page.ranked.table()
    assert table.header[2] == "H as estimated" and {row[0]: row[2] for row in table.rows}["ch1"] == word
