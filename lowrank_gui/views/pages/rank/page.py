"""The Rank step: how many noise sources drive the channels, and the evidence."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSizePolicy, QTabWidget

from lowrank_gui.controllers.rank import RankController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.findings.rank import QUOTES_EVIDENCE
from lowrank_gui.presenters.curves import frequency_factor
from lowrank_gui.views.pages.rank.spectra import SpectraTab, resolved_count
from lowrank_gui.views.pages.rank.tables import ChannelsTab, IdentitiesTab, RanksTab
from lowrank_gui.views.pages.step import NumberBox, StepPage
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.results.evidence import RankEvidence


class RankPage(StepPage):
    controller: RankController

    def __init__(self, controller: RankController, selection: SelectionController) -> None:
        explanation = "The number m of independent sources that drive the channels, apart from sensor noise."
        super().__init__(controller, "rank", "Rank", explanation)
        self._selection = selection
        self.rank_box = NumberBox("Rank", "Fix the rank. A click on a bar or a cell does so too.")
        self.rank_box.valueChanged.connect(controller.choose_rank)
        self._of = PlainLabel(wrap=False)
        self.header.addLayout(row("m =", self.rank_box, self._of, self.automatic))
        self.spectra, self.ranks = SpectraTab(), RanksTab()
        self.channels, self.identities = ChannelsTab(), IdentitiesTab()
        self.spectrum, self.gap, self.table = self.spectra.spectrum, self.spectra.gap, self.ranks.sizes
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.spectra, "Spectrum")
        self.tabs.addTab(self.ranks, "Rank and order")
        self.tabs.addTab(self.channels, "Each channel")
        self.tabs.setTabVisible(self.tabs.addTab(self.identities, "Identities"), False)
        # The tables scroll by themselves, so their preferred height must not make the page scroll.
        self.tabs.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.tabs.setMinimumHeight(22 * self.fontMetrics().height())
        self.body.addWidget(self.tabs, 1)
        self.gap.clicked.connect(self._choose_bar)
        self.band = self.spectra.band
        self.band.chosen.connect(controller.choose_band)
        self.ranks.map.picked.connect(self._choose_cell)
        self.follow(selection.axis_changed, controller.changed, self.tabs.currentChanged)

    def make_automatic(self) -> None:
        self.controller.release()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.controller.tabulate(False)
        self._behind = True

    def refresh(self) -> None:
        evidence, settings = self.controller.evidence, self.settings
        self.controller.tabulate(self.tabs.currentWidget() in (self.ranks, self.channels))
        suggested = evidence.rank if evidence else 0
        rank = settings.rank or len(settings.y1 or ()) or suggested
        channels = len(evidence.singular_values) if evidence else len(self.controller.names)
        self.rank_box.display(max(rank, 1), 1, channels)
        self.rank_box.setEnabled(rank > 0)
        self._of.setText(f"of {channels} ")
        self.show_overridden(settings.rank is not None or rank != suggested)
        self.messages.set_messages(self._remarks(evidence, rank) if evidence else self.remarks())
        self.band.show_state(self.controller, self._selection)
        if evidence is not None:
            self._draw(evidence, rank)
            return
        for plot in self.spectra.plots:
            plot.draw([], self.waiting_text())
        self.ranks.show_table(None, (), False, self.waiting_text())
        self.channels.show_table(None, (), 0, self.waiting_text())
        for table in (self.table, self.identities.equations):
            table.set_table((), ())

    def _remarks(self, evidence: RankEvidence, rank: int) -> list[Message | Finding | LowRankError]:
        """The verdict, with a button for the nearest lower rank if there is one."""
        remarks = self.remarks()
        quoting = [one for one in remarks if isinstance(one, Finding) and one.code in QUOTES_EVIDENCE]
        verdict = replace(Message.of(quoting[0]) if quoting else _verdict(evidence), pinned=True)
        if (lower := evidence.lower) and rank > lower:
            act = partial(self.controller.choose_rank, lower)
            verdict = replace(verdict, action=f"Use rank {lower}", act=act)
        remarks = [verdict, *(one for one in remarks if one not in quoting)]
        resolved, channels = resolved_count(evidence.eigenvalues), len(evidence.singular_values)
        if resolved < min(rank, evidence.rank) and self.tabs.currentWidget() is self.spectra:
            text = (
                f"The upper plot cannot show the gap: from this record, only {resolved} of the "
                f"spectrum's {channels} eigenvalues can be estimated. Tick fewer channels to see it."
            )
            remarks.append(Message(text, pinned=True))
        return remarks

    def _draw(self, evidence: RankEvidence, rank: int) -> None:
        controller, selection = self.controller, self._selection
        failure, fit, names = self.fitting.failure, controller.fit, controller.names
        if failure and failure.evidence:
            dt, stale, order = failure.dt, False, None
        else:
            assert fit is not None
            dt, stale = fit.result.dt, fit.dataset is not self.documents.document.dataset
            order = fit.result.states if fit.result.rank == rank else None
        frequencies = evidence.omega * frequency_factor(selection.unit, dt)
        self.spectra.draw(evidence, rank, frequencies, selection.unit, selection.log_frequency)
        for plot in self.spectra.plots:
            plot.set_stale(stale)
        instead = controller.failure or "Fitting each rank and order…"
        if evidence.table is None:
            instead = f"No ranks had to be weighed. {evidence.text}"
        if self.settings.order is not None and self.fitting.state == "fitting":
            order = self.settings.order
        note = evidence.note_on(controller.table) if controller.table else instead
        self.ranks.show_table(controller.table, () if order is None else (rank, order), stale, note)
        self.ranks.show_sizes(evidence, controller.table)
        self.channels.show_table(controller.table, names, rank, instead)
        self.identities.show_identities(evidence, names)
        for table in (self.table, self.channels.shares, self.identities.equations):
            table.setEnabled(not stale)
        if self.tabs.isTabVisible(index := self.tabs.indexOf(self.identities)) != bool(evidence.identities):
            if self.tabs.currentIndex() == index:
                self.tabs.setCurrentWidget(self.spectra)
            self.tabs.setTabVisible(index, bool(evidence.identities))

    def _choose_bar(self, x: float, y: float) -> None:
        if self.controller.evidence and 1 <= round(x) <= len(self.controller.evidence.singular_values):
            self.controller.choose_rank(round(x))

    def _choose_cell(self, cell: tuple[int, int]) -> None:
        self.controller.choose_model(*cell)


def _verdict(evidence: RankEvidence) -> Message:
    if not evidence.clear:
        return Message(evidence.text, "warning")
    return Message(evidence.text, "info" if evidence.verdict == "full" else "ok")
