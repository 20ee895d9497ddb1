"""A combo box whose entries have keys, and which a view refills on every redraw."""

from collections.abc import Hashable, Iterable

from PySide6.QtCore import Signal

from lowrank_gui.views.widgets.names import NameBox


class Choices(NameBox):
    """``chosen`` gives the key of what the user picks, and never fires for ``offer``."""

    chosen = Signal(object)

    def __init__(self, name: str, tip: str, widest: int = 260) -> None:
        super().__init__()
        self._entries: list[tuple[Hashable, str]] = []
        self.setAccessibleName(name)
        self.setToolTip(tip)
        self.setMaximumWidth(widest)
        self.activated.connect(self._choose)

    def offer(self, entries: Iterable[tuple[Hashable, str]], current: Hashable) -> None:
        """List (key, text) pairs. An unchanged list is left alone, as the user may have it open."""
        if (entries := list(entries)) != self._entries:
            self._entries = entries
            self.clear()
            self.addItems([text for _, text in entries])
        self.setCurrentIndex(next((index for index, (key, _) in enumerate(entries) if key == current), 0))

    def _choose(self, index: int) -> None:
        self.chosen.emit(self._entries[index][0])
