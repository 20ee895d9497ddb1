"""The strip at the foot of the window for messages that belong to no page."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from lowrank_gui.views.widgets.marks import Level
from lowrank_gui.views.widgets.messages import Message, MessageRow

GOOD_NEWS_MS = 6000


class NoticeBar(QWidget):
    """Shows the latest message. Problems and offers stay until they are dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.row: MessageRow | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(8, 4, 8, 4)
        self._timer = QTimer(self, singleShot=True, interval=GOOD_NEWS_MS)
        self._timer.timeout.connect(self.dismiss)
        self.hide()

    def text(self) -> str:
        return self.row.message.text if self.row else ""

    def post(self, message: Message) -> None:
        self.dismiss()
        self.row = MessageRow(message)
        self.row.acting.connect(self.dismiss)
        close = QToolButton()
        close.setText("✕")
        close.setAccessibleName("Dismiss")
        close.setToolTip("Dismiss")
        close.setAutoRaise(True)
        close.clicked.connect(self.dismiss)
        self.row.row.addWidget(close)
        self._column.addWidget(self.row)
        self.show()
        if message.level in ("ok", "info") and not message.action:
            self._timer.start()

    def dismiss(self) -> None:
        self._timer.stop()
        self.hide()
        if self.row:
            self.row.hide()
            self.row.deleteLater()
            self.row = None


def post_notice(source: QWidget, text: str, level: Level = "info") -> None:
    """Show ``text`` in the window that holds ``source``, from any widget."""
    while parent := source.parentWidget():
        source = parent
    if bar := source.findChild(NoticeBar):
        bar.post(Message(text, level))
