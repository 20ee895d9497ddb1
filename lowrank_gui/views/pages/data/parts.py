"""Small widgets that the Data step's panels share."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QScrollArea, QToolButton, QVBoxLayout, QWidget

from lowrank_gui.views.theme import icon

_Widget = TypeVar("_Widget", bound=QWidget)


def named(widget: _Widget, name: str, tip: str = "") -> _Widget:
    """The widget with a name for screen readers, and a tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)
    return widget


def text_button(text: str, tip: str) -> QToolButton:
    button = named(QToolButton(), text, tip)
    button.setText(text)
    return button


def close_button(name: str) -> QToolButton:
    button = named(QToolButton(), name, name)
    button.setIcon(icon("close"))
    return button


def keep_narrow(combo: QComboBox, characters: int) -> None:
    """Long entries must not widen a panel."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(characters)


class Column(QScrollArea):
    """Widgets one under another, which scroll and never widen their panel."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content := QWidget())
        self.items = QVBoxLayout(content)
        self.items.setContentsMargins(0, 6, 4, 0)
