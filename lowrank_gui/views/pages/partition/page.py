"""The Partition step: which channels are y1 and which y2."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QPushButton, QVBoxLayout

from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.core.results.partitions import equivalents
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.core.wording.partitions import equivalent_choices
from lowrank_gui.views.pages.step import StepPage
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.names import NameDelegate
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.results.partitions import Partition
    from lowrank_gui.model.document import Document
    from lowrank_gui.model.fit import Fit

SEARCH_FROM = 12
"""With this many channels, a search box appears."""


class PartitionList(QListWidget):
    """The channels on one side. Enter, a double click or a drag sends the selected ones across."""

    sent = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.channels: tuple[int, ...] = ()
        self._texts: list[str] = []
        self.setAccessibleName(name)
        self._names = NameDelegate(self)
        self.setItemDelegate(self._names)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setDragDropMode(QListWidget.DragDropMode.DragDrop)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemDoubleClicked.connect(self.sent, Qt.ConnectionType.QueuedConnection)

    def show_channels(self, channels: Iterable[int], names: Sequence[str], search: str) -> None:
        channels = tuple(channels)
        texts, self._names.others = [names[k] for k in channels], tuple(names)
        if (channels, texts) != (self.channels, self._texts):
            self.channels, self._texts = channels, texts
            position = self.verticalScrollBar().value()
            self.clear()
            self.addItems(texts)
            self.verticalScrollBar().setValue(position)
        for position, text in enumerate(texts):
            self.setRowHidden(position, search.casefold() not in text.casefold())

    def picked(self) -> set[int]:
        """The selected channels in sight, or the only one."""
        rows = [self.row(item) for item in self.selectedItems() if not item.isHidden()]
        return set(self.channels) if len(self.channels) == 1 else {self.channels[k] for k in rows}

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.sent.emit()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(isinstance(event.source(), PartitionList))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.setAccepted(event.source() is not self)

    def dropEvent(self, event: QDropEvent) -> None:
        source = event.source()
        if isinstance(source, PartitionList) and source is not self:
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, Qt would delete rows of its own
            event.accept()
            source.sent.emit()


class PartitionPage(StepPage):
    """A y1 of the wrong size is only a draft: applying it would change the rank on the way to a swap."""

    def __init__(self, controller: SettingsController) -> None:
        explanation = "y1 is m channels that carry all the randomness. The rest follow from them: y2 = H y1."
        super().__init__(controller, "partition", "Partition", explanation)
        self._draft: tuple[int, ...] | None = None
        self._drafted_on: Document | None = None
        self._partitions: tuple[Partition, ...] = ()
        self._listed: object = None
        self._key: str | None = None
        self._drawing = False
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setAccessibleName("Find a channel")
        self.search.textChanged.connect(self.refresh)
        self.header.addLayout(row(self.search, self.automatic))
        self.first, self.second = PartitionList("y1"), PartitionList("y2")
        self.to_first = QPushButton("← To y1")
        self.to_second = QPushButton("To y2 →")
        self.swap = QPushButton("Swap")
        self.swap.setToolTip("Exchange the channels selected on the two sides")
        self._titles = heading(""), heading("")
        self.verdict = MessageList()
        self.ranked = DataTable("partitions", stretch=0)
        self.body.addLayout(self._sides(), 4)
        self.body.addWidget(self.verdict)
        hint = PlainLabel(
            "Higher conditioning is better. Near equals keep the file's order.", wrap=False, muted=True
        )
        self.body.addLayout(row(heading("Ranked choices"), None, hint))
        self.body.addWidget(self.ranked, 5)
        self._connect()

    def make_automatic(self) -> None:
        self._apply(None)

    def refresh(self) -> None:
        if self._drafted_on is not self.documents.document:
            self._draft = self._drafted_on = None
        dataset = self.documents.document.dataset
        if dataset and dataset.key != self._key:
            self._key = dataset.key
            self.search.clear()
        names, applied = self.controller.names, self._applied()
        y1 = applied if self._draft is None else self._draft
        aside = self.controller.fit.result.set_aside if self.controller.fit else ()
        y2 = [k for k in range(len(names)) if k not in y1 and k not in aside]
        self.search.setVisible(len(names) >= SEARCH_FROM)
        search = self.search.text() if len(names) >= SEARCH_FROM else ""
        self._drawing = True
        # Only the longer side is searched, so that the other stays in sight to swap with.
        longer = "y1" if len(applied) > len(names) / 2 else "y2"
        self.search.setPlaceholderText(f"Find in {longer}")
        self.first.show_channels(y1, names, search if longer == "y1" else "")
        self.second.show_channels(y2, names, search if longer == "y2" else "")
        for side, title in zip((self.first, self.second), self._titles, strict=True):
            title.setText(f"{side.accessibleName()} · {counted(len(side.channels), 'channel')}")
        self._list_partitions(y1)
        self._drawing = False
        self._enable_buttons()
        self.show_overridden(self.settings.y1 is not None or self._draft is not None)
        if self._draft is None:
            self.verdict.set_messages([*self.remarks(), *self._verdict(applied)])
        else:
            self.verdict.set_messages([self._unfinished(self._draft, len(applied))])

    def _applied(self) -> tuple[int, ...]:
        y1 = self.settings.y1 or (self.controller.fit.result.y1 if self.controller.fit else ())
        return tuple(k for k in y1 if k < len(self.controller.names))

    def _verdict(self, y1: tuple[int, ...]) -> list[Message]:
        fit = self.controller.fit
        if fit is None or self.fitting.state == "failed":
            return []
        known = (*self._partitions, fit.partition)
        partition = next((one for one in known if set(one.y1) == set(y1)), fit.partition)
        if _undecided(partition, fit):
            doubt = "But the data cannot settle whether H is stable: Diagnose says why."
            diagnose = partial(self.page_requested.emit, "diagnose")
            messages = [Message(f"{partition.text} {doubt}", "warning", "Diagnose", diagnose)]
        else:
            messages = [Message(partition.text, "ok" if _surely_plain(partition, fit) else "info")]
        if _surely_plain(partition, fit) and (others := equivalents(partition, self._partitions)):
            names = [_name(one, self.controller.names) for one in others]
            messages.append(Message(equivalent_choices(names, fit.result.exact)))
        if aside := [self.controller.names[k] for k in fit.result.set_aside]:
            messages.append(Message(f"Constant, so in neither: {listed(aside)}."))
        return messages

    def _unfinished(self, draft: tuple[int, ...], rank: int) -> Message:
        lacking = rank - len(draft)
        remedy = f"Move {abs(lacking)} {'more ' if lacking > 0 else ''}to {'y1' if lacking > 0 else 'y2'}."
        text = f"Not applied yet: at rank {rank}, y1 needs {counted(rank, 'channel')}. {remedy}"
        action = f"Use rank {len(draft)}" if draft else ""
        return Message(text, "warning", action, lambda: self._apply(draft))

    def _list_partitions(self, y1: tuple[int, ...]) -> None:
        fit, names = self.controller.fit, self.controller.names
        partitions = fit.partitions if fit else ()
        rows = [(_name(one, names), one.conditioning, _character(one, fit)) for one in partitions if fit]
        header = ("y1", "Conditioning", "H as estimated" if fit and not fit.result.exact else "H")
        if (partitions, header, rows) != self._listed:
            self._partitions, self._listed = partitions, (partitions, header, rows)
            tips = [f"y1 = {cells[0]}\n{one.text}" for cells, one in zip(rows, partitions, strict=True)]
            self.ranked.set_table(header, rows, ("", ".3f", ""), tips)
        self.ranked.clearSelection()
        for position, partition in enumerate(partitions):
            if set(partition.y1) == set(y1):
                self.ranked.selectRow(position)
        same_rank = fit is not None and (self.settings.rank or fit.result.rank) == fit.result.rank
        self.ranked.setEnabled(
            same_rank and fit is not None and fit.dataset is self.documents.document.dataset
        )

    def _enable_buttons(self) -> None:
        leaving, entering = self.first.picked(), self.second.picked()
        self.to_first.setEnabled(bool(entering))
        self.to_second.setEnabled(bool(leaving))
        self.swap.setEnabled(bool(leaving and entering))

    def _move(self, leaving: set[int], entering: set[int]) -> None:
        y1 = tuple(sorted(set(self.first.channels) - leaving | entering))
        if not leaving and not entering:
            return
        if y1 and len(y1) == (len(self._applied()) or len(y1)):
            self._apply(y1)
        else:
            self._draft, self._drafted_on = y1, self.documents.document
            self.refresh()

    def _send_to_first(self) -> None:
        self._move(set(), self.second.picked())

    def _send_to_second(self) -> None:
        self._move(self.first.picked(), set())

    def _swap(self) -> None:
        self._move(self.first.picked(), self.second.picked())

    def _pick_row(self) -> None:
        rows = self.ranked.selectionModel().selectedRows()
        if rows and not self._drawing:
            self._apply(self._partitions[rows[0].row()].y1)

    def _apply(self, y1: tuple[int, ...] | None) -> None:
        self._draft = None
        self.controller.choose_y1(y1)
        self.refresh()

    def _sides(self) -> QGridLayout:
        buttons = QVBoxLayout()
        buttons.addStretch(1)
        for button in (self.to_first, self.swap, self.to_second):
            buttons.addWidget(button)
        buttons.addStretch(1)
        grid = QGridLayout()
        grid.addWidget(self._titles[0], 0, 0)
        grid.addWidget(self._titles[1], 0, 2)
        grid.addWidget(self.first, 1, 0)
        grid.addLayout(buttons, 1, 1)
        grid.addWidget(self.second, 1, 2)
        return grid

    def _connect(self) -> None:
        for signal in (self.second.sent, self.to_first.clicked):
            signal.connect(self._send_to_first)
        for signal in (self.first.sent, self.to_second.clicked):
            signal.connect(self._send_to_second)
        self.swap.clicked.connect(self._swap)
        for side in (self.first, self.second):
            side.itemSelectionChanged.connect(self._enable_buttons)
        self.ranked.selectionModel().selectionChanged.connect(self._pick_row)
        self.follow(self.documents.changed)


def _name(partition: Partition, names: Sequence[str]) -> str:
    """Long lists of y1 would all look alike, so they are named by what they leave out."""
    if len(partition.y1) > max(len(partition.y2), 4) and partition.y2:
        return "all but " + ", ".join(names[k] for k in partition.y2)
    return ", ".join(names[k] for k in partition.y1)


def _phase(partition: Partition, fit: Fit) -> str:
    """The verdict on W1, which allows for estimation error. Only the partition in use has one."""
    verdict = fit.verdicts.get("W1")
    return verdict.phase if verdict and set(partition.y1) == set(fit.result.y1) else ""


def _undecided(partition: Partition, fit: Fit) -> bool:
    return bool(partition.y2) and not fit.result.exact and _phase(partition, fit) == "undecided"


def _surely_plain(partition: Partition, fit: Fit) -> bool:
    sure = fit.result.exact or not partition.y2 or _phase(partition, fit) == "minimum"
    return sure and partition.stable and partition.causal


def _character(partition: Partition, fit: Fit) -> str:
    if not partition.admissible:
        return "not admissible"
    if not partition.y2:
        return "none"
    if partition.causal and _undecided(partition, fit):
        return "undecided"
    return (
        f"{'stable' if partition.stable else 'not stable'}, {'causal' if partition.causal else 'not causal'}"
    )
