"""The live pole-zero map."""

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.presenters.block_names import BLOCK_NAMES, SPECTRUM
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.presenters.root_notes import NotedRoot
from lowrank_gui.views.docks.live import LiveDock
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot
from lowrank_gui.views.widgets.text import ElidedLabel


class RootDock(LiveDock):
    """Its block selector shows only while the Bode dock's is out of sight."""

    def __init__(
        self, plots: LivePlotController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__(plots, fitting, selection)
        self.plot = PoleZeroPlot()
        self.note = ElidedLabel()
        self._block = ""
        self.column.addWidget(self.block_bar)
        self.column.addWidget(self.plot, 1)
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
        self._show_selected()

    def show_state(self, stale: bool) -> None:
        self.plot.set_stale(stale)
        self.block_bar.setVisible(len(self.plots.watchers) < 2)

    def _select(self, root: NotedRoot | None) -> None:
        self.selection.set_root(SelectedRoot.of(self._block, root) if root else None)

    def _show_selected(self) -> None:
        selected = self.selection.root
        self.plot.select(selected.value if selected else None)
        here = [(one, root) for one, root in self.plot.roots if selected and root.matches(selected.value)]
        if here:
            self.note.setText(f"{here[-1][0].name}: {here[-1][1].describe()}")
        elif self.plot.sets and not self.plot.roots:
            self.note.setText("This block has no finite pole or zero.")
        else:
            self.note.setText("× pole   ○ zero   Click one to select it." if self.plot.roots else "")
