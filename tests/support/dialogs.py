"""Answering the dialogs that the window opens, none of which blocks."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMessageBox

from tests.support.window import click, settle, wait_until


def visible(shell, kind):
    """The window's visible dialog of that class, or None."""
    return next((dialog for dialog in shell.window.findChildren(kind) if dialog.isVisible()), None)


def appears(shell, kind):
    wait_until(lambda: visible(shell, kind))
    return visible(shell, kind)


def answer(shell, caption):
    """Click a button of the question that is being asked, and return the question."""
    box = appears(shell, QMessageBox)
    question = box.text()
    click(next(button for button in box.buttons() if button.text().replace("&", "") == caption))
    settle(shell)
    return question


def choose_file(shell, path):
    field = appears(shell, QFileDialog).findChild(QLineEdit, "fileNameEdit")
    field.setText(str(path))
    QTest.keyClick(field, Qt.Key.Key_Return)
    settle(shell)


def press(shell, keys):
    """A shortcut, in the main window."""
    shell.window.activateWindow()
    wait_until(shell.window.isActiveWindow)
    QTest.keySequence(shell.window, keys)
