"""What the Bode and the pole-zero dock have in common."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.views.widgets.block_bar import BlockBar

_WAITING = {
    "empty": "Open a recording, and its model is plotted here.",
    "fitting": "Fitting…",
    "failed": "There is no model to plot. The top line says why.",
    "cancelled": "The fit was cancelled.",
}


class LiveDock(QWidget):
    """Redraws when the picture changes, and tells the controller whether anyone can see it."""

    def __init__(
        self, plots: LivePlotController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__()
        self.plots, self.selection = plots, selection
        self.block_bar = BlockBar(selection)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 4, 0)
        self.column.setSpacing(2)
        self._fitting = fitting
        self._drawn: tuple[LivePicture | None, str] | None = None
        plots.changed.connect(self._refresh)

    def draw(self, picture: LivePicture | None, message: str) -> None:
        raise NotImplementedError

    def show_state(self, stale: bool) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.plots.watch(type(self).__name__, True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.plots.watch(type(self).__name__, False)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        picture = self.plots.picture
        message = picture.message if picture else _WAITING.get(self._fitting.state, "Plotting…")
        if (picture, message) != self._drawn:
            self._drawn = (picture, message)
            self.block_bar.offer_blocks_of(picture.request.leader.model if picture else None)
            self.draw(picture, message)
        self.show_state(self.plots.stale)
