"""Holders that put off building a view until it is first seen."""

from collections.abc import Callable

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from lowrank_gui.views.widgets.faults import faults_reported


class LazyWidget(QWidget):
    """Builds its content when first shown or asked for."""

    def __init__(self, factory: Callable[[], QWidget]) -> None:
        super().__init__()
        self._factory = factory
        self._content: QWidget | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def content(self) -> QWidget:
        if self._content is None:
            self._content = self._factory()
            self._column.addWidget(self._content)
            self._content.show()
        return self._content

    def showEvent(self, event: QShowEvent) -> None:
        with faults_reported():
            self.content()
        super().showEvent(event)

    def heightForWidth(self, width: int) -> int:
        # A scroll area would otherwise scroll before it squeezed any plot below its preferred height.
        inner = self._content.layout() if self._content else None
        return (inner or self._column).minimumHeightForWidth(width)


def scrolling(widget: QWidget) -> QScrollArea:
    """``widget`` in a frameless area that scrolls only where the window is too small for it."""
    area = QScrollArea()
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidgetResizable(True)
    area.setWidget(widget)
    return area
