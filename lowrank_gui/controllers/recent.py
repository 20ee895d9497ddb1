"""The list of recently opened files."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal

LENGTH = 8
_KEY = "recent/files"


class RecentFiles(QObject):
    changed = Signal()

    def __init__(self, preferences: QSettings, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._preferences = preferences

    @property
    def paths(self) -> list[Path]:
        """The newest first."""
        stored = self._preferences.value(_KEY)
        if isinstance(stored, str):  # how QSettings reads back a list of one
            stored = [stored]
        return [Path(text) for text in stored if isinstance(text, str)] if isinstance(stored, list) else []

    def add(self, path: Path) -> None:
        path = path.absolute()
        self._store([path, *(other for other in self.paths if other != path)][:LENGTH])

    def remove(self, path: Path) -> None:
        self._store([other for other in self.paths if other != path.absolute()])

    def clear(self) -> None:
        self._store([])

    def _store(self, paths: list[Path]) -> None:
        self._preferences.setValue(_KEY, [str(path) for path in paths])
        self.changed.emit()
