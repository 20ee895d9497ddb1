"""The lesson player and presentation mode, driven by mouse and keys."""

import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

from lowrank_gui.app.lesson_player import LessonPlayer
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.montecarlo.presets import PRESETS
from lowrank_gui.files.lessons import shipped_lessons
from tests.support.dialogs import answer, choose_file
from tests.support.window import add_data, add_example, click, menu_action, open_step, settle, wait_until

OWN = """\
# <i>Mine</i>
## One
@data 1 3 / 1 -0.5 ; 1
@show diagnose
@zero -2.5
<b>Text</b>
Try: This.
Answer: That.
## Two
@truth shown
More.
"""


@pytest.fixture
def own(tmp_path):
    path = tmp_path / "own.lesson"
    path.write_text(OWN, encoding="utf-8")
    return path


def start(shell, path):
    shell.open(path)
    settle(shell)
    return shell.find(LessonPlayer)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 10))
def test_every_lesson_plays_through(shell, number):
    menu_action(shell, "Lessons", str(number)).trigger()
    settle(shell)
    player, studies = shell.find(LessonPlayer), shell.find(MonteCarloController)
    steps, panel = player.controller.lesson.steps, player.panel
    for step in steps:
        setup = step.setup
        if setup.show == "montecarlo":
            wait_until(lambda: studies.result is not None)
            assert studies.preset == setup.study
            studies.stop()
        settle(shell)
        assert panel.title.text() == step.title
        assert panel.look.isVisible() and panel.task.isVisible() and not panel.answer.isVisible()
        assert (shell.current_page, shell.selection.block) == (setup.show, setup.block)
        assert shell.selection.truth_shown == setup.truth
        assert shell.documents.document.dataset.raw.samples == setup.samples
        assert shell.fitting.state == "done"
        assert shell.window.top.isVisible() == setup.verdict
        if setup.show == "picture":
            assert shell.page("picture").panel.picture.figure.isVisible()
        if setup.show == "diagnose" and setup.zero is not None:
            assert shell.page("diagnose").controller.zero.value == pytest.approx(setup.zero)
        if step.answer:
            click(panel.reveal)
            assert panel.answer.isVisible()
        shell.window.grab()
        click(panel.next)
    settle(shell)
    assert (shell.current_page, player.dock.isVisible(), shell.documents.modified) == ("start", False, False)


def test_all_shipped_lessons_are_played():
    assert len(shipped_lessons()) == 9


@pytest.mark.slow
def test_a_lesson_leaves_the_users_work_as_it_was(shell, own):
    mine = add_example(shell, "example1")
    add_data(shell, np.random.default_rng(0).normal(size=(200, 2)))
    shell.documents.edit(
        "Back", shell.documents.document.selecting(0).with_settings(order=3).with_notes("mine")
    )
    shell.go_to("orders")
    shell.selection.set_block("H")
    before = shell.documents.document
    player = start(shell, own)
    assert shell.fitting.result.verdict("W1").outside == pytest.approx((-3,))
    assert shell.selection.root.value == pytest.approx(-3)
    shell.fitting.keep()
    player.dock.close()
    settle(shell)
    after = shell.documents.document
    assert (after.datasets, after.all_settings, after.notes) == (before.datasets, before.all_settings, "mine")
    assert after.dataset is mine
    assert len(after.kept) == 1
    assert (shell.current_page, shell.selection.block, shell.selection.truth_shown) == ("orders", "H", True)
    shell.documents.undo()
    assert shell.documents.document.dataset.name.startswith("Lesson")


