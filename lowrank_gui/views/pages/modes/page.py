"""The page: the stabilisation diagram above the table of modes and the selected mode's shape."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QSplitter

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.modes import ModesController
from lowrank_gui.core.wording.modes import (
    EXCITATION,
    KINDS,
    LEAST_ERRORS,
    missed_modes,
    modes_found,
    unconfirmed_modes,
)
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.modes import ModePicture, modal_blocks
from lowrank_gui.views.pages.modes.plots import ShapePlot, StabilisationPlot
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page
from lowrank_gui.views.widgets.table import DataTable

_SOURCES = {"F_u": "the response to the inputs", "W": "the response to noise", "H": "the relation"}
_FORMATS = ("", ".5g", ".2g", ".3g", ".2g")


class ModesPage(Page):
    def __init__(self, controller: ModesController, fitting: FitController) -> None:
        super().__init__("Modes", " ")
        self.controller, self._fitting = controller, fitting
        self.blocks = Choices("Block", "The block whose poles are listed")
        self.others = QCheckBox("Other poles")
        self.others.setToolTip("Also list the oscillating poles that are no modes, each with the reason")
        self.diagram, self.shape = StabilisationPlot(), ShapePlot()
        self.table = set_role(DataTable("modes", stretch=len(_FORMATS)), "figures")
        self._listed: tuple[object, ...] = ()
        self._marking = False
        below, both = QSplitter(), QSplitter(Qt.Orientation.Vertical)
        for splitter, parts, sizes in (
            (below, (self.table, self.shape), [1300, 900]),
            (both, (self.diagram, below), [1200, 900]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
            splitter.setSizes(sizes)
        self.header.addWidget(self.others)
        self.header.addWidget(self.blocks)
        self.body.addWidget(both, 1)
        self.blocks.chosen.connect(controller.choose_block)
        self.others.toggled.connect(self._notice)
        self.diagram.pole_clicked.connect(controller.select)
        self.table.selectionModel().currentRowChanged.connect(self._select_row)
        self.table.clicked.connect(self._select_row)
        self.follow(controller.changed, fitting.changed)

    def refresh(self) -> None:
        self.controller.update()
        picture, selected = self.controller.picture, self.controller.selected
        shown = 0 if picture is None else len(picture.poles if self.others.isChecked() else picture.modes)
        self.explanation.setText(_summary(picture) if picture else self._waiting())
        self.messages.set_messages(self._remarks(picture))
        blocks = modal_blocks(picture.fit) if picture else ()
        choices = [(block, f"{BLOCK_NAMES[block].symbol}, {_SOURCES[block]}") for block in blocks]
        self.blocks.offer(choices, picture.modes.block if picture else None)
        self.blocks.setVisible(len(blocks) > 1)
        self.others.setEnabled(bool(picture and picture.modes.others))
        waiting = (picture.problem or "Following the poles through the orders…") if picture else ""
        self.diagram.show_modes(picture, shown, selected, waiting)
        self._list(picture, shown, selected)
        self._show_shape(picture, 0 if selected is None and shown else selected)
        for plot in (self.diagram, self.shape):
            plot.set_stale(self.controller.stale)
        self.table.setEnabled(not self.controller.stale)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.controller.stop()
            self._notice()

    def _waiting(self) -> str:
        if self._fitting.fit is not None:
            return "Finding the modes…"
        return "Fitting…" if self._fitting.state == "fitting" else "There is no model to show yet."

    def _remarks(self, picture: ModePicture | None) -> list[Message]:
        if picture is None:
            return [Message(self.controller.problem, "error")] if self.controller.problem else []
        remarks = [Message(LEAST_ERRORS)] if picture.modes and picture.modes.errors == "bound" else []
        if picture.missed:
            text = missed_modes([omega * picture.hertz for omega in picture.missed], picture.timed)
            remarks.append(Message(text, "warning", "Orders", lambda: self.page_requested.emit("orders")))
        if picture.unconfirmed:
            remarks.append(Message(unconfirmed_modes(picture.unconfirmed), "warning"))
        return remarks

    def _list(self, picture: ModePicture | None, shown: int, selected: int | None) -> None:
        self._marking = True
        if (listed := (picture and picture.table, shown)) != self._listed:
            self._listed = listed
            if picture is None:
                self.table.set_table([], [])
            else:
                rows = [(number or kind, *values) for number, *values, kind in picture.table.rows[:shown]]
                header = ("Mode", "Hz" if picture.timed else "Per sample", "±", "Damping (%)", "±")
                tips = [KINDS[pole.kind][1] for pole in picture.poles[:shown]]
                self.table.set_table(header, rows, _FORMATS, tips)
        if selected is not None and selected < shown:
            self.table.setCurrentIndex(self.table.model().index(selected, 0))
        else:
            self.table.clearSelection()
        self._marking = False

    def _select_row(self, index: QModelIndex) -> None:
        if index.isValid() and not self._marking:
            self.controller.select(index.row())

    def _show_shape(self, picture: ModePicture | None, position: int | None) -> None:
        if picture is None or position is None:
            self.shape.show_shape("", None, (), "No mode, so no shape." if picture else "")
            return
        pole = picture.poles[position]
        name = f"mode {position + 1}" if pole.kind == "mode" else f"the pole at {pole.frequency:.4g}"
        self.shape.show_shape(f"Shape of {name}", pole.shape, picture.modes.names)


def _summary(picture: ModePicture) -> str:
    modes = picture.modes
    found = modes_found(len(modes), len(modes.others), BLOCK_NAMES[modes.block].symbol)
    unknown_forces = modes.block == "W" and not picture.fit.result.input_names
    return f"{found} Each ± is a standard error. {EXCITATION * unknown_forces}".strip() if modes else found
