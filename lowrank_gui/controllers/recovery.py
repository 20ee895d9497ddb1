"""Autosave, and finding the autosaved work of a window that did not close.

Each window writes into a folder of its own and holds a lock beside it. A folder whose lock can be taken
belongs to no running program, so its work is there to recover.
"""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.files.atomic import write_text
from lowrank_gui.files.project import SUFFIX
from lowrank_gui.model.document import Document

AUTOSAVE_SECONDS = 10
"""From the first unsaved change to the autosave. Later changes do not put it off."""

_WORK = f"work{SUFFIX}"
_ORIGIN = "origin.txt"
_CHANNEL = "autosave"


@dataclass(frozen=True)
class Leftover:
    """Autosaved work. ``origin`` is the project file that it belongs to, if it was ever saved."""

    folder: Path
    origin: Path | None
    saved_at: datetime

    @property
    def file(self) -> Path:
        return self.folder / _WORK


class Autosave(QObject):
    """Keeps a copy of unsaved work under ``root``, and none once the work is saved or given up."""

    written = Signal()
    failed = Signal(str)

    def __init__(
        self,
        documents: DocumentController,
        jobs: JobRunner,
        root: Path,
        unsaved: Callable[[], bool],
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self.origin: Path | None = None
        self._documents, self._jobs, self._root = documents, jobs, root
        self._unsaved = unsaved
        self._folder = root / uuid4().hex
        self._locks: dict[Path, QLockFile] = {}
        self._discarded = threading.Event()
        self._timer = QTimer(self, singleShot=True, interval=1000 * AUTOSAVE_SECONDS)
        self._timer.timeout.connect(self.save_now)

    def save_now(self) -> bool:
        """Start an autosave, and say whether there was anything to save."""
        self._timer.stop()
        if not self._unsaved():
            return False
        self._lock(self._folder)
        work = partial(_write, self._folder, self._documents.document, self.origin, self._discarded)
        self._jobs.submit(_CHANNEL, work, lambda _: self.written.emit(), on_error=self._report)
        return True

    def discard(self) -> None:
        """Remove this window's copy."""
        self._timer.stop()
        self._jobs.cancel(_CHANNEL)
        self._discarded.set()
        self._discarded = threading.Event()
        self._remove(self._folder)

    def leftovers(self) -> list[Leftover]:
        """The work of windows that are gone, newest first."""
        found = []
        for folder in self._root.glob("*/"):
            if folder == self._folder or not self._lock(folder):
                continue
            if leftover := _leftover(folder):
                found.append(leftover)
                self._unlock(folder)
            elif not (folder / _WORK).exists():
                self._remove(folder)
        return sorted(found, key=lambda leftover: leftover.saved_at, reverse=True)

    def adopt(self, leftover: Leftover) -> None:
        """Make recovered work this window's copy, so that it is never without one."""
        self.discard()
        if self._lock(leftover.folder):
            self._folder = leftover.folder

    def delete(self, leftover: Leftover) -> None:
        if leftover.folder != self._folder and self._lock(leftover.folder):
            self._remove(leftover.folder)

    def follow(self) -> None:
        """Call this after each change of the document or of whether it is saved."""
        if not self._unsaved():
            self.discard()
        elif not self._timer.isActive():
            self._timer.start()

    def _report(self, error: LowRankError) -> None:
        self.failed.emit(f"Autosave failed, so save your work yourself. {error}")

    def _lock(self, folder: Path) -> bool:
        if folder not in self._locks:
            with suppress(OSError):  # The write that follows fails too, and reports the cause.
                self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = QLockFile(f"{folder}.lock")
            lock.setStaleLockTime(0)  # A lock is stale only when its process has ended, however old it is.
            if lock.tryLock(0):
                self._locks[folder] = lock
        return folder in self._locks

    def _unlock(self, folder: Path) -> None:
        self._locks.pop(folder).unlock()

    def _remove(self, folder: Path) -> None:
        if folder in self._locks:
            shutil.rmtree(folder, ignore_errors=True)
            self._unlock(folder)


def _leftover(folder: Path) -> Leftover | None:
    try:
        saved_at = datetime.fromtimestamp((folder / _WORK).stat().st_mtime)
        origin = (folder / _ORIGIN).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    return Leftover(folder, Path(origin) if origin else None, saved_at)


def _write(
    folder: Path, document: Document, origin: Path | None, discarded: threading.Event, progress: Progress
) -> None:
    from lowrank_gui.model.project import save_project

    try:
        with suppress(OSError):
            folder.mkdir(exist_ok=True)
        write_text(folder / _ORIGIN, str(origin or ""))
        save_project(folder / _WORK, document, progress)
    finally:
        # A discard that came too late to cancel the write must not leave work to be offered again.
        if discarded.is_set():
            shutil.rmtree(folder, ignore_errors=True)
