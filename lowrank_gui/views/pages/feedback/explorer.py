"""Change S, and watch F and K move while W1 stays put."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.controllers.feedback import EXAMPLE, LoopController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.views.formula.view import FormulaView
from lowrank_gui.views.pages.feedback.controls import LoopControls
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot
from lowrank_gui.views.theme import set_role, theme
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.page import Follower
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.presenters.loop_picture import LoopPicture

_NAMES = ("F", "K", "W1")
_ROOM_FOR_POLES = 460
_TRUSTED_MISMATCH = 1e-3


class Explorer(Follower):
    def __init__(self, loop: LoopController, fitting: FitController, selection: SelectionController) -> None:
        super().__init__()
        self._loop = loop
        self.controls = LoopControls(loop)
        self.messages = MessageList()
        self.plots = {name: BodePlot(name, selection) for name in _NAMES}
        self.poles = PoleZeroPlot("Poles of the loop")
        self.formulas = {name: FormulaView(size=1.0, digits=3) for name in (*_NAMES, "S")}
        self._sheets = {name: set_role(scrolling(self.formulas[name]), "sheet") for name in _NAMES}
        self._unwritten = {
            name: PlainLabel(f"{name} has too many states to write out.", muted=True) for name in _NAMES
        }
        self._grid = QGridLayout()
        self._drawn: LoopPicture | None = None
        self._assemble()
        self._draw(None)
        self.follow(loop.changed, fitting.changed, fitting.models_changed, selection.truth_changed)

    def _assemble(self) -> None:
        grid, left, right, whole = self._grid, QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        for column, (name, plot) in enumerate(self.plots.items()):
            grid.addWidget(plot, 0, column)
            grid.addWidget(self._sheets[name], 1, column)
            grid.addWidget(self._unwritten[name], 1, column)
            plot.magnitude.set_labels(y="Gain (dB)")
            grid.setColumnStretch(column, 1)
        grid.setRowStretch(0, 7)
        parts: list[QWidget] = [*self.plots.values(), *self._sheets.values(), self.poles]
        for part in parts:
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.controls.form.addRow(self.formulas["S"])
        left.addWidget(self.controls, 5)
        left.addWidget(self.poles, 3)
        right.addWidget(self.messages)
        right.addLayout(grid, 1)
        whole.setContentsMargins(0, 4, 0, 0)
        whole.addLayout(left)
        whole.addLayout(right, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.poles.setVisible(self.height() >= _ROOM_FOR_POLES * theme().scale)

    def refresh(self) -> None:
        loop = self._loop
        loop.update()
        self.controls.show_choice()
        self.messages.set_messages(self._notices(loop.picture))
        for plot in self.plots.values():
            plot.set_stale(loop.stale)
        self.poles.set_stale(loop.stale)
        if loop.picture is not self._drawn:
            self._drawn = loop.picture
            self._draw(loop.picture)

    def _draw(self, picture: LoopPicture | None) -> None:
        for name, view in self.formulas.items():
            written = picture and picture.formulas.get(name)
            view.show_transfers([written] if written else [])
        for name in _NAMES:
            too_long = picture is not None and name not in picture.formulas
            self._sheets[name].setHidden(too_long)
            self._unwritten[name].setVisible(too_long)
        self._grid.setRowStretch(1, 0 if all(sheet.isHidden() for sheet in self._sheets.values()) else 2)
        if picture is None:
            for plot in self.plots.values():
                plot.draw(())
            self.poles.draw_roots(())
            return
        for name, plot in self.plots.items():
            curves = picture.curves[name]
            scalar = picture.pair.model.rank == 1 and (name != "F" or len(picture.pair.model.y2) == 1)
            plot.set_title(f"{name} = 0" if name in picture.zero else name if scalar else f"σ({name})")
            plot.phase.set_labels(y="Phase (°)" if scalar else "Phase of det (°)")
            plot.set_ranges(picture.ranges.get(name))
            plot.draw(curves, picture.pair.model.dt)
        self.poles.draw_roots([picture.loop], message="H is not causal." if picture.obstacle else "")

    def _notices(self, picture: LoopPicture | None) -> list[Message]:
        loop = self._loop
        if loop.problem:
            return [
                Message(loop.problem, "warning", "Explore Example 1", partial(loop.choose_system, EXAMPLE))
            ]
        if picture is None:
            return [Message("Working out the pair…")]
        if picture.obstacle:
            return [Message(picture.obstacle, "warning")]
        if not picture.mismatch < _TRUSTED_MISMATCH:
            text = "Round-off spoils this pair: its loop misses W1. Try a lower order or another y1."
            return [Message(text, "warning")]
        return [Message(picture.verdict, "ok" if picture.pair.internally_stable else "warning")]
