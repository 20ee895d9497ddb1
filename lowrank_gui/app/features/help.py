"""The Help menu: the manual, offline, and About."""

from lowrank_gui.app.shell import FIRST_HELP_PAGE, Shell
from lowrank_gui.views.window.about import show_about


def install(shell: Shell) -> None:
    def show(page: str) -> None:
        from lowrank_gui.views.window.help_window import HelpWindow

        (shell.window.findChild(HelpWindow) or HelpWindow(shell.window)).show_page(page)

    shell.add_action("Help", "&Help on this view", lambda: show(shell.help_page), shortcut="F1", group=0)
    shell.add_action("Help", "&Manual", lambda: show(FIRST_HELP_PAGE), group=1)
    shell.add_action("Help", "&About lowrank-gui", lambda: show_about(shell.window), group=90)
