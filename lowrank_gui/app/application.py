"""The Qt application, which on macOS is told of double-clicked files by an event."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication


class Application(QApplication):
    """Files that arrive before the window is ready wait for it."""

    def __init__(self, name: str) -> None:
        self._waiting: list[Path] = []
        self._open: Callable[[Path], object] = self._waiting.append
        super().__init__([name])

    def open_files_with(self, open_file: Callable[[Path], object], already: Path | None = None) -> None:
        """macOS also sends the event for a file on the command line, which is ``already`` open."""
        self._open = open_file
        for path in self._waiting:
            if already is None or path.resolve() != already.resolve():
                open_file(path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._open(Path(event.file()))
            return True
        return super().event(event)
