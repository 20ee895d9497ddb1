"""One plot of the Diagnose step at a time."""

import numpy as np

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation
from lowrank_gui.presenters.names import shortened
from lowrank_gui.views.pages.diagnose.responses import ExcessPanel, PhasePanel, TimePanel
from lowrank_gui.views.pages.diagnose.zero_map import MOST_BARS, ZeroMap
from lowrank_gui.views.plots.export import plots_in
from lowrank_gui.views.plots.marks import Bars, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.stage.pictures.base import Picture


class _FactorPicture(Picture):
    """Of the block that explains the plotted one."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.diagnosis = controller.diagnosis
        self.follow(self.diagnosis.changed)

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        raise NotImplementedError

    def draw(self) -> str | None:
        diagnosis = self.diagnosis
        diagnosis.keep_block()
        diagnosis.update()
        if diagnosis.report is None or diagnosis.factorisation is None:
            return diagnosis.problem
        for plot in plots_in(self.figure):
            plot.set_stale(diagnosis.stale)
        return self.show_factors(diagnosis.factorisation, diagnosis.report.model.dt)


class ZeroPicture(_FactorPicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.map = self.hold(ZeroMap())
        self.map.clicked.connect(self._choose)

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        self.map.show_zeros(factorisation, self.diagnosis.zero or next(iter(factorisation.zeros), None))
        return None

    def _choose(self, x: float, y: float) -> None:
        if found := self.map.root_at(self.map.pixel_of(x, y)):
            self.diagnosis.choose_at(found[1].value)


class DirectionPicture(_FactorPicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.plot = self.hold(Plot("The channels that carry the zero", y_label="Share (%)"))

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        zero = self.diagnosis.zero or next(iter(factorisation.zeros), None)
        if zero is None or not zero.shares:
            return "A direction takes a block of several channels with an outside zero."
        shown = np.sort(np.argsort(zero.shares)[::-1][:MOST_BARS])
        places, percent = np.arange(len(shown)), 100 * np.array(zero.shares)[shown]
        names = shortened([zero.channels[k] for k in shown], 54 // len(shown))
        texts = [Text(x, y, f"{y:.0f} %", anchor=(0.5, 1.0)) for x, y in enumerate(percent)]
        self.plot.set_ticks(list(enumerate(names)))
        self.plot.set_view((-0.6, len(shown) - 0.4), (0, 114))
        self.plot.draw([Bars(places, percent), *texts])
        return None


class PhasePicture(_FactorPicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.panel = self.hold(PhasePanel(controller.selection))
        self.panel.caption.hide()

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        if not factorisation.problem:
            self.panel.show_factorisation(factorisation, dt)
        return factorisation.problem or None


class DelayPicture(_FactorPicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.panel = self.hold(ExcessPanel(controller.selection))
        self.panel.caption.hide()
        self.panel.phase.hide()

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        if not factorisation.problem:
            self.panel.show_factorisation(factorisation, self.diagnosis.zero, dt)
        return factorisation.problem or None


class StepPicture(_FactorPicture):
    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.panel = self.hold(TimePanel())
        for part in (self.panel.caption, self.panel.impulse, self.panel.energy):
            part.hide()
        self.panel.step.set_title("Step response")

    def show_factors(self, factorisation: Factorisation, dt: float) -> str | None:
        if not factorisation.problem:
            self.panel.show_factorisation(factorisation)
        return factorisation.problem or None
