import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from lowrank_gui.views.window.board import ModelBoard
from tests.support.window import add_example, click, menu_action, process_events, settle


@pytest.fixture
def shell(make_shell):
    shell = make_shell(["basics", "board", "steps"])
    add_example(shell)
    return shell


@pytest.fixture
def board(shell):
    return shell.window.findChild(ModelBoard)


def names(board):
    return [board.list.item(row).text() for row in range(board.list.count())]


def tick(board, row):
    process_events()
    box = board.list.visualItemRect(board.list.item(row))
    click(board.list.viewport(), QPoint(box.left() + 14, box.center().y()))


def test_a_model_is_kept_named_hidden_and_deleted_and_all_of_it_undone(shell, board):
    click(board.keep_button)
    menu_action(shell, "Models", "Rename").trigger()
    editor = board.list.findChild(QLineEdit)
    QTest.keyClicks(editor, "<i>mine")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    process_events()
    assert names(board) == ["current", "<i>mine", "true system"]
    tick(board, 1)
    assert [entry.name for entry in shell.fitting.models] == ["current", "true system"]
    menu_action(shell, "Models", "Delete").trigger()
    assert names(board) == ["current", "true system"]
    for _ in range(3):
        QTest.keyClick(shell.window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert [entry.name for entry in shell.fitting.models] == ["current", "joint (1)", "true system"]


def test_restoring_gives_the_kept_model_again(shell, board):
    shell.documents.change_settings("Change", method="two-step", y1=(1,))
    assert not board.keep_button.isEnabled()
    settle(shell)
    QTest.keyClick(shell.window, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    shell.documents.change_settings("Change", method="joint", y1=(0,))
    settle(shell)
    menu_action(shell, "Models", "Restore").trigger()
    settle(shell)
    assert (shell.fitting.current.method, shell.fitting.current.y1) == ("two-step", (1,))


def test_the_true_system_and_its_switch_agree(shell, board):
    tick(board, 1)
    assert not shell.selection.truth_shown
    shell.selection.set_truth_shown(True)
    assert board.list.item(1).checkState() == Qt.CheckState.Checked


def test_a_result_that_arrives_does_not_disturb_the_typing_of_a_name(shell, board):
    click(board.keep_button)
    shell.documents.change_settings("Change", order=2)
    menu_action(shell, "Models", "Rename").trigger()
    QTest.keyClicks(board.list.findChild(QLineEdit), "hal")
    settle(shell)
    assert board.list.findChild(QLineEdit).text() == "hal"
