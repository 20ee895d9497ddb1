"""The controls that choose which block, and which entry of it, is looked at."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QTabBar, QWidget

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.presenters.block_names import BLOCK_NAMES, Entry, why_missing
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.names import NameBox
from lowrank_gui.views.widgets.text import PlainLabel


class BlockBar(QTabBar):
    """A tab for each block. It both shows and sets the selection's."""

    def __init__(self, selection: SelectionController) -> None:
        super().__init__()
        self.blocks = tuple(BLOCK_NAMES)
        self._selection = selection
        set_role(self, "compact")
        self.setAccessibleName("Block")
        self.setExpanding(False)
        self.setElideMode(Qt.TextElideMode.ElideNone)
        for name in BLOCK_NAMES.values():
            self.setTabToolTip(self.addTab(name.symbol), name.meaning)
        self._show_selected()
        self.currentChanged.connect(self._choose)
        selection.block_changed.connect(self._show_selected)

    def tabSizeHint(self, index: int) -> QSize:
        least = self.minimumTabSizeHint(index)
        return QSize(max(least.width(), round(1.3 * self.fontMetrics().height())) + 6, least.height())

    def minimumTabSizeHint(self, index: int) -> QSize:
        """In a narrow dock the tabs close up before any goes behind the scroll arrows."""
        width = self.fontMetrics().horizontalAdvance(self.tabText(index)) + 5
        return QSize(width, super().tabSizeHint(index).height())

    def offer_blocks_of(self, model: Model | None) -> None:
        """Grey out the blocks that a model lacks. The selected tab stays, since Qt would move off it."""
        for index, block in enumerate(self.blocks):
            missing = why_missing(model, block) if model else ""
            enabled = not missing or block == self._selection.block
            if enabled != self.isTabEnabled(index):
                self.setTabEnabled(index, enabled)
            self.setTabToolTip(index, missing or BLOCK_NAMES[block].meaning)

    def _show_selected(self) -> None:
        index = self.blocks.index(self._selection.block)
        self.setTabEnabled(index, True)
        self.setCurrentIndex(index)

    def _choose(self, index: int) -> None:
        self._selection.set_block(self.blocks[index])


class EntryPicker(QWidget):
    """Chooses the whole of a matrix block, or one output and one input. It hides for a scalar block."""

    def __init__(self, selection: SelectionController) -> None:
        super().__init__()
        self.outputs, self.inputs = NameBox(), NameBox()
        self._selection = selection
        self._from = PlainLabel("from", wrap=False, muted=True)
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        for part in (self.outputs, self._from, self.inputs):
            line.addWidget(part)
        for box, name in ((self.outputs, "Output"), (self.inputs, "Input")):
            box.setAccessibleName(name)
            box.setToolTip(f"{name} of the block")
            box.activated.connect(self._choose)
        self.hide()

    def show_entry(
        self, labels: tuple[Sequence[str], Sequence[str]], entry: Entry | None, whole: str
    ) -> None:
        """``whole`` names the choice of no entry, such as "Singular values"."""
        for box, names in ((self.outputs, [whole, *labels[0]]), (self.inputs, list(labels[1]))):
            box.others = (*labels[0], *labels[1])
            if names != [box.itemText(index) for index in range(box.count())]:
                box.clear()
                box.addItems(names)
        self.outputs.setCurrentIndex(0 if entry is None else entry[0] + 1)
        if entry is not None:
            self.inputs.setCurrentIndex(entry[1])
        self._from.setVisible(entry is not None)
        self.inputs.setVisible(entry is not None)
        self.setVisible(len(labels[0]) * len(labels[1]) > 1)

    def _choose(self) -> None:
        output = self.outputs.currentIndex() - 1
        self._selection.set_entry(None if output < 0 else (output, max(self.inputs.currentIndex(), 0)))
