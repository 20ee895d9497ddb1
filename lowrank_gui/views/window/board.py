"""The model board: which models the plots overlay."""

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QAction, QFontMetrics, QIcon, QKeySequence, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QToolButton,
    QWidget,
)

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.text import PlainLabel, native_keys, plain_tip

_KEY, _LOOK = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_TIPS = {
    "current": "The model for the present settings",
    "truth": "The system that the data were simulated from",
}


class ModelBoard(QWidget):
    """A tick overlays a model. The commands act on the selected one, if it was kept."""

    def __init__(
        self, documents: DocumentController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__()
        self._documents, self._fitting, self._selection = documents, fitting, selection
        self.list = _horizontal_list()
        self.keep_action = self._command(
            "&Keep current model", "Keep", "Keep this model to compare with others"
        )
        self.rename_action = self._command("Re&name model", "Rename", "Rename the selected model")
        self.restore_action = self._command(
            "&Restore its settings",
            "Restore",
            "Go back to the data and settings that gave the selected model",
        )
        self.delete_action = self._command("&Delete model", "Delete", "Take the selected model off the board")
        self.commands = (self.rename_action, self.restore_action, self.delete_action)
        self.keep_button = QPushButton("Keep current")
        self.keep_button.setToolTip(native_keys(f"{self.keep_action.toolTip()} (Ctrl+K)"))
        self._buttons = [QToolButton() for _ in self.commands]
        line = QHBoxLayout(self)
        line.setContentsMargins(4, 0, 0, 0)
        line.addWidget(PlainLabel("Models", wrap=False, muted=True))
        line.addWidget(self.keep_button)
        line.addWidget(self.list, 1)
        for button, action in zip(self._buttons, self.commands, strict=True):
            button.setDefaultAction(action)
            line.addWidget(button)
        self._connect()
        self._refresh()

    def _command(self, text: str, short: str, tip: str) -> QAction:
        return QAction(text, self, iconText=short, toolTip=tip)

    def _connect(self) -> None:
        self.keep_action.setShortcut(QKeySequence("Ctrl+K"))
        self.addAction(self.keep_action)
        self.delete_action.setShortcut(QKeySequence.StandardKey.Delete)
        self.delete_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.list.addAction(self.delete_action)
        self.keep_action.triggered.connect(self._keep)
        self.keep_button.clicked.connect(self._keep)
        self.rename_action.triggered.connect(self._rename)
        self.restore_action.triggered.connect(self._restore)
        self.delete_action.triggered.connect(self._delete)
        self.list.itemChanged.connect(self._edited)
        self.list.itemSelectionChanged.connect(self._enable)
        self.list.customContextMenuRequested.connect(self._show_menu)
        for signal in (self._fitting.models_changed, self._selection.truth_changed, theme().changed):
            signal.connect(self._refresh)
        self._fitting.changed.connect(self._enable)

    def _refresh(self) -> None:
        """Items are updated in place, so that a result arriving does not end the typing of a name."""
        board = self._fitting.board
        keys = [entry.key for entry in board]
        self.list.blockSignals(True)
        for position in reversed(range(self.list.count())):
            if self.list.item(position).data(_KEY) not in keys:
                self.list.takeItem(position)
        for position, entry in enumerate(board):
            if position >= self.list.count() or self.list.item(position).data(_KEY) != entry.key:
                self.list.insertItem(position, QListWidgetItem())
            self._dress(self.list.item(position), entry)
        while self.list.count() > len(board):
            self.list.takeItem(len(board))
        self.list.blockSignals(False)
        self.list.setFixedHeight(theme().font().pixelSize() * 2 + 6)
        self._enable()

    def _dress(self, item: QListWidgetItem, entry: ShownModel) -> None:
        state = Qt.CheckState.Checked if self._shown(entry) else Qt.CheckState.Unchecked
        origin = f"Rank {entry.model.rank}" + (f", from {entry.dataset.name}" if entry.dataset else "")
        tip = _TIPS.get(entry.kind, origin)
        look = f"{entry.key} {theme().dark} {theme().scale} {tip}"
        if (item.data(_LOOK), item.text(), item.checkState()) == (look, entry.name, state):
            return
        metrics = QFontMetrics(theme().font())
        width = min(metrics.horizontalAdvance(entry.name), 16 * metrics.height())
        item.setData(_KEY, entry.key)
        item.setData(_LOOK, look)
        item.setText(entry.name)
        item.setSizeHint(QSize(width + metrics.height() + 56, metrics.height() + 8))
        item.setCheckState(state)
        item.setIcon(_swatch(entry))
        item.setToolTip(plain_tip(tip))
        if entry.kind == "kept":
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)

    def _shown(self, entry: ShownModel) -> bool:
        return self._selection.truth_shown if entry.kind == "truth" else entry.shown

    def _index(self, item: QListWidgetItem) -> int | None:
        """The position among the document's kept models."""
        keys = [entry.key for entry in self._fitting.board if entry.kind == "kept"]
        return keys.index(item.data(_KEY)) if item.data(_KEY) in keys else None

    def _selected(self) -> int | None:
        return next((self._index(item) for item in self.list.selectedItems()), None)

    def _enable(self) -> None:
        for control in (self.keep_action, self.keep_button):
            control.setEnabled(self._fitting.current is not None)
        for action, button in zip(self.commands, self._buttons, strict=True):
            action.setEnabled(self._selected() is not None)
            button.setVisible(bool(self._documents.document.kept))

    def _edited(self, item: QListWidgetItem) -> None:
        shown, name = item.checkState() == Qt.CheckState.Checked, item.text().strip()
        document, index = self._documents.document, self._index(item)
        if item.data(_KEY) == "truth":
            self._selection.set_truth_shown(shown)
        elif index is None:
            self._fitting.show_current(shown)
        elif shown != document.kept[index].shown:
            self._documents.show_kept(index, shown)
        else:
            self._documents.rename_kept(index, name)
        self._refresh()

    def _keep(self) -> None:
        self._fitting.keep()
        kept = [k for k, entry in enumerate(self._fitting.board) if entry.kind == "kept"]
        if kept:
            self.list.setCurrentRow(kept[-1])

    def _rename(self) -> None:
        for item in self.list.selectedItems():
            self.list.editItem(item)

    def _restore(self) -> None:
        if (index := self._selected()) is not None:
            self._documents.restore_kept(index)

    def _delete(self) -> None:
        if (index := self._selected()) is not None:
            self._documents.delete_kept(index)

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.keep_action, *self.commands])
        menu.popup(self.list.viewport().mapToGlobal(position))


def _horizontal_list() -> QListWidget:
    view = QListWidget()
    view.setAccessibleName("Models")
    view.setFlow(QListWidget.Flow.LeftToRight)
    view.setIconSize(QSize(22, 12))
    view.setStyleSheet(
        "QListWidget { background: transparent; border: none; } QScrollBar:horizontal { height: 8px; }"
    )
    view.setHorizontalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    return view


def _swatch(entry: ShownModel) -> QIcon:
    """A piece of the model's curve, at twice the size for dense screens."""
    picture = QPixmap(44, 24)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        for start, length in ((0, 18), (26, 18)) if entry.kind == "truth" else ((0, 44),):
            painter.fillRect(start, 8, length, 8, theme().colour(entry.colour))
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon
