"""Lists and selectors in which long names stay distinct when there is no room for them."""

from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, QPoint, QRect, QSize
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QStyleOptionViewItem,
    QStylePainter,
)

from lowrank_gui.presenters.names import shortened

_SHORTEST = 12
"""A cell with fewer letters is left to Qt. Most are numbers, and measuring them would slow every table."""
_RIVALS = 200
"""Longer lists are shortened in parts of this many rows, which is more than a screen holds."""
_LEAST_LETTERS = 9
_MARGINS = 8


@lru_cache(maxsize=32)
def fitted_names(names: tuple[str, ...], pixels: int, font: QFont) -> list[str]:
    return shortened(names, pixels, QFontMetrics(font).horizontalAdvance)


class NameDelegate(QStyledItemDelegate):
    """Shortens a cell so that it differs from the others in its column. ``pad`` goes on either side."""

    others: tuple[str, ...] = ()
    """Names that are not in the list, but could be taken for those that are."""

    def __init__(self, view: QAbstractItemView, pad: str = "") -> None:
        super().__init__(view)
        self._pad, self._short = pad, ""
        self._columns: dict[tuple[int, int], tuple[str, ...]] = {}
        model = view.model()
        for signal in (model.modelReset, model.dataChanged, model.rowsInserted, model.rowsRemoved):
            signal.connect(self._forget)
        model.layoutChanged.connect(self._forget)

    def displayText(self, value: Any, locale: Any) -> str:
        return f"{self._pad}{self._short or value}{self._pad}"

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        text = index.data()
        if isinstance(text, str) and len(text) >= _SHORTEST:
            styled, metrics = QStyleOptionViewItem(option), option.fontMetrics
            self.initStyleOption(styled, index)
            box = option.widget.style().subElementRect(
                QStyle.SubElement.SE_ItemViewItemText, styled, option.widget
            )
            room = box.width() - metrics.horizontalAdvance(2 * self._pad) - _MARGINS
            if metrics.horizontalAdvance(text) > room:
                part, row = divmod(index.row(), _RIVALS)
                rivals = self._rivals(index.model(), index.column(), part)
                self._short = fitted_names(rivals + self.others[:_RIVALS], room, QFont(option.font))[row]
        super().paint(painter, option, index)
        self._short = ""

    def _rivals(self, model: QAbstractItemModel, column: int, part: int) -> tuple[str, ...]:
        if (column, part) not in self._columns:
            rows = range(part * _RIVALS, min((part + 1) * _RIVALS, model.rowCount()))
            self._columns[column, part] = tuple(str(model.index(row, column).data() or "") for row in rows)
        return self._columns[column, part]

    def _forget(self) -> None:
        self._columns.clear()


class NameBox(QComboBox):
    """A selector that gives way in a narrow row, but never so far that its entry cannot be told."""

    others: tuple[str, ...] = ()

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setMaxVisibleItems(20)

    def sizeHint(self) -> QSize:
        """In large type Qt's own leaves too little room beside the arrow."""
        hint, texts = super().sizeHint(), map(self.itemText, range(min(self.count(), _RIVALS)))
        widest = max(map(self.fontMetrics().horizontalAdvance, texts), default=0)
        return QSize(hint.width() + max(widest + 2 - self._room(hint), 0), hint.height())

    def _room(self, size: QSize) -> int:
        """The width that is left for the text."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.rect = QRect(QPoint(), size)
        parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
        return self.style().subControlRect(*parts, self).width()

    def minimumSizeHint(self) -> QSize:
        whole, metrics = self.sizeHint(), self.fontMetrics()
        least = metrics.horizontalAdvance("n" * _LEAST_LETTERS) + 2 * metrics.height()
        return QSize(min(whole.width(), least), whole.height())

    def showPopup(self) -> None:
        """The open list has room for the whole names."""
        self.view().setMinimumWidth(min(self.sizeHint().width(), self.window().width()))
        super().showPopup()

    def paintEvent(self, event: QPaintEvent) -> None:
        option, control = QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(option)
        room = self._room(self.size())
        if self.fontMetrics().horizontalAdvance(self.currentText()) > room:
            part, row = divmod(self.currentIndex(), _RIVALS)
            rows = range(part * _RIVALS, min((part + 1) * _RIVALS, self.count()))
            option.currentText = fitted_names(
                (*map(self.itemText, rows), *self.others[:_RIVALS]), room - 2, self.font()
            )[row]
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(control, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
