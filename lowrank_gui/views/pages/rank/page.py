"""The Rank step: how many noise sources drive the channels, and the evidence."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QHBoxLayout

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.findings.rank import QUOTES_EVIDENCE
from lowrank_gui.presenters.curves import frequency_factor
from lowrank_gui.views.pages.step import NumberBox, StepPage
from lowrank_gui.views.plots.marks import Bars, Guide, Line, Mark, Text
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.arrays import Array
    from lowrank_gui.core.results.evidence import RankEvidence

MOST_CURVES = 12
"""The most eigenvalues drawn on either side of the rank. More make the plot unreadable."""
ROUND_OFF = 1e-16
_RESOLVED = 1e-14
"""An eigenvalue below this share of the largest at every frequency is round-off."""


class RankPage(StepPage):
    def __init__(self, controller: SettingsController, selection: SelectionController) -> None:
        explanation = "The number m of independent noise sources. A low rank shows as a gap in both plots."
        super().__init__(controller, "rank", "Rank", explanation)
        self._selection = selection
        self.rank_box = NumberBox("Rank", "Fix the rank. A click on a bar does so too.")
        self.rank_box.valueChanged.connect(controller.choose_rank)
        self._of = PlainLabel(wrap=False)
        self.header.addLayout(row("m =", self.rank_box, self._of, self.automatic))
        self.spectrum = Plot("Eigenvalues of the spectrum", "", "Eigenvalue (standardised)")
        self.gap = Plot("Singular values of the prediction error", "Direction", "Relative size")
        self.gap.set_log(y=True)
        self.gap.legend_shown = False
        self.gap.clicked.connect(self._choose_bar)
        self.table = DataTable("rank evidence", stretch=1)
        lower = QHBoxLayout()
        lower.addWidget(self.gap, 6)
        lower.addWidget(self.table, 5)
        self.body.addWidget(self.spectrum, 6)
        self.body.addLayout(lower, 5)
        self.follow(selection.axis_changed)

    def make_automatic(self) -> None:
        self.controller.choose_rank(None)

    def refresh(self) -> None:
        evidence, settings = self.controller.evidence, self.settings
        suggested = evidence.rank if evidence else 0
        rank = settings.rank or len(settings.y1 or ()) or suggested
        channels = len(evidence.singular_values) if evidence else len(self.controller.names)
        self.rank_box.display(max(rank, 1), 1, channels)
        self.rank_box.setEnabled(rank > 0)
        self._of.setText(f"of {channels} ")
        self.show_overridden(settings.rank is not None or rank != suggested)
        remarks = self.remarks()
        if evidence is None:
            for plot in (self.spectrum, self.gap):
                plot.draw([], self.waiting_text())
            self.table.set_table((), ())
        else:
            if not any(isinstance(one, Finding) and one.code in QUOTES_EVIDENCE for one in remarks):
                remarks.append(_verdict(evidence))
            if (resolved := _resolved(evidence.eigenvalues)) < min(rank, evidence.rank):
                text = (
                    f"The upper plot cannot show the gap: from this record, only {resolved} of the "
                    f"spectrum's {channels} eigenvalues can be estimated. Tick fewer channels to see it."
                )
                remarks.append(Message(text, pinned=True))
            self._draw(evidence, rank)
        self.messages.set_messages(remarks)

    def _draw(self, evidence: RankEvidence, rank: int) -> None:
        failure, fit, selection = self.fitting.failure, self.controller.fit, self._selection
        if failure and failure.evidence:
            dt, stale = failure.dt, False
        else:
            assert fit is not None
            dt, stale = fit.result.dt, fit.dataset is not self.documents.document.dataset
        self.spectrum.set_log(selection.log_frequency, True)
        self.spectrum.set_labels(f"Frequency ({selection.unit})")
        frequencies = evidence.omega * frequency_factor(selection.unit, dt)
        leakage = evidence.verdict == "exact" and rank >= evidence.rank
        self.spectrum.draw(_eigenvalue_marks(frequencies, evidence.eigenvalues, rank, leakage))
        sizes = np.maximum(evidence.singular_values / (evidence.singular_values[0] or 1.0), ROUND_OFF)
        step = -(-len(sizes) // 8)
        self.gap.set_ticks([(k, str(k)) for k in range(step, len(sizes) + 1, step)])
        decades = max(-np.log10(sizes.min()), 1.0)
        self.gap.set_view((0.4, len(sizes) + 0.6), (10 ** (-1.15 * decades), 10 ** (0.12 * decades)))
        self.gap.draw(_gap_marks(sizes, rank))
        numbers = range(1, len(sizes) + 1)
        self.table.set_table(
            ("m", "Size", "Variance (%)"),
            zip(numbers, sizes.tolist(), (100 * np.cumsum(evidence.shares)).tolist(), strict=False),
            ("", ".3g", ".3f"),
            [f"The share of the variance is that of the first {k} together." for k in numbers],
        )
        self.table.setEnabled(not stale)
        for plot in (self.spectrum, self.gap):
            plot.set_stale(stale)

    def _choose_bar(self, x: float, y: float) -> None:
        if self.controller.evidence and 1 <= round(x) <= len(self.controller.evidence.singular_values):
            self.controller.choose_rank(round(x))


def _verdict(evidence: RankEvidence) -> Message:
    if not evidence.clear:
        return Message(evidence.text, "warning")
    return Message(evidence.text, "info" if evidence.verdict == "full" else "ok")


def _resolved(eigenvalues: Array) -> int:
    """An average of fewer segments than channels has only as many eigenvalues as segments."""
    return int((eigenvalues > _RESOLVED * eigenvalues[:, :1]).any(axis=0).sum())


def _eigenvalue_marks(frequencies: Array, eigenvalues: Array, rank: int, leakage: bool) -> list[Mark]:
    values = np.maximum(eigenvalues, ROUND_OFF * eigenvalues.max())
    if (resolved := _resolved(eigenvalues)) < rank:
        shown = np.unique(np.linspace(0, max(resolved - 1, 0), 2 * MOST_CURVES).round().astype(int))
        name = f"{'some of ' * (len(shown) < resolved)}{_span(0, resolved)}, kept; the rest are round-off"
        return [Line(frequencies, values[:, shown], name=name)]
    first, last = max(rank - MOST_CURVES, 0), min(rank + MOST_CURVES, values.shape[1])
    marks: list[Mark] = []
    if rank < last:
        name = f"{_span(rank, last)}{' (window leakage only)' if leakage else ''}, left out"
        marks.append(Line(frequencies, values[:, rank:last], name=name, colour="data", width=1.5))
    name = f"{_span(first, min(rank, last))}, kept"
    return [*marks, Line(frequencies, values[:, first:rank], name=name)]


def _span(start: int, stop: int) -> str:
    return f"λ{stop}" if stop == start + 1 else f"λ{start + 1} to λ{stop}"


def _gap_marks(sizes: Array, rank: int) -> list[Mark]:
    numbers = np.arange(1.0, len(sizes) + 1)
    marks: list[Mark] = [Bars(numbers[:rank], sizes[:rank], name="kept")]
    if rank < len(sizes):
        ratio = sizes[rank - 1] / sizes[rank]
        words = "round-off" if sizes[rank] < 1e-11 else f"gap × {ratio:,.{int(ratio < 10)}f}"
        marks += [
            Bars(numbers[rank:], sizes[rank:], name="left out", colour="data"),
            Guide(x=rank + 0.5),
            Text(rank + 0.5, 1.0, words, anchor=(0, 0.5), offset=(6, 0), bold=True),
        ]
    return marks
