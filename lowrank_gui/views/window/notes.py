"""The project's notes, in a small window that can stay open beside the work."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QVBoxLayout, QWidget

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.views.widgets.text import PlainLabel


class NotesWindow(QWidget):
    """Each change goes into the document at once, so there is nothing to confirm and nothing to lose."""

    def __init__(self, documents: DocumentController, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Tool)
        self.setWindowTitle("Notes")
        self.resize(480, 340)
        self.move(parent.geometry().center() - self.rect().center())
        self._documents = documents
        self._shown = ""
        self.editor = QPlainTextEdit(placeholderText="What was measured, what you tried, what you concluded…")
        self.editor.setAccessibleName("Notes")
        column = QVBoxLayout(self)
        column.addWidget(self.editor)
        column.addWidget(PlainLabel("Saved with the project, and printed in the report.", muted=True))
        self.setFocusProxy(self.editor)
        self._follow()
        self.editor.textChanged.connect(self._store)
        documents.changed.connect(self._follow)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)

    def _store(self) -> None:
        self._shown = self.editor.toPlainText()
        self._documents.set_notes(self._shown)

    def _follow(self) -> None:
        if self._documents.document.notes != self._shown:
            self._shown = self._documents.document.notes
            self.editor.blockSignals(True)
            self.editor.setPlainText(self._shown)
            self.editor.moveCursor(QTextCursor.MoveOperation.End)
            self.editor.blockSignals(False)
