"""A seeded user who works whatever controls are in sight, whichever feature they belong to."""

import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)

from tests.support.window import drop_file, process_events

Key = Qt.Key
LEFT = Qt.MouseButton.LeftButton
TEXTS = ["", "1", "0", "-3", "0.5", "1 2", "1, -0.5", "1e400", "nan", "<b>x</b> & y", "=1+1"]
KEYS = [Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Space, Key.Key_Delete, Key.Key_Return]
CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
)


class Monkey:
    """``files`` are what it opens. Whatever it saves goes into ``folder``. ``log`` tells what it did."""

    def __init__(self, shell, seed, files, folder):
        self.shell, self.files, self.folder = shell, files, folder
        self.random = random.Random(seed)
        self.log = []

    def act(self):
        moves = {
            self.work_a_control: 52,
            self.change_page: 14,
            self.use_a_menu: 14,
            self.open_a_file: 7,
            self.undo_or_redo: 7,
            self.keep_or_delete: 3,
            self.cancel: 3,
        }
        self.random.choices(list(moves), list(moves.values()))[0]()
        process_events()
        self.answer_dialogs()

    def note(self, text):
        self.log.append(f"[{self.shell.current_page}] {text}")

    def open_a_file(self):
        path = self.random.choice(self.files)
        self.note(f"drop {path.name}")
        drop_file(self.shell, path)

    def change_page(self):
        key = self.random.choice(list(self.shell.window.workspace.pages))
        self.note(f"go to {key}")
        self.shell.go_to(key)

    def undo_or_redo(self):
        self.use_a_menu(self.random.choice(["Undo", "Undo", "Redo"]))

    def keep_or_delete(self):
        self.use_a_menu(self.random.choice(["Keep current", "Keep current", "Delete model", "Restore"]))

    def cancel(self):
        self.use_a_menu("Cancel")

    def use_a_menu(self, start=""):
        """Quitting is the test's to do."""
        entries = {
            text: action
            for action in _entries(self.shell.window.menuBar().actions())
            if (text := action.text().replace("&", "")).startswith(start) and text != "Quit"
        }
        if entries:
            text = self.random.choice(list(entries))
            self.note(f"menu {text}")
            entries[text].trigger()

    def work_a_control(self):
        controls = [widget for widget in self.shell.window.findChildren(QWidget) if _usable(widget)]
        if not controls:
            return
        widget = self.random.choice(controls)
        caption = widget.text() if isinstance(widget, QAbstractButton) else ""
        self.note(f"{type(widget).__name__} {caption or widget.accessibleName()}")
        widget.setFocus()
        if isinstance(widget, QAbstractButton):
            self._press(widget)
        elif isinstance(widget, QComboBox | QAbstractSlider):
            QTest.keyClick(widget, self.random.choice(KEYS[:2]))
        elif isinstance(widget, QLineEdit | QPlainTextEdit | QAbstractSpinBox):
            self._type(widget)
        else:
            self._point_at(widget)

    def answer_dialogs(self):
        """Close menus, save files into the folder, and give any other dialog a random answer."""
        while popup := QApplication.activePopupWidget():
            popup.close()
        for dialog in QApplication.topLevelWidgets():
            if isinstance(dialog, QFileDialog) and dialog.isVisible():
                self._name_a_file(dialog)
            elif isinstance(dialog, QDialog) and dialog.isVisible() and dialog.isModal():
                button = self.random.choice(
                    [one for one in dialog.findChildren(QAbstractButton) if _usable(one)]
                )
                self.note(f"answer {button.text()}")
                button.click()
        process_events()

    def _name_a_file(self, dialog):
        if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            path = self.folder / f"saved-{len(self.log)}.{dialog.defaultSuffix()}"
            self.note(f"save {path.name}")
            dialog.fileSelected.emit(str(path))
        dialog.reject()

    def _press(self, button):
        """One with a menu would wait in an event loop of its own."""
        menu = button.menu() if hasattr(button, "menu") else None
        if menu is None:
            button.click()
        elif entries := list(_entries([menu.menuAction()])):
            self.random.choice(entries).trigger()

    def _type(self, widget):
        if isinstance(widget, QAbstractSpinBox) and self.random.random() < 0.7:
            QTest.keyClick(widget, self.random.choice(KEYS[:2]))
            return
        text = self.random.choice(TEXTS)
        self.note(f"type {text!r}")
        widget.selectAll()
        QTest.keyClicks(widget, text)
        QTest.keyClick(widget, Key.Key_Return)

    def _point_at(self, widget):
        target = widget.viewport() if hasattr(widget, "viewport") else widget
        start, end = self._spot(widget, target), self._spot(widget, target)
        gesture = self.random.choice(["click", "click", "double click", "drag", "key"])
        self.note(f"{gesture} at {start.toTuple()}")
        if gesture == "drag" and not isinstance(widget, QAbstractItemView):  # there, Qt's own loop takes over
            QTest.mousePress(target, LEFT, pos=start)
            for point in ((start + end) / 2, end):
                QTest.mouseMove(target, point)
            QTest.mouseRelease(target, LEFT, pos=end)
        elif gesture == "key":
            QTest.keyClick(widget, self.random.choice(KEYS))
        else:
            QTest.mouseClick(target, LEFT, pos=start)
            if gesture == "double click":
                QTest.mouseDClick(target, LEFT, pos=start)

    def _spot(self, widget, target):
        if isinstance(widget, QAbstractItemView) and widget.model() and widget.model().rowCount():
            row = self.random.randrange(widget.model().rowCount())
            box = widget.visualRect(widget.model().index(row, 0))
            return QPoint(
                self.random.choice([box.left() + 10, self.random.randint(0, target.width())]),
                box.center().y(),
            )
        return QPoint(self.random.randint(0, target.width()), self.random.randint(0, target.height()))


def _entries(actions):
    for action in actions:
        if not action.isEnabled() or action.isSeparator():
            continue
        if menu := action.menu():
            menu.aboutToShow.emit()
            yield from _entries(menu.actions())
        else:
            yield action


def _usable(widget):
    if not (widget.isVisible() and widget.isEnabled()) or isinstance(widget, QScrollBar | QHeaderView):
        return False
    if isinstance(widget.parentWidget(), QAbstractSpinBox | QComboBox):
        return False
    return isinstance(widget, CONTROLS) or ("mousePressEvent" in vars(type(widget)) and _ours(widget))


def _ours(widget):
    return type(widget).__module__.startswith("lowrank_gui")
