"""The list of steps and tools at the left of the window."""

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QFrame,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.marks import Level, paint_mark
from lowrank_gui.views.widgets.table import Index
from lowrank_gui.views.widgets.text import plain_tip

STEPS = ("data", "rank", "partition", "orders", "model", "diagnose", "validate", "signals", "modes")
TOOLS = ("bench", "feedback", "montecarlo")

_KEY, _MARK, _TIP, _RULED = (Qt.ItemDataRole.UserRole + n for n in range(4))
_RULE_SPACE = 14


def position_of(key: str) -> int:
    """Where a page stands in the list."""
    order = (*STEPS, *TOOLS)
    return order.index(key) if key in order else len(order)


class _Entry(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        line = option.fontMetrics.height()
        return QSize(line, 2 * line + (_RULE_SPACE if index.data(_RULED) else 0))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        box, state = QRectF(option.rect).adjusted(6, 1, -2, -1), option.state
        selected = state & QStyle.StateFlag.State_Selected
        painter.save()
        if index.data(_RULED):
            rule = QRectF(box.left(), box.top() + _RULE_SPACE // 2, box.width(), 1)
            painter.fillRect(rule, theme().colour("border"))
            box.adjust(0, _RULE_SPACE, 0, 0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if selected or state & QStyle.StateFlag.State_MouseOver:
            focused = state & QStyle.StateFlag.State_HasFocus
            painter.setPen(theme().colour("accent") if focused else Qt.PenStyle.NoPen)
            painter.setBrush(theme().colour("accent", 0.2) if selected else theme().colour("hover"))
            painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        painter.setPen(theme().colour("text" if state & QStyle.StateFlag.State_Enabled else "disabled"))
        painter.drawText(box.adjusted(8, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, index.data())
        if level := index.data(_MARK):
            size = 0.85 * option.fontMetrics.height()
            paint_mark(
                painter, QRectF(box.right() - size - 6, box.center().y() - size / 2, size, size), level
            )
        painter.restore()


class StepList(QListWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._items: dict[str, QListWidgetItem] = {}
        self._marks: dict[str, tuple[Level | None, str]] = {}
        self._marks_hidden = False
        self.setAccessibleName("Steps")
        self.setItemDelegate(_Entry(self))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet("StepList { background: transparent; border: none; padding-top: 8px; }")
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.itemSelectionChanged.connect(self._announce)

    def add_page(self, key: str, title: str, tip: str) -> None:
        item = QListWidgetItem(title)
        item.setData(_KEY, key)
        item.setData(_TIP, tip)
        self.insertItem(sum(position_of(other) <= position_of(key) for other in self._items), item)
        self._items[key] = item
        self.set_mark(key, None)
        first_tool = next((k for k in sorted(self._items, key=position_of) if k not in STEPS), None)
        for other, entry in self._items.items():
            entry.setData(_RULED, other == first_tool)
        self.updateGeometry()

    def item_for(self, key: str) -> QListWidgetItem:
        return self._items[key]

    def mark(self, key: str) -> Level | None:
        return self._items[key].data(_MARK)

    def hide_marks(self, hidden: bool) -> None:
        if hidden != self._marks_hidden:
            self._marks_hidden = hidden
            for key, (level, tip) in self._marks.items():
                self.set_mark(key, level, tip)

    def set_mark(self, key: str, level: Level | None, tip: str = "") -> None:
        if item := self._items.get(key):
            self._marks[key] = (level, tip)
            level, tip = (None, "") if self._marks_hidden else (level, tip)
            item.setData(_MARK, level)
            item.setToolTip(plain_tip(tip or item.data(_TIP)))

    def set_available(self, key: str, available: bool) -> None:
        usable = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        self._items[key].setFlags(usable if available else Qt.ItemFlag.NoItemFlags)

    def show_current(self, key: str) -> None:
        """A page that is not in the list leaves no entry selected."""
        self.setCurrentRow(self.row(self._items[key]) if key in self._items else -1)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        widths = (
            metrics.horizontalAdvance(item.text()) + (metrics.height() + 8 if key in STEPS else 0)
            for key, item in self._items.items()
        )
        return QSize(max(widths, default=0) + 26, 0)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def _announce(self) -> None:
        for item in self.selectedItems():
            self.chosen.emit(item.data(_KEY))
