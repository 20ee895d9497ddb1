"""What the empty window offers: Open, recent files, examples and lessons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.views.theme import icon, theme
from lowrank_gui.views.widgets.page import Follower, row
from lowrank_gui.views.widgets.text import PlainLabel, TitleLabel, plain_tip

Section = Literal["recent", "examples", "lessons"]
_PITCH = "Find the relations among the channels of a recording, and see which block is not minimum phase."
_SECTIONS: dict[Section, tuple[str, str]] = {
    "recent": ("Recent files", "The files that you open will be listed here."),
    "examples": ("Examples", ""),
    "lessons": ("Lessons", ""),
}


@dataclass(frozen=True)
class StartEntry:
    title: str
    detail: str
    act: Callable[[], object]


class Card(QAbstractButton):
    """A title over ``lines`` lines of detail."""

    def __init__(self, entry: StartEntry, lines: int) -> None:
        super().__init__()
        self._lines = lines
        self.entry = entry
        self.setAccessibleName(entry.title)
        self.setToolTip(plain_tip(f"{entry.title}\n{entry.detail}".strip()))
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(self._act)

    def _act(self) -> None:
        self.entry.act()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        return QSize(200, (1 + self._lines) * self.fontMetrics().height() + 15)

    def paintEvent(self, event: QPaintEvent) -> None:
        line, width = self.fontMetrics().height(), self.width() - 24
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme().colour("accent" if self.underMouse() or self.hasFocus() else "border"))
            painter.setBrush(theme().colour("surface"))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            painter.setFont(theme().font(bold=True))
            painter.setPen(theme().colour("text"))
            (title,) = _wrapped(self.entry.title, painter.fontMetrics(), width, 1)
            painter.drawText(QRectF(12, 6, width, line), title)
            painter.setFont(theme().font())
            painter.setPen(theme().colour("muted"))
            lines = _wrapped(self.entry.detail, painter.fontMetrics(), width, self._lines)
            for position, text in enumerate(lines, 1):
                painter.drawText(QRectF(12, 8 + position * line, width + 12, line), text)


def _wrapped(text: str, metrics: QFontMetrics, width: int, most: int) -> list[str]:
    """At most ``most`` lines, the last of them elided."""
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".strip()
        if len(lines) < most and lines[-1] and metrics.horizontalAdvance(longer) > width:
            lines.append(word)
        else:
            lines[-1] = longer
    return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]


class StartPage(Follower):
    open_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.entries: dict[Section, list[StartEntry]] = {section: [] for section in _SECTIONS}
        self.open_button = QPushButton("Open a recording…")
        self.open_button.setProperty("role", "primary")
        self.open_button.setAutoDefault(True)
        self.open_button.setMinimumSize(180, 36)
        self.open_button.clicked.connect(self.open_requested)
        self.back_button = QPushButton("Back to the open data")
        self.back_button.hide()
        self._lists = {section: QVBoxLayout() for section in _SECTIONS}
        self._cards: list[QWidget] = []
        sheet = QWidget()
        sheet.setMaximumWidth(1240)
        column = QVBoxLayout(sheet)
        column.addStretch(1)
        logo = PlainLabel(wrap=False)
        logo.setPixmap(icon("lowrank-gui").pixmap(44, 44))
        column.addLayout(row(logo, TitleLabel("lowrank-gui", 2.4), None))
        column.addWidget(PlainLabel(_PITCH, muted=True))
        column.addSpacing(12)
        hint = PlainLabel("  or drop a file anywhere on this window", wrap=False, muted=True)
        column.addLayout(row(self.open_button, hint, None, self.back_button))
        column.addSpacing(20)
        column.addLayout(self._columns())
        column.addStretch(2)
        centred = QHBoxLayout(self)
        centred.setContentsMargins(40, 12, 40, 12)
        centred.addWidget(sheet)

    def set_entries(self, section: Section, entries: Sequence[StartEntry]) -> None:
        self.entries[section] = list(entries)
        self._notice()

    def refresh(self) -> None:
        for card in self._cards:
            card.hide()
            card.deleteLater()
        self._cards.clear()
        for section, entries in self.entries.items():
            cards: list[QWidget] = [Card(entry, 2 if section == "examples" else 1) for entry in entries]
            for card in cards or [PlainLabel(_SECTIONS[section][1], muted=True)]:
                self._lists[section].addWidget(card)
                self._cards.append(card)
                card.show()

    def _columns(self) -> QHBoxLayout:
        columns = QHBoxLayout()
        columns.setSpacing(24)
        for section, (title, _) in _SECTIONS.items():
            column = QVBoxLayout()
            column.setSpacing(6)
            column.addWidget(TitleLabel(title, 1.15))
            column.addLayout(self._lists[section])
            column.addStretch(1)
            columns.addLayout(column, 3 if section == "recent" else 4)
        return columns
