"""The sentences of a diagnosis, with the map of zeros beside them where there is room."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QWidget

from lowrank_gui.views.pages.diagnose.zero_map import ZeroMap
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.sentences import Sentence

_LEAD_INS = {
    "input": "The plant",
    "plant": "The relation",
    "meaning": "What it means",
    "inputs": "Inputs?",
    "found": "Found",
    "relation": "Equations",
    "caution": "Caution",
    "sure": "How sure",
    "alone": "From y1 alone",
    "partition": "Another y1",
    "W2": "W2",
    "loop": "The loop",
}
TEXT_SHARE = 62
MAP_LINES = 11
"""The height, in lines of text, that the map needs to be worth showing."""


class FindingsPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.map = ZeroMap()
        self.labels = {subject: PlainLabel() for subject in _LEAD_INS}
        self._lead_ins = {
            subject: PlainLabel(text, wrap=False, bold=True) for subject, text in _LEAD_INS.items()
        }
        self._text = QWidget()
        grid = QGridLayout(self._text)
        grid.setContentsMargins(0, 0, 6, 0)
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(10)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(_LEAD_INS), 1)
        for position, (subject, label) in enumerate(self.labels.items()):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            for column, part in enumerate((self._lead_ins[subject], label)):
                part.setAlignment(Qt.AlignmentFlag.AlignTop)
                grid.addWidget(part, position, column)
        self._area = scrolling(self._text)
        self._box = QBoxLayout(QBoxLayout.Direction.TopToBottom, self)
        self._box.setContentsMargins(0, 8, 0, 0)
        self._box.addWidget(self._area)
        self._box.addWidget(self.map)
        self.map.hide()

    def show_sentences(self, sentences: tuple[Sentence, ...]) -> None:
        said = {str(sentence.subject): sentence.text for sentence in sentences}
        for subject, label in self.labels.items():
            label.setText(said.get(subject, ""))
            label.setVisible(subject in said)
            self._lead_ins[subject].setVisible(subject in said)
        self._share_room()

    def _share_room(self) -> None:
        """The sentences come first. The map goes beside or below them, or not at all."""
        line = self.fontMetrics().height()
        text_width = int(self.width() * TEXT_SHARE / 100)
        fits_beside = self._text.heightForWidth(text_width - 20) < self.height() - 10
        needed = self._text.heightForWidth(self.width() - 14) + 4
        spare = max(self.height() - needed - 20, 0)
        # The map is wider than it is high, so a strip beside the text is worth less than one below it.
        beside = fits_beside and (self.width() - text_width) / 1.6 > max(spare, MAP_LINES * line)
        self.map.setVisible(beside or spare >= MAP_LINES * line)
        direction = QBoxLayout.Direction
        self._box.setDirection(direction.LeftToRight if beside else direction.TopToBottom)
        self._box.setStretch(0, TEXT_SHARE if beside else needed)
        self._box.setStretch(1, 100 - TEXT_SHARE if beside else spare)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_room()
