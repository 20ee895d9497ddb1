"""What the user sees of an exception that nothing expected. The program goes on, and the work is kept."""

import sys
import threading
import traceback
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from lowrank_gui.views.widgets.text import PlainLabel
from lowrank_gui.views.window.about import versions

MOST_REPORTS = 20


class ExceptionHook(QObject):
    """Emits the traceback of each uncaught exception, from any thread, after the earlier hooks have run.

    A repeat is not emitted: a fault in painting would otherwise reopen the report for ever.
    """

    caught = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._seen: set[str] = set()
        self._earlier = sys.excepthook, threading.excepthook
        sys.excepthook, threading.excepthook = self._from_main, self._from_thread

    def remove(self) -> None:
        if sys.excepthook == self._from_main:
            sys.excepthook = self._earlier[0]
        if threading.excepthook == self._from_thread:
            threading.excepthook = self._earlier[1]

    def _from_main(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        self._earlier[0](kind, error, trace)
        self._announce(error)

    def _from_thread(self, arguments: threading.ExceptHookArgs) -> None:
        self._earlier[1](arguments)
        self._announce(arguments.exc_value)

    def _announce(self, error: BaseException | None) -> None:
        if not isinstance(error, Exception) or len(self._seen) >= MOST_REPORTS:
            return
        text = "".join(traceback.format_exception(error))
        if text not in self._seen:
            self._seen.add(text)
            self.caught.emit(text)


class CrashReport(QDialog):
    """Collects the tracebacks. It is not modal, so that the user can look at the work and save it."""

    def __init__(self, save: Callable[[], object], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected error")
        self.resize(760, 460)
        self.text = QPlainTextEdit(versions(), readOnly=True)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setAccessibleName("Report")
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        buttons = QDialogButtonBox()
        self.copy_button = buttons.addButton("&Copy report", QDialogButtonBox.ButtonRole.ActionRole)
        save_button = buttons.addButton("&Save project", QDialogButtonBox.ButtonRole.ActionRole)
        buttons.addButton("Continue", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        self.copy_button.clicked.connect(self._copy)
        save_button.clicked.connect(lambda: save())
        column = QVBoxLayout(self)
        column.addWidget(PlainLabel("Something went wrong inside the program", bold=True))
        column.addWidget(
            PlainLabel(
                "Your work is still open, and you can save it and go on. The last action may not have "
                "finished. To report the fault, copy the text below: nothing is sent anywhere."
            )
        )
        column.addWidget(self.text, 1)
        column.addWidget(buttons)

    def add(self, trace: str) -> None:
        self.text.appendPlainText("\n" + trace.rstrip())
        self.copy_button.setText("&Copy report")

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.text.toPlainText())
        self.copy_button.setText("&Copied")
