"""The right half of the bench: the verdicts, and the estimate's Bode plot over the truth's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.presenters.bench_picture import ENTRY, BenchPicture, designed_curve, place_title
from lowrank_gui.presenters.block_names import BLOCK_NAMES
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.results.phase import PhaseVerdict

_BANNERS = {"minimum": "good-banner", "non-minimum": "bad-banner", "undecided": "undecided-banner"}
_NO_ESTIMATE = {
    "fitting": "identifying…",
    "refining": "identifying…",
    "cancelled": "the fit was cancelled",
    "failed": "no estimate",
}


class BenchOutcome(QWidget):
    def __init__(
        self, bench: BenchController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__()
        self._bench, self._fitting, self._selection = bench, fitting, selection
        self.truth, self.estimate = PlainLabel(), PlainLabel()
        self.messages = MessageList()
        self.block = QComboBox()
        self.block.addItem("This entry", ENTRY)
        for name in BLOCKS:
            self.block.addItem(BLOCK_NAMES[name].symbol, name)
        self.block.activated.connect(self._choose_block)
        self.bode = BodePlot(selection=selection)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(5)
        column.addLayout(row("Plot", self.block, None))
        column.addWidget(self.bode, 1)
        for part in (self.messages, self.truth, self.estimate):
            column.addWidget(part)
        for banner in (self.truth, self.estimate):
            banner.setMargin(4)

    def show_design(self, picture: BenchPicture | None) -> None:
        bench = self._bench
        self.block.setCurrentIndex(self.block.findData(bench.block))
        self._draw(picture)
        source = "Minimum-phase truth" if picture and picture.hidden else "Truth"
        _show_verdict(self.truth, source, picture.truth if picture else None, "…")
        self.truth.setVisible(self._selection.truth_shown)
        _show_verdict(
            self.estimate, "From the data", picture.estimate if picture else None, self._why_no_estimate()
        )
        self.messages.set_messages(self._messages(picture))

    def _draw(self, picture: BenchPicture | None) -> None:
        bench, dt = self._bench, self._fitting.result.dt if self._fitting.result else 1.0
        curves = picture.curves if picture else ()
        if bench.block == ENTRY:
            title, message = place_title(bench.design, bench.place), ""
            curves = (designed_curve(bench.design, bench.place), *curves)
        else:
            singular = any(curve.phase is None for curve in curves)
            symbol = BLOCK_NAMES[bench.block].symbol
            title = f"{symbol}, singular values" if singular else symbol
            absent = picture and (picture.truth or picture.estimate) and not curves
            message = f"This design has no {symbol}." if absent else ""
        self.bode.set_title(title)
        self.bode.draw(curves, dt if bench.simulated else 1.0, message)

    def _why_no_estimate(self) -> str:
        if self._bench.busy:
            return "simulating…"
        if not self._bench.simulated:
            return "not simulated yet"
        result = self._fitting.current
        if result and result.spectral_factor.shape != (len(self._bench.design.W), self._bench.design.rank):
            return "the rank or the channels are set otherwise than in the design"
        return _NO_ESTIMATE.get(self._fitting.state, "…")

    def _messages(self, picture: BenchPicture | None) -> list[Message | Exception]:
        bench = self._bench
        messages: list[Message | Exception] = [bench.problem] if bench.problem else []
        if not self._selection.truth_shown:
            messages.append(Message("The true verdict is hidden.", "info", "Reveal", self._reveal))
        if picture and picture.hidden:
            messages.append(Message(picture.hidden))
        if bench.simulated and self._fitting.error and not bench.busy:
            messages.append(self._fitting.error)
        if not bench.simulated and not bench.busy:
            text = "The current data set does not come from this design."
            messages.append(Message(text, "info", "Simulate it", self._simulate))
        return messages

    def _reveal(self) -> None:
        self._selection.set_truth_shown(True)

    def _simulate(self) -> None:
        self._bench.load(self._bench.design)

    def _choose_block(self) -> None:
        self._bench.show_block(self.block.currentData())


def _show_verdict(label: PlainLabel, source: str, verdict: PhaseVerdict | None, otherwise: str) -> None:
    label.setText(f"{source}: {verdict.text if verdict else otherwise}")
    set_role(label, _BANNERS[verdict.phase] if verdict else "info-banner")
