"""The evidence for the rank as pictures: the spectrum's eigenvalues, and the prediction error's."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from lowrank_gui.views.pages.rank.band import BandBar
from lowrank_gui.views.plots.marks import BandMark, Bars, Guide, Line, Mark, Text
from lowrank_gui.views.plots.plot import Plot

if TYPE_CHECKING:
    from lowrank_gui.core.arrays import Array
    from lowrank_gui.core.results.evidence import RankEvidence

_MOST_BARS = 24
MOST_CURVES = 12
"""The most eigenvalues drawn on either side of the rank. More make the plot unreadable."""
ROUND_OFF = 1e-16
_RESOLVED = 1e-14
"""An eigenvalue below this share of the largest at every frequency is round-off."""


class SpectraTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.spectrum = Plot("Eigenvalues of the spectrum", "", "Eigenvalue (standardised)")
        self.count = Plot("Sources above the noise", "", "Sources")
        self.gap = Plot("Singular values of the prediction error", "Direction", "Relative size")
        self.gap.set_log(y=True)
        self.gap.legend_shown = self.count.legend_shown = False
        self.plots = self.spectrum, self.count, self.gap
        self.band = BandBar(self.spectrum)
        lower = QHBoxLayout()
        lower.addWidget(self.count, 1)
        lower.addWidget(self.gap, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 6, 0, 0)
        column.addWidget(self.spectrum, 6)
        column.addWidget(self.band)
        column.addLayout(lower, 5)

    def draw(self, evidence: RankEvidence, rank: int, frequencies: Array, unit: str, log: bool) -> None:
        for plot in (self.spectrum, self.count):
            plot.set_log(log, plot is self.spectrum)
            plot.set_labels(f"Frequency ({unit})")
        leakage = evidence.verdict == "exact" and rank >= evidence.rank
        if evidence.lower and rank > 2 * MOST_CURVES:  # The few that are shared tell more than the last kept.
            self.spectrum.draw(_shared_marks(frequencies, evidence.eigenvalues, evidence.lower))
        else:
            self.spectrum.draw(_eigenvalue_marks(frequencies, evidence.eigenvalues, rank, leakage))
        self._draw_count(frequencies, evidence.above_noise)
        sizes = np.maximum(evidence.singular_values / (evidence.singular_values[0] or 1.0), ROUND_OFF)
        sizes = sizes[: max(_MOST_BARS, rank + _MOST_BARS // 2)]
        step = -(-len(sizes) // 8)
        self.gap.set_ticks([(k, str(k)) for k in range(step, len(sizes) + 1, step)])
        whole = len(sizes) == len(evidence.singular_values)
        self.gap.set_labels("Direction" if whole else f"Direction, of {len(evidence.singular_values):,}")
        decades = max(-np.log10(sizes.min()), 1.0)
        self.gap.set_view((0.4, len(sizes) + 0.6), (10 ** (-1.15 * decades), 10 ** (0.12 * decades)))
        self.gap.draw(_gap_marks(sizes, rank))

    def _draw_count(self, frequencies: Array, counts: Array) -> None:
        if not counts.any():
            self.count.draw([], "No shared source stands out." if len(counts) else "The noise is not known.")
            return
        edges = np.concatenate([frequencies[:1], (frequencies[1:] + frequencies[:-1]) / 2, frequencies[-1:]])
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(counts, 2)
        top = int(counts.max())
        self.count.y_axis.fixed_ticks = [(k, str(k)) for k in range(0, top + 2, 1 + top // 5)]
        self.count.set_view(y=(0.0, top + 0.6))
        self.count.draw([BandMark(x, np.zeros(len(x)), y), Line(x, y, name="sources above the noise")])


def resolved_count(eigenvalues: Array) -> int:
    """An average of fewer segments than channels has only as many eigenvalues as segments."""
    return int((eigenvalues > _RESOLVED * eigenvalues[:, :1]).any(axis=0).sum())


def _eigenvalue_marks(frequencies: Array, eigenvalues: Array, rank: int, leakage: bool) -> list[Mark]:
    values = np.maximum(eigenvalues, ROUND_OFF * eigenvalues.max())
    if (resolved := resolved_count(eigenvalues)) < rank:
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


def _shared_marks(frequencies: Array, eigenvalues: Array, shared: int) -> list[Mark]:
    first, last = max(shared - MOST_CURVES, 0), min(shared + MOST_CURVES, resolved_count(eigenvalues))
    marks: list[Mark] = [
        Line(frequencies, eigenvalues[:, first:shared], name=f"{_span(first, shared)}, shared")
    ]
    if shared < last:
        rest = eigenvalues[:, shared:last]
        marks.insert(0, Line(frequencies, rest, name=_span(shared, last), colour="data", width=1.5))
    return marks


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
