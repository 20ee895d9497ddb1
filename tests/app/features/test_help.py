"""The manual in the window."""

import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import lowrank_gui
from lowrank_gui.files.manual import read_manual
from lowrank_gui.files.resources import manual_path
from lowrank_gui.views.window.help_window import HelpWindow
from tests.support.dialogs import appears, press
from tests.support.window import add_example, click, click_cell, menu_action, process_events


@pytest.mark.slow
def test_f1_opens_the_page_of_each_view(shell):
    add_example(shell)
    pages = read_manual()
    for key, entry in shell.window.workspace.pages.items():
        shell.go_to(key)
        press(shell, "F1")
        assert appears(shell, HelpWindow).view.toPlainText().startswith(pages[entry.help_page].title), key


@pytest.mark.slow
def test_links_history_and_search(make_shell):
    shell = make_shell(["help"])
    press(shell, "F1")
    window = appears(shell, HelpWindow)
    keys = list(read_manual())
    click_cell(window.contents, keys.index("projects"))
    window.view.anchorClicked.emit(QUrl("exporting.md#latex"))
    process_events()
    assert keys[window.contents.currentRow()] == "exporting" and window.view.verticalScrollBar().value() > 0
    click(window.back)
    assert window.view.key == "projects"
    QTest.keyClicks(window.search, "ADD-TO-DESKTOP")
    QTest.keyClick(window.search, Qt.Key.Key_Return)
    assert window.contents.isRowHidden(keys.index("projects"))
    assert (window.view.key, window.view.textCursor().selectedText()) == ("installing", "add-to-desktop")


def test_every_link_in_the_manual_leads_somewhere():
    pages = {f"{key}.md": page.html() for key, page in read_manual().items()}
    for name, html in pages.items():
        for address in re.findall(r'<(?:a href|img src)="(?!https?:)([^"]+)"', html):
            target, _, heading = address.partition("#")
            assert target in ("", *pages) or manual_path(target).suffix == ".png", f"{name}: {address}"
            assert manual_path(target).exists(), f"{name}: {address}"
            assert not heading or f'name="{heading}"' in pages[target or name], f"{name}: {address}"


def test_about_gives_the_version(make_shell):
    shell = make_shell(["help"])
    menu_action(shell, "Help", "About").trigger()
    assert f"lowrank-gui {lowrank_gui.__version__}" in appears(shell, QMessageBox).text()
