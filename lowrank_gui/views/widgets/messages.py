"""Findings and errors shown in place, beside the control that mends them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from lowrank_gui.core.findings import Finding
from lowrank_gui.views.widgets.marks import Level, level_colour, paint_mark
from lowrank_gui.views.widgets.text import PlainLabel, plain_caption

_URGENCY = ("error", "warning", "ok", "info")


@dataclass(frozen=True)
class Message:
    """Plain text, with a button captioned ``action`` that calls ``act`` where one click mends it.

    A ``pinned`` message is never folded away.
    """

    text: str
    level: Level = "info"
    action: str = ""
    act: Callable[[], object] | None = field(default=None, compare=False)
    pinned: bool = False

    @classmethod
    def of(cls, item: "Message | Finding | Exception") -> "Message":
        if isinstance(item, Message):
            return item
        return cls(str(item), item.level if isinstance(item, Finding) else "error")


class MessageRow(QWidget):
    """One message on a tinted strip."""

    acting = Signal()

    def __init__(self, message: Message) -> None:
        super().__init__()
        self.message = message
        self.label = PlainLabel(message.text)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(120)
        self.row = QHBoxLayout(self)
        self._make_room_for_mark()
        self.row.addWidget(self.label, 1)
        self.button: QPushButton | None = None
        if message.action:
            self.button = QPushButton(plain_caption(message.action))
            self.button.clicked.connect(self._act)
            self.row.addWidget(self.button)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._make_room_for_mark()

    def _make_room_for_mark(self) -> None:
        self.row.setContentsMargins(self.fontMetrics().height() + 16, 5, 8, 5)

    def _act(self) -> None:
        self.acting.emit()
        if self.message.act:
            self.message.act()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.fontMetrics().height() - 1
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(level_colour(self.message.level, soft=True))
            painter.drawRoundedRect(self.rect(), 5, 5)
            paint_mark(painter, QRectF(8, (self.height() - size) / 2, size, size), self.message.level)


class MessageList(QWidget):
    """Messages, the most urgent first. It hides when empty, and folds those past ``limit``."""

    def __init__(self, limit: int = 3) -> None:
        super().__init__()
        self.rows: list[MessageRow] = []
        self._limit = limit
        self._more = QToolButton()
        self._more.setAutoRaise(True)
        self._more.setCheckable(True)
        self._more.toggled.connect(self._fold)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._column.addWidget(self._more)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def set_messages(self, items: Iterable[Message | Finding | Exception]) -> None:
        messages = sorted(dict.fromkeys(map(Message.of, items)), key=lambda m: _URGENCY.index(m.level))
        if messages == [row.message for row in self.rows]:
            for row, message in zip(self.rows, messages, strict=True):
                row.message = message
            return
        for row in self.rows:
            self._column.removeWidget(row)
            row.hide()
            row.deleteLater()
        self.rows = [MessageRow(message) for message in messages]
        for position, row in enumerate(self.rows):
            self._column.insertWidget(position, row)
        self._fold()
        self.setVisible(bool(self.rows))

    def texts(self) -> list[str]:
        return [row.message.text for row in self.rows]

    def _fold(self) -> None:
        folded = [row for row in self.rows[self._limit :] if not row.message.pinned]
        for row in self.rows:
            row.setVisible(self._more.isChecked() or row not in folded)
        self._more.setVisible(bool(folded))
        self._more.setText("Show fewer" if self._more.isChecked() else f"Show {len(folded)} more")
