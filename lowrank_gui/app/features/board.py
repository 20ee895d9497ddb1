"""The top line and the model board."""

from lowrank_gui.app.shell import Shell
from lowrank_gui.views.window.board import ModelBoard
from lowrank_gui.views.window.top_line import TopLine


def install(shell: Shell) -> None:
    shell.window.top.add(TopLine(shell.fitting, shell.go_to))
    board = ModelBoard(shell.documents, shell.fitting, shell.selection)
    shell.window.bottom.add(board)
    shell.window.menus.add("Models", board.keep_action, 0)
    for action in board.commands:
        shell.window.menus.add("Models", action, 10)
