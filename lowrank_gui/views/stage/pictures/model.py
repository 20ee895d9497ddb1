"""One block as a Bode plot, a pole-zero map or a formula."""

from dataclasses import replace

from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.views.formula.view import FormulaView
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.pole_zero import PoleZeroPlot
from lowrank_gui.views.stage.pictures.base import Picture


def _named(name: str) -> str:
    return "estimate" if name == "current" else name


class _LivePicture(Picture):
    """Draws the models that the docks draw."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self._drawn: LivePicture | None = None
        self.follow(controller.plots.changed)

    @property
    def draws_truth(self) -> bool:
        return True

    def show_picture(self, picture: LivePicture, symbol: str) -> None:
        raise NotImplementedError

    def draw(self) -> str | None:
        picture = self.controller.plots.picture
        if picture is None or picture.message:
            return picture.message if picture else ""
        if picture is not self._drawn:
            self._drawn = picture
            self.show_picture(picture, BLOCK_NAMES[picture.request.block].symbol)
        assert isinstance(self.figure, BodePlot | PoleZeroPlot)
        self.figure.set_stale(self.controller.plots.stale)
        return None

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.controller.plots.watch(str(id(self)), True)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.controller.plots.watch(str(id(self)), False)


class BodePicture(_LivePicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.plot = self.hold(BodePlot(selection=controller.selection))
        self.plot.magnitude.set_labels(y="Gain (dB)")

    def show_picture(self, picture: LivePicture, symbol: str) -> None:
        self.plot.set_title(symbol if picture.entry else f"{symbol}: singular values")
        self.plot.phase.set_labels(y="Phase (°)" if picture.entry else "∠ det (°)")
        models = [
            replace(curve, name=_named(curve.name)) for curve in picture.curves if curve.colour != "data"
        ]
        self.plot.draw(models, picture.request.leader.model.dt)


class RootPicture(_LivePicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.plot = self.hold(PoleZeroPlot())

    def show_picture(self, picture: LivePicture, symbol: str) -> None:
        self.plot.set_title(f"{symbol}: × pole, ○ zero")
        self.plot.draw_roots(replace(one, name=_named(one.name)) for one in picture.roots)


class FormulaPicture(Picture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.hold(QWidget())
        self._views = [FormulaView(size=size, parent=self.figure) for size in (1.8, 1.1)]
        self.formula = self._views[0]
        self.follow(controller.sheets.changed)

    def draw(self) -> str | None:
        sheets = self.controller.sheets
        sheets.update()
        sheet = sheets.sheet
        if sheet is None or sheets.stale or not sheet.transfers:
            return sheet.message if sheet and not sheets.stale else ""
        room = self.rect().adjusted(0, 0, 0, -2 * self.fontMetrics().height())
        whole = len(sheet.transfers)
        for view, count in ((self._views[0], whole), *((self._views[1], n) for n in range(whole, 0, -1))):
            view.show_transfers(sheet.transfers[:count])
            view.resize(room.size())
            if room.contains(written := view.figure_rect()):
                view.move(room.center() - written.center())
                self.formula.hide()
                self.formula = view
                view.show()
                entries = len(sheet.labels[0]) * len(sheet.labels[1])
                self.caption.setText(f"{count} of {entries} entries" if count < entries else "")
                return None
        return f"{BLOCK_NAMES[sheet.block].symbol} is too large to write out here."

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._notice()
