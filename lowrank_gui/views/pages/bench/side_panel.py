"""A page with its settings at the left, which fold away where the plots need the room."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QHBoxLayout, QPushButton, QScrollArea, QSizePolicy, QWidget

from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.page import Page, heading

_ROOM_FOR_PANEL = 880
"""The least width of a page, at normal type size, that shows the panel unasked."""


class SidePanel(QScrollArea):
    """A form as wide as it needs to be, which scrolls by itself when the type is large."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet = QWidget()
        self.form = QFormLayout(self.sheet)
        self.form.setContentsMargins(0, 0, 10, 0)
        self.form.setVerticalSpacing(5)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setWidget(self.sheet)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)

    def add_heading(self, text: str) -> None:
        label = heading(text)
        label.setContentsMargins(0, 10 if self.form.rowCount() else 4, 0, 0)
        self.form.addRow(label)

    def sizeHint(self) -> QSize:
        return QSize(self.sheet.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 100)


class PanelPage(Page):
    """Add the content to ``columns``. The panel follows the width until the user clicks ``settings``."""

    def __init__(self, title: str, explanation: str, panel: SidePanel) -> None:
        super().__init__(title, explanation)
        self._automatic = True
        self.settings = QPushButton("Settings")
        self.settings.setToolTip("Show or hide the settings at the left")
        self.settings.setCheckable(True)
        self.settings.setChecked(True)
        self.settings.toggled.connect(panel.setVisible)
        self.settings.clicked.connect(self._take_over)
        self.header.addWidget(self.settings)
        self.columns = QHBoxLayout()
        self.columns.setSpacing(10)
        self.columns.addWidget(panel)
        self.body.addLayout(self.columns)
        theme().changed.connect(self._fit_panel)

    def minimumSizeHint(self) -> QSize:
        # Without this the page would scroll at the panel's width, and never be narrow enough to fold it.
        size = super().minimumSizeHint()
        if self._automatic and self.settings.isChecked():
            size.setWidth(min(size.width(), self._room() - 1))
        return size

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_panel()

    def _room(self) -> int:
        return round(_ROOM_FOR_PANEL * theme().scale)

    def _fit_panel(self) -> None:
        if self._automatic:
            self.settings.setChecked(self.width() >= self._room())

    def _take_over(self) -> None:
        self._automatic = False
        self.updateGeometry()
