import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.views.window.start_page import Card
from tests.support.window import click, drop_file, menu_action, open_step, process_events, settle


@pytest.fixture
def bare(make_shell):
    return make_shell(["basics"])


def test_pages_are_listed_in_the_order_of_the_work_and_built_when_first_seen(bare):
    built = []
    for key in ("montecarlo", "data", "bench"):
        bare.add_page(key, key, lambda key=key: built.append(key) or QLabel(key), f"{key}-help")
    steps = bare.window.workspace.step_list
    assert [steps.item(row).text() for row in range(3)] == ["data", "bench", "montecarlo"]
    assert built == []
    bare.go_to("bench")
    assert open_step(bare, "data").isVisible()
    assert built == ["bench", "data"]
    assert bare.help_page == "data-help"


def test_a_step_that_needs_data_waits_for_it(bare):
    bare.add_page("rank", "Rank", QLabel)
    bare.go_to("rank")
    assert bare.current_page == "start"
    assert not menu_action(bare, "View", "Rank").isEnabled()


def test_a_wide_page_puts_away_the_docks_and_brings_back_only_those_that_were_open(bare):
    bare.add_page("bench", "Bench", QLabel)
    bare.add_page("montecarlo", "Monte Carlo", QLabel, wide=True)
    bode, roots = bare.add_dock("bode", "Bode", QLabel), bare.add_dock("roots", "Roots", QLabel)
    open_step(bare, "bench")
    roots.close()
    open_step(bare, "montecarlo")
    assert not bode.isVisible()
    open_step(bare, "bench")
    assert bode.isVisible() and not roots.isVisible()


def test_the_layout_is_remembered_and_can_be_reset(make_shell):
    def start():
        shell = make_shell(["basics"])
        shell.add_page("bench", "Bench", QLabel)
        shell.add_page("montecarlo", "Monte Carlo", QLabel, wide=True)
        docks = [shell.add_dock(key, key, QLabel) for key in ("bode", "roots")]
        open_step(shell, "bench")
        return shell, docks

    shell, docks = start()
    docks[1].close()
    open_step(shell, "montecarlo")
    shell.window.close()
    shell, docks = start()
    assert [dock.isVisible() for dock in docks] == [True, False]
    menu_action(shell, "View", "Reset layout").trigger()
    assert [dock.isVisible() for dock in docks] == [True, True]


def test_files_reach_their_opener_by_menu_and_by_drop(bare, tmp_path, monkeypatch):
    opened = []
    bare.add_opener([".csv"], "Text", lambda path: opened.append(("data", path.name)), default=True)
    bare.add_opener([".proj"], "Projects", lambda path: opened.append(("project", path.name)))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "a.PROJ"), ""))
    click(bare.window.start_page.open_button)
    QTest.keyClick(bare.window, Qt.Key.Key_O, Qt.KeyboardModifier.ControlModifier)
    drop_file(bare, tmp_path / "b.unheard-of")
    assert opened == [("project", "a.PROJ"), ("project", "a.PROJ"), ("data", "b.unheard-of")]


def test_recent_files_survive_a_restart_and_a_missing_one_is_named(make_shell, tmp_path):
    path = tmp_path / "<b>a, b & c.csv"
    make_shell(["basics"]).remember(path)
    shell = make_shell(["basics"])
    (card,) = shell.window.start_page.findChildren(Card)
    assert card.entry.title == path.name
    click(card)
    assert "no longer there" in shell.window.notices.text()
    click(shell.window.notices.row.button)
    assert shell.recent.paths == []


def test_menu_entries_sort_by_group_whatever_the_order_of_adding(bare):
    for text, group in (("c", 30), ("a", 10), ("b", 11)):
        bare.add_action("Lessons", text, print, group=group)
    assert [action.text() for action in bare.window.menus.menu("Lessons").actions()] == ["a", "b", "", "c"]


def test_a_close_guard_keeps_the_window_open(bare):
    bare.add_close_guard(lambda: False)
    bare.window.close()
    process_events()
    assert bare.window.isVisible()


def test_an_error_that_nobody_takes_shows_at_the_foot(bare):
    def work(progress):
        raise LowRankError("The <b>disk</b> is full.")

    bare.jobs.submit("save", work, print)
    settle(bare)
    assert bare.window.notices.text() == "The <b>disk</b> is full."
    assert bare.window.notices.row.label.textFormat() == Qt.TextFormat.PlainText


def test_the_docks_keep_their_share_through_a_wide_page_and_a_larger_window(bare):
    bare.add_page("bench", "Bench", QLabel, wide=True)
    bare.add_page("feedback", "Feedback", QLabel)
    bode, roots = bare.add_dock("bode", "Bode", QLabel), bare.add_dock("roots", "Roots", QLabel)
    open_step(bare, "bench")
    open_step(bare, "feedback")
    bare.window.resize(1920, 1080)
    settle(bare)
    assert bode.width() / 1920 == pytest.approx(0.38, abs=0.01)
    assert bode.height() / roots.height() == pytest.approx(1.5, abs=0.1)


def test_a_page_that_cannot_be_built_is_reported_and_the_window_lives(bare, qtbot):
    bare.add_page("bench", "Bench", lambda: 1 / 0)
    with qtbot.captureExceptions() as caught:
        bare.go_to("bench")
    assert [kind for kind, *_ in caught] == [ZeroDivisionError] and bare.window.isVisible()
