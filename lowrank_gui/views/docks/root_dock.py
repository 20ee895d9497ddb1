"""The live pole-zero map, with the s-plane beside it."""

import math

from PySide6.QtWidgets import QHBoxLayout

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.presenters.block_names import BLOCK_NAMES, SPECTRUM
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.presenters.root_notes import NotedRoot
from lowrank_gui.views.docks.live import LiveDock
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot, drawn_regions
from lowrank_gui.views.plots.s_plane import SPlanePlot, s_text
from lowrank_gui.views.widgets.text import ElidedLabel


class RootDock(LiveDock):
    """Its block selector shows only while the Bode dock's is out of sight."""

    def __init__(
        self, plots: LivePlotController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__(plots, fitting, selection)
        self.plot, self.s_plane = PoleZeroPlot(), SPlanePlot()
        self.note = ElidedLabel()
        self._block = ""
        self._band = math.pi
        self._clock = (1.0, "rad/sample")
        self.column.addWidget(self.block_bar)
        planes = QHBoxLayout()
        planes.setSpacing(0)
        planes.addWidget(self.plot, 1)
        planes.addWidget(self.s_plane, 1)
        self.column.addLayout(planes, 1)
        self.s_plane.hide()
        self.s_plane.root_clicked.connect(self._select)
        selection.view_changed.connect(self._draw_s_plane)
        self.column.addWidget(self.note)
        self.plot.root_clicked.connect(self._select)
        selection.root_changed.connect(self._show_selected)

    def draw(self, picture: LivePicture | None, message: str) -> None:
        block = "" if picture is None or message else picture.request.block
        shown = "W" if block == SPECTRUM else block
        self.plot.set_title(BLOCK_NAMES[shown].symbol if shown else "")
        self.plot.draw_roots(picture.roots if picture else (), message=message)
        if shown != self._block:
            self._block = shown
            self.plot.reset_view()
            self.s_plane.reset_view()
        if picture:
            self._band = picture.request.leader.model.signal_band[1]
            self._clock = (
                picture.request.leader.model.dt,
                "rad/s" if picture.request.timed else "rad/sample",
            )
        self._draw_s_plane()

    def _draw_s_plane(self) -> None:
        shown = self.selection.s_plane and bool(self.plot.roots)
        self.s_plane.setVisible(shown)
        self.s_plane.draw_roots(self.plot.sets if shown else (), *self._clock, self._band)
        self._show_selected()

    def show_state(self, stale: bool) -> None:
        self.plot.set_stale(stale)
        self.s_plane.set_stale(stale)
        self.block_bar.setVisible(len(self.plots.watchers) < 2)

    def _select(self, root: NotedRoot | None) -> None:
        self.selection.set_root(SelectedRoot.of(self._block, root) if root else None)

    def _show_selected(self) -> None:
        selected = self.selection.root
        self.plot.select(selected.value if selected else None)
        self.s_plane.select(selected.value if selected else None)
        here = [(one, root) for one, root in self.plot.roots if selected and root.matches(selected.value)]
        if here:
            one, root = min(reversed(here), key=lambda pair: bool(selected and pair[1].kind != selected.kind))
            in_s = f"{s_text(root, *self._clock)} · " if self.selection.s_plane else ""
            self.note.setText(f"{in_s}{one.name}: {root.describe()}")
        elif self.plot.sets and not self.plot.roots:
            self.note.setText("This block has no finite pole or zero.")
        else:
            hidden = sum(len(one.regions) - len(drawn_regions(one, None)) for one in self.plot.sets)
            hint = (
                f"{hidden} wide regions show only when clicked." if hidden > 1 else "Click one to select it."
            )
            self.note.setText(f"× pole   ○ zero   {hint}" if self.plot.roots else "")
