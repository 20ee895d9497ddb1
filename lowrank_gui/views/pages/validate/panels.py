"""The residual and the spectral checks of one channel."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.curves import Colour, decibels, frequency_factor
from lowrank_gui.presenters.trials import ValidationTrial
from lowrank_gui.views.pages.validate.tables import whiteness_text
from lowrank_gui.views.plots.marks import BandMark, Bars, Line
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.validation.correlation import Correlation

Partner = tuple[str, int]
"""A key of ``Validation.correlations``, and a column of that correlation."""


class ResidualPanel(QWidget):
    is_figure = True

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Residual correlations")
        self.auto = Plot(x_label="Lag (samples)", y_label="Correlation")
        self.cross = Plot(x_label="Lag (samples)", y_label="Correlation")
        self.partners = Choices("Cross-correlation", "Which two signals the lower plot correlates", 420)
        self.note = PlainLabel("Sensor noise on y1 shows here even with the right H.", muted=True)
        self._partner: Partner | None = None
        self._shown: tuple[ValidationTrial, int] | None = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(self.auto, 1)
        column.addLayout(row("Cross-correlation of", self.partners, None))
        column.addWidget(self.cross, 1)
        column.addWidget(self.note)
        self.partners.chosen.connect(self._choose)

    def show_channel(self, trial: ValidationTrial, channel: int) -> None:
        assert trial.validation is not None
        self._shown = trial, channel
        model, correlations, colour = trial.entry.model, trial.validation.correlations, trial.entry.colour
        verdict = whiteness_text(trial.validation.whiteness[channel])
        self.auto.set_title(f"Autocorrelation of the one-step error of {model.names[channel]}: {verdict}")
        _draw_correlation(self.auto, correlations["prediction"], channel, channel, colour)
        partners = _partners(trial, channel)
        self.partners.setEnabled(bool(partners))
        chosen = self._partner if self._partner in partners else next(iter(partners), None)
        self.partners.offer(partners.items(), chosen)
        self.note.setVisible(chosen is not None and chosen[0] == "relation" and not model.exact)
        if chosen is None:
            self.cross.set_title("")
            self.cross.draw([], "There is no other signal to correlate this channel's error with.")
            return
        key, column = chosen
        line = model.y2.index(channel) if key == "relation" else channel
        outside = _draw_correlation(self.cross, correlations[key], line, column, colour)
        self.cross.set_title(f"{outside} of {len(correlations[key].lags)} lags outside the bounds")

    def _choose(self, partner: Partner) -> None:
        self._partner = partner
        if self._shown:
            self.show_channel(*self._shown)


class SpectraPanel(QWidget):
    is_figure = True

    def __init__(self, selection: SelectionController) -> None:
        super().__init__()
        self.setAccessibleName("Spectra and coherence")
        self.power, self.coherence = Plot(y_label="Power (dB)"), Plot(y_label="Coherence")
        self.note = PlainLabel(muted=True)
        self._selection = selection
        self.coherence.set_view(None, (0.0, 1.05))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(self.power, 1)
        column.addWidget(self.coherence, 1)
        column.addWidget(self.note)

    def show_channel(self, trial: ValidationTrial, channel: int) -> None:
        assert trial.validation is not None
        model, spectra, unit = trial.entry.model, trial.validation.spectra, self._selection.unit
        frequencies = spectra.omega * frequency_factor(unit, model.dt)
        name = model.names[channel] + (" less Fᵤ u" if model.input_names else "")
        group = "the other channels" if not model.y2 else "y1" if channel in model.y2 else "y2"
        self.power.set_title(f"Spectrum of {name}")
        self.coherence.set_title(f"Coherence with {group}")
        powers = [decibels(np.sqrt(power)) for power in (spectra.measured_power, spectra.model_power)]
        coherences = [spectra.measured_coherence, spectra.model_coherence]
        for plot, (measured, modelled) in ((self.power, powers), (self.coherence, coherences)):
            plot.set_log(x=self._selection.log_frequency)
            plot.set_labels(x=f"Frequency ({unit})")
            lines = [
                Line(frequencies, measured[:, channel], name="measured", colour="data", width=1.5),
                Line(frequencies, modelled[:, channel], name=trial.entry.name, colour=trial.entry.colour),
            ]
            if channel in model.set_aside:
                plot.draw([], "This channel was set aside, so W says nothing of it.")
            elif np.isnan(measured[:, channel]).all():
                plot.draw([], "Coherence needs a second channel.")
            else:
                plot.draw(lines)
        self.note.setText(
            f"Measured curves average {spectra.segments} segments, so they scatter and blunt sharp peaks."
        )


def _partners(trial: ValidationTrial, channel: int) -> dict[Partner, str]:
    assert trial.validation is not None
    correlations, partners = trial.validation.correlations, {}
    wordings = {
        "relation": "the error of y2 from y1, with {}",
        "input": "the one-step error, with the input {}",
        "prediction": "the one-step error, with that of {}",
    }
    for key, wording in wordings.items():
        if key in correlations and (key != "relation" or channel in trial.entry.model.y2):
            for column, name in enumerate(correlations[key].columns):
                if (key, column) != ("prediction", channel):
                    partners[key, column] = wording.format(name)
    return partners


def _draw_correlation(plot: Plot, correlation: Correlation, line: int, column: int, colour: Colour) -> int:
    """Returns how many lags lie outside the bounds."""
    lags, values, bound = (
        correlation.lags,
        correlation.values[:, line, column],
        correlation.bound[line, column],
    )
    if not values.any():
        plot.draw([], "This error is round-off, so there is nothing to correlate.")
        return 0
    outside, edges = np.abs(values) > bound, np.array([lags[0] - 0.7, lags[-1] + 0.7])
    limits = np.full(2, bound)
    bars = [
        Bars(lags[chosen], values[chosen], name=name, colour=shade, width=0.5)
        for chosen, name, shade in ((~outside, "inside", colour), (outside, "outside", "bad"))
        if chosen.any()
    ]
    plot.draw([BandMark(edges, -limits, limits, name="99 % bounds", colour="data", legend=True), *bars])
    reach = 1.15 * max(1.5 * bound, np.abs(values).max())
    plot.set_view((edges[0], edges[1]), (-reach, reach))
    return int(outside.sum())
