"""The sentences of a diagnosis, with the map of zeros beside them where there is room."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from lowrank_gui.views.diagnose.zero_map import ZeroMap
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.diagnosis.sentences import Sentence

_LEAD_INS = {
    "found": "Found",
    "sure": "How sure",
    "alone": "From y1 alone",
    "partition": "Another y1",
    "W2": "W2",
}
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
        column_layout = QVBoxLayout(self)
        column_layout.setContentsMargins(0, 8, 0, 0)
        column_layout.addWidget(self._area)
        column_layout.addWidget(self.map)
        self._column = column_layout
        self.map.hide()

    def show_sentences(self, sentences: tuple[Sentence, ...]) -> None:
        said = {str(sentence.subject): sentence.text for sentence in sentences}
        for subject, label in self.labels.items():
            label.setText(said.get(subject, ""))
            label.setVisible(subject in said)
            self._lead_ins[subject].setVisible(subject in said)
        self._share_height()

    def _share_height(self) -> None:
        needed = self._text.heightForWidth(self.width() - 14) + 4
        spare = self.height() - needed - 20
        self.map.setVisible(spare >= MAP_LINES * self.fontMetrics().height())
        self.map.setMaximumHeight(max(spare, 70))
        self._column.setStretch(0, needed)
        self._column.setStretch(1, max(spare, 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_height()
