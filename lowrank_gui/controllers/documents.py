"""The one place where the document changes, with undo and redo."""

import time
from collections import deque
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from lowrank_gui.model.document import Document

UNDO_DEPTH = 200
MERGE_SECONDS = 1.5


class _Step(NamedTuple):
    label: str
    document: Document


class DocumentController(QObject):
    """Holds the document. ``changed`` follows every edit, undo, redo and reset."""

    changed = Signal()
    modified_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = Document()
        self._saved: Document | None = self._document
        self._past: deque[_Step] = deque(maxlen=UNDO_DEPTH)
        self._future: list[_Step] = []
        self._gesture = ""
        self._edited_at = 0.0

    @property
    def document(self) -> Document:
        return self._document

    @property
    def modified(self) -> bool:
        """Whether the document is another than the one last saved or opened."""
        return self._document is not self._saved

    @property
    def undo_label(self) -> str | None:
        return self._past[-1].label if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1].label if self._future else None

    def edit(self, label: str, document: Document, merge: str = "", held: bool = False) -> None:
        """Replace the document, undoably.

        Edits in quick succession with the same ``merge`` key undo as one. So do those of a drag,
        however slow, if the button is ``held``.
        """
        if document is self._document:
            return
        now = time.monotonic()
        if merge and merge == self._gesture and (held or now - self._edited_at < MERGE_SECONDS):
            self._past[-1] = _Step(label, self._past[-1].document)
        else:
            self._past.append(_Step(label, self._document))
        self._future.clear()
        self._edited_at = now
        self._show(document, merge)

    def change_settings(self, label: str, merge: str = "", **changes: Any) -> None:
        """Change some of the current data set's settings, undoably."""
        self.edit(label, self._document.with_settings(**changes), merge)

    def set_notes(self, notes: str) -> None:
        self.edit("Edit notes", self._document.with_notes(notes), merge="notes")

    def show_kept(self, index: int, shown: bool) -> None:
        label = f"{'Show' if shown else 'Hide'} {self._document.kept[index].name}"
        self.edit(label, self._document.with_kept(index, shown=shown))

    def rename_kept(self, index: int, name: str) -> None:
        if name and name != self._document.kept[index].name:
            self.edit("Rename model", self._document.renaming(index, name))

    def restore_kept(self, index: int) -> None:
        self.edit(f"Restore {self._document.kept[index].name}", self._document.restoring(index))

    def delete_kept(self, index: int) -> None:
        self.edit(f"Delete {self._document.kept[index].name}", self._document.discarding(index))

    def undo(self) -> None:
        if self._past:
            step = self._past.pop()
            self._future.append(_Step(step.label, self._document))
            self._show(step.document)

    def redo(self) -> None:
        if self._future:
            step = self._future.pop()
            self._past.append(_Step(step.label, self._document))
            self._show(step.document)

    def reset(self, document: Document, modified: bool = False) -> None:
        """Start afresh from ``document``, with no history. Recovered work counts as ``modified``."""
        self._past.clear()
        self._future.clear()
        self._show(document)
        self._saved = None if modified else document
        self.modified_changed.emit(modified)

    def mark_saved(self, document: Document | None = None) -> None:
        """Record that ``document``, by default the present one, is on disk."""
        self._saved = document or self._document
        self._gesture = ""
        self.modified_changed.emit(self.modified)

    def _show(self, document: Document, gesture: str = "") -> None:
        was_modified = self.modified
        self._document = document
        self._gesture = gesture
        self.changed.emit()
        if self.modified != was_modified:
            self.modified_changed.emit(self.modified)
