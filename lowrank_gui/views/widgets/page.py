"""The scaffold of a page: a title, a line of explanation, messages, and a body."""

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from lowrank_gui.views.widgets.faults import faults_reported
from lowrank_gui.views.widgets.messages import MessageList
from lowrank_gui.views.widgets.text import PlainLabel


class Follower(QWidget):
    """A widget that redraws on signals while it is in sight, and catches up when it comes back."""

    def __init__(self) -> None:
        super().__init__()
        self._behind = True

    def follow(self, *signals: SignalInstance) -> None:
        for signal in signals:
            signal.connect(self._notice)

    def refresh(self) -> None:
        """Draw the present state."""

    def _notice(self) -> None:
        self._behind = not self.isVisible()
        if not self._behind:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._behind:
            self._behind = False
            with faults_reported():
                self.refresh()


class Page(Follower):
    """Add controls to ``header``, at the right of the title, and the content to ``body``."""

    page_requested = Signal(str)
    """The user asks for the page with this key."""

    def __init__(self, title: str, explanation: str = "") -> None:
        super().__init__()
        self.title = PlainLabel(title, wrap=False)
        self.title.setProperty("role", "title")
        self.explanation = PlainLabel(explanation, muted=True)
        self.messages = MessageList()
        self.header = QHBoxLayout()
        self.header.addWidget(self.title)
        self.header.addStretch(1)
        self.body = QVBoxLayout()
        self.body.setSpacing(8)
        column = QVBoxLayout(self)
        column.setContentsMargins(14, 10, 12, 10)
        column.setSpacing(6)
        column.addLayout(self.header)
        column.addWidget(self.explanation)
        column.addWidget(self.messages)
        column.addLayout(self.body, 1)
        if not explanation:
            self.explanation.hide()


def heading(text: str) -> PlainLabel:
    """The title of a part of a page."""
    return PlainLabel(text, wrap=False, bold=True)


def row(*parts: QWidget | str | None) -> QHBoxLayout:
    """Widgets side by side. A string labels the widget after it, and ``None`` is stretchable space."""
    layout = QHBoxLayout()
    for part, following in zip(parts, (*parts[1:], None), strict=True):
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, str):
            layout.addWidget(PlainLabel(part, wrap=False))
            if isinstance(following, QWidget) and not following.accessibleName():
                following.setAccessibleName(part)
        else:
            layout.addWidget(part)
    return layout