@pytest.mark.slow
def test_a_step_is_set_up_afresh_even_after_its_data_were_closed(shell, own):
    player = start(shell, own)
    shell.documents.edit("Close", shell.documents.document.removing(0))
    menu_action(shell, "Lessons", "Next").trigger()
    settle(shell)
    assert (shell.current_page, shell.fitting.state) == ("diagnose", "done")
    shell.documents.change_settings("Try", y1=(1,))
    player.panel.menu.actions()[1].trigger()
    settle(shell)
    assert shell.fitting.result.y1 == (0,)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("@truth shown", "@truht shown", "own.lesson, line 10: there is no setting @truht"),
        ("1 -0.5", "1 -1.5", "own.lesson, step at line 2: "),
        ("@truth shown", "@y1 3", "step at line 9: @y1 or @rank goes beyond the 2 channels"),
    ],
)
def test_a_mistake_is_named_and_the_running_lesson_goes_on(shell, own, old, new, says):
    player = start(shell, own)
    own.write_text(OWN.replace(old, new), encoding="utf-8")
    menu_action(shell, "Lessons", "Reload").trigger()
    settle(shell)
    assert says in shell.window.notices.text()
    assert player.panel.text.text() == "<b>Text</b>"


@pytest.mark.slow
def test_a_teacher_copies_edits_and_reloads_a_lesson(shell, tmp_path):
    copy = tmp_path / "copy.lesson"
    menu_action(shell, "Lessons", "Copy to edit", "3").trigger()
    choose_file(shell, copy)
    player = shell.find(LessonPlayer)
    wait_until(player.dock.isVisible)
    click(player.panel.next)
    copy.write_bytes(copy.read_bytes().replace(b"The second channel objects", b"Objection"))
    menu_action(shell, "Lessons", "Reload").trigger()
    settle(shell)
    assert player.panel.title.text() == "Objection"


@pytest.mark.slow
def test_a_lesson_asks_before_it_replaces_the_users_own_study(shell, own):
    studies = shell.find(MonteCarloController)
    studies.runner.use_processes = False
    studies.set_up(runs=2)
    studies.start()
    settle(shell)
    mine = studies.result
    own.write_text("# Mine\n## One\n@data example1\n@show montecarlo\n@study example1-W1\nText.\n", "utf-8")
    start(shell, own)
    assert studies.result is mine and not studies.running
    assert "Your own Monte Carlo study is still here" in shell.window.notices.text()
    buttons = shell.window.notices.findChildren(QPushButton)
    click(next(button for button in buttons if button.text() == "Run the lesson's study"))
    assert studies.running and studies.study == PRESETS["example1-W1"].study


@pytest.mark.slow
def test_a_file_opened_during_a_lesson_gets_the_whole_window(shell):
    menu_action(shell, "Lessons", "3").trigger()
    settle(shell)
    player = shell.find(LessonPlayer)
    assert not shell.window.top.isVisible() and shell.window.workspace.step_list.mark("diagnose") is None
    add_data(shell, np.random.default_rng(0).normal(size=(200, 2)))
    assert shell.window.top.isVisible() and not player.dock.isVisible()
    buttons = shell.window.notices.findChildren(QPushButton)
    click(next(button for button in buttons if button.text() == "Back to the lesson"))
    settle(shell)
    assert player.dock.isVisible() and not shell.window.top.isVisible()
    assert shell.documents.document.dataset.name == "Lesson: Example 2"


@pytest.mark.slow
@pytest.mark.parametrize("notes", ["", "written during the lesson"])
def test_closing_in_a_lesson_asks_to_save_only_the_users_own_work(shell, own, notes):
    player = start(shell, own)
    shell.documents.edit("Notes", shell.documents.document.with_notes(notes))
    click(player.panel.next)
    settle(shell)
    assert shell.window.close() == (not notes)
    if notes:
        answer(shell, "Cancel")
        assert player.controller.position == 1 and player.dock.isVisible()


@pytest.mark.slow
def test_a_lesson_leaves_room_for_the_table_of_roots(shell):
    add_example(shell)
    plots = shell.window.workspace.docks["bode"]
    width = plots.width()
    menu_action(shell, "Lessons", "2").trigger()
    settle(shell)
    roots = open_step(shell, "model").roots
    assert roots.table().rows and roots.horizontalScrollBar().maximum() == 0
    shell.find(LessonPlayer).controller.end()
    settle(shell)
    assert plots.width() == pytest.approx(width, abs=2)
