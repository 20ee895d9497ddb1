"""Findings with a button for each remedy."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton, QVBoxLayout

from lowrank_gui.presenters.remedies import Advice, Remedy
from lowrank_gui.views.widgets.messages import Message, MessageList


class AdviceList(MessageList):
    def __init__(self, mend: Callable[[Remedy], object]) -> None:
        super().__init__(limit=2)
        self._mend = mend
        self._remedies: dict[str, tuple[Remedy, ...]] = {}

    def set_advice(self, items: list[Advice]) -> None:
        before = {text: [remedy.label for remedy in remedies] for text, remedies in self._remedies.items()}
        self._remedies = {item.text: item.remedies for item in items}
        if before == {item.text: [remedy.label for remedy in item.remedies] for item in items}:
            return
        self.set_messages([])
        self.set_messages(Message(item.text, item.level, pinned=item.pinned) for item in items)
        for row in self.rows:
            buttons = QVBoxLayout()
            buttons.setSpacing(3)
            for position, remedy in enumerate(self._remedies[row.message.text]):
                button = QPushButton(remedy.label)
                button.clicked.connect(partial(self._choose, row.message.text, position))
                buttons.addWidget(button)
            row.row.addLayout(buttons)

    def _choose(self, text: str, position: int, _checked: bool = False) -> None:
        # Looked up now, because the data set may have changed while the words stayed the same.
        self._mend(self._remedies[text][position])
