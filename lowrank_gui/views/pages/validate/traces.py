"""A measured channel under what the models make of it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lowrank_gui.core.wording.fit_kinds import KINDS, Kind
from lowrank_gui.presenters.curves import Colour, LineStyle
from lowrank_gui.presenters.names import shortened
from lowrank_gui.presenters.trials import ValidationTrial
from lowrank_gui.views.plots.marks import Guide, Line
from lowrank_gui.views.plots.plot import Plot

_FIRST_SAMPLES = 150
"""A longer record opens on this many samples, since more cannot be told apart."""


class OutputPlot(Plot):
    """Only the samples in sight are drawn, thinned to the pixels with their peaks kept."""

    def __init__(self) -> None:
        super().__init__()
        self._leader: ValidationTrial | None = None
        self._lines: list[tuple[str, Colour, ValidationTrial, Kind | None, int]] = []
        self._whole = False
        self._subject: object = None
        self.box.sigXRangeChanged.connect(self._redraw)
        self.box.sigResized.connect(self._redraw)

    def show_outputs(
        self,
        leader: ValidationTrial,
        others: Sequence[ValidationTrial],
        kind: Kind,
        channel: int,
        whole: bool,
    ) -> None:
        """``others`` are drawn too, where they have this kind of output for a channel of that name."""
        name = leader.entry.model.names[channel]
        self._leader, self._whole = leader, whole
        self._lines = [("measured", "data", leader, None, channel)]
        for trial in (*others, leader):
            names, validation = trial.entry.model.names, trial.validation
            column = channel if trial is leader else names.index(name) if name in names else None
            if validation and column is not None and kind in validation.fit:
                fit = validation.fit[kind][column]
                if np.isfinite(fit):
                    label = f"{trial.entry.name}: {fit:.1f} %".replace(": -", ": −")
                    self._lines.append((label, trial.entry.colour, trial, kind, column))
        self.set_title(f"{name}: {KINDS[kind].label}, {leader.standing}")
        self.set_labels(leader.axis.label, shortened(leader.entry.model.names, 23)[channel])
        self._frame(leader, channel)
        self._redraw()

    def plotted_series(self) -> list[tuple[str, Any, Any]]:
        """Every sample, not the thinned ones."""
        series = []
        for name, _, trial, kind, column in self._lines:
            values = trial.traces[kind].levels[0][0][:, column]
            series.append((name, (trial.start + np.arange(len(values))) * trial.axis.step, values))
        return series

    def _frame(self, leader: ValidationTrial, channel: int) -> None:
        measured = leader.traces[None]
        samples = len(measured.levels[0][0])
        shown = samples if self._whole else min(samples, _FIRST_SAMPLES)
        low, high = measured.extent(channel)
        margin = 0.08 * (high - low) or 1.0
        # A model has no output until its dead time has passed.
        waiting = max(leader.entry.model.delays) + max(leader.entry.model.input_delays, default=0)
        first = leader.start + min(waiting, samples - shown)
        across = first * leader.axis.step, (first + shown - 1) * leader.axis.step
        self.set_view(across, (low - margin, high + margin))
        if (subject := (across, low, high)) != self._subject:
            self._subject = subject
            self.reset_view()

    def _redraw(self) -> None:
        if self._leader is None:
            return
        axis, (left, right) = self._leader.axis, self.box.viewRange()[0]
        self.set_ticks(axis.ticks(left, right, int(self.box.width() / 120)))
        marks = []
        for name, colour, trial, kind, column in self._lines:
            start, stop = left / axis.step - trial.start, right / axis.step - trial.start
            x, y = trial.traces[kind].trace([column], start, stop, int(self.box.width()))
            sparse = stop - start < self.box.width()
            width = (4.0 if kind is None else 1.5) if sparse else 1.0
            style: LineStyle = "dash" if kind and trial.entry.kind == "truth" and sparse else "solid"
            marks.append(
                Line(
                    (x + trial.start) * axis.step, y[:, 0], name=name, colour=colour, width=width, style=style
                )
            )
        starts = self._leader.validation.starts[1:] if self._leader.validation else ()
        edges = (self._leader.start + np.array(starts) - 0.5) * axis.step
        edges = edges[(left < edges) & (edges < right)]
        self.draw([*marks, *(Guide(x=x, bounds=False) for x in edges if len(edges) < self.box.width() / 8)])
