"""The Diagnose step: which block is not minimum phase, and why."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QTabWidget, QVBoxLayout, QWidget

from lowrank_gui.controllers.diagnosis import DiagnosisController, Report
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.lesson_settings import DIAGNOSE_TABS
from lowrank_gui.views.pages.diagnose.diagram import HEIGHT, WIDTH, BlockDiagram
from lowrank_gui.views.pages.diagnose.factors import FactorStrip
from lowrank_gui.views.pages.diagnose.findings import FindingsPanel
from lowrank_gui.views.pages.diagnose.names import symbol
from lowrank_gui.views.pages.diagnose.responses import ExcessPanel, PhasePanel, TimePanel
from lowrank_gui.views.pages.diagnose.zero_map import ZerosPanel
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page
from lowrank_gui.views.widgets.text import ElidedLabel, plain_caption, plain_tip

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero
    from lowrank_gui.presenters.root_notes import NotedRoot

DIAGRAM_SHARE = 0.27
"""The most of the page's height that the diagram takes."""


class DiagnosePage(Page):
    docks_requested = Signal()

    def __init__(
        self, controller: DiagnosisController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__("Diagnose")
        self._fitting, self._selection = fitting, selection
        self.controller = controller
        self.remedy = set_role(QPushButton(), "primary")
        self.hint = ElidedLabel()
        self.diagram = BlockDiagram()
        self.factors = FactorStrip()
        self.findings = FindingsPanel()
        self.zeros = ZerosPanel()
        self.phase = PhasePanel(selection)
        self.excess = ExcessPanel(selection)
        self.time = TimePanel()
        self.tabs = QTabWidget()
        self._content = QWidget()
        self._assemble()
        self.remedy.clicked.connect(self.controller.apply_remedy)
        self.diagram.chosen.connect(self._choose_block)
        self.factors.chosen.connect(self._choose_factor)
        for zero_map in (self.zeros.map, self.findings.map):
            zero_map.root_clicked.connect(self._choose_root)
        self.follow(self.controller.changed, fitting.changed, selection.axis_changed)
        self.follow(self.tabs.currentChanged)

    def _assemble(self) -> None:
        self.tabs.addTab(self.findings, "Findings")
        self.tabs.addTab(self.zeros, "Zeros")
        self.tabs.addTab(self.phase, "Magnitude and phase")
        self.tabs.addTab(self.excess, "Excess phase")
        self.tabs.addTab(self.time, "Time")
        column = QVBoxLayout(self._content)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self.diagram)
        column.addWidget(self.factors)
        column.addWidget(self.tabs, 1)
        self.header.addWidget(self.hint)
        self.header.addWidget(self.remedy)
        self.body.addWidget(self._content, 1000)
        self.body.addStretch(1)

    def show_tab(self, key: str) -> None:
        """Show one of ``DIAGNOSE_TABS``, for the block that is plotted now."""
        self.controller.keep_block()
        self.tabs.setCurrentIndex(DIAGNOSE_TABS.index(key))

    def refresh(self) -> None:
        controller = self.controller
        controller.update()
        report, factorisation, zero = controller.report, controller.factorisation, controller.zero
        self.messages.set_messages(self._notices())
        self._content.setVisible(report is not None)
        self._show_remedy(report)
        self._show_hint(report)
        if report is None or factorisation is None:
            return
        self.diagram.show_statuses(report.diagnosis.blocks, bool(report.model.input_names))
        self.diagram.show_selection(self._selection.block, _h_note(zero))
        self.diagram.set_stale(controller.stale)
        self.factors.show_factors(factorisation, zero)
        self._offer_comparisons(not factorisation.problem)
        panel = self.tabs.currentWidget()
        if panel is self.findings:
            self.findings.map.show_zeros(factorisation, zero)
            self.findings.show_sentences(report.diagnosis.sentences)
        elif panel is self.zeros:
            self.zeros.show_factorisation(factorisation, zero)
        elif panel is self.phase:
            self.phase.show_factorisation(factorisation, report.model.dt)
        elif panel is self.excess:
            self.excess.show_factorisation(factorisation, zero, report.model.dt)
        else:
            self.time.show_factorisation(factorisation)
        for label in self.findings.labels.values():
            label.setEnabled(not controller.stale)
        for plot in panel.findChildren(Plot):
            plot.set_stale(controller.stale)

    def _offer_comparisons(self, possible: bool) -> None:
        """These tabs need G and Q."""
        panels = (self.phase, self.excess, self.time)
        if not possible and self.tabs.currentWidget() in panels:
            self.tabs.setCurrentWidget(self.findings)
        for index in map(self.tabs.indexOf, panels):
            if self.tabs.isTabEnabled(index) != possible:
                self.tabs.setTabEnabled(index, possible)

    def _notices(self) -> list[Message]:
        if self.controller.problem:
            return [Message(self.controller.problem, "warning", "Try again", self.controller.retry)]
        if factorisation := self.controller.factorisation:
            text = f"{factorisation.problem} The marks, findings and zeros do not depend on it."
            return [Message(text, "warning")] if factorisation.problem else []
        if self._fitting.result is None and self._fitting.error is not None:
            return [Message(f"There is no model to diagnose. {self._fitting.error}", "error")]
        return [Message("The diagnosis appears here as soon as the model is ready.")]

    def _show_hint(self, report: Report | None) -> None:
        refining, factorisation = self._fitting.state == "refining", self.controller.factorisation
        text = "Click a block to plot it."
        if refining:
            text = "Quick estimate: a refined one follows."
        elif report and factorisation and not factorisation.zeros:
            others = (report.factorisations.get(name) for name in ("F_u", "W1", "W2"))
            if other := next((one for one in others if one and one.zeros), None):
                text = f"Click {symbol('W', other)} to see the zeros behind its mark."
        self.hint.setText(text)
        self.hint.setVisible(report is not None and (refining or self.remedy.isHidden()))

    def _show_remedy(self, report: Report | None) -> None:
        remedy = report.diagnosis.remedy if report else None
        self.remedy.setVisible(remedy is not None and remedy.y1 is not None)
        if report is None or remedy is None or remedy.y1 is None:
            return
        names = listed([report.model.names[channel] for channel in remedy.y1])
        short = self.fontMetrics().elidedText(
            names, Qt.TextElideMode.ElideRight, 12 * self.fontMetrics().height()
        )
        verb = "Use" if remedy.sure else "Try"
        self.remedy.setText(plain_caption(f"{verb} y1 = {short} for a stable, causal H"))
        self.remedy.setToolTip(plain_tip(f"Switch to the partition y1 = {names}. Undo brings this one back."))
        self.remedy.setEnabled(not self.controller.stale)

    def _choose_block(self, block: str) -> None:
        self.controller.keep_block()
        self._selection.set_block(block)
        if block not in ("W1", "W2"):
            self.docks_requested.emit()  # A lesson may have put them away.

    def _choose_factor(self, zero: NotableZero | None) -> None:
        self.controller.choose_zero(zero)
        if zero is not None and self.tabs.currentWidget() is self.findings:
            self.tabs.setCurrentWidget(self.zeros)

    def _choose_root(self, root: NotedRoot | None) -> None:
        self.controller.choose_at(root.value if root else None)
        if self.controller.zero is not None:
            self.tabs.setCurrentWidget(self.zeros)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        fitting = min(self.width() * HEIGHT / WIDTH, DIAGRAM_SHARE * self.height())
        self.diagram.set_preferred_height(int(fitting))


def _h_note(zero: NotableZero | None) -> str:
    """What the selected zero is to H."""
    if zero is None or zero.block not in ("W1", "W2"):
        return ""
    if zero.value is None:
        return "looks ahead" if zero.block == "W1" else "same delay"
    if zero.h_root is None:
        return ""
    place = f"{zero.h_root.real:.3g}" + (f" ± {abs(zero.h_root.imag):.2g}j" if zero.value.imag else "")
    return f"{'pole' if zero.block == 'W1' else 'zero'} {place}".replace("-", "−")
