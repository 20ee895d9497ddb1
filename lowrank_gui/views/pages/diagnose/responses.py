"""A block beside its minimum-phase twin: in frequency, by the phase that it adds, and in time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.results.block_table import PLANTS
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.presenters.curves import BodeCurve, decibels, frequency_factor
from lowrank_gui.views.pages.diagnose.names import BLOCK_COLOUR, TWIN_COLOUR, mixed, symbol, twin_symbol
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.marks import BandMark, Guide, Line, Mark, Points
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.plots.scales import number_text
from lowrank_gui.views.widgets.names import NameBox
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation
    from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero

MOST_DOTS = 40
FIRST_SAMPLES = 80
"""How much of a long response is shown at first. An inner factor affects mainly its start."""


class _Panel(QWidget):
    """Plots side by side, over a caption that says what they show."""

    def __init__(self, *plots: QWidget) -> None:
        super().__init__()
        self.caption = PlainLabel()
        line = QHBoxLayout()
        line.setSpacing(0)
        for plot in plots:
            line.addWidget(plot, 1)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 6, 0, 0)
        self.column.addLayout(line, 1)
        self.column.addWidget(self.caption)


def _no_factor(factorisation: Factorisation) -> str:
    block, inner = symbol("W", factorisation), symbol("Q", factorisation)
    if factorisation.wide:
        return f"{block} has no outside zero and no delay. {inner} only mixes the {mixed(factorisation)}."
    if any(zero.like_delay for zero in factorisation.zeros):
        return (
            f"The fit has the delay of {block} as small first terms, and no zero, so {inner} adds no phase."
        )
    return f"{block} has no outside zero and no delay, so {inner} adds no phase."


class PhasePanel(_Panel):
    def __init__(self, selection: SelectionController) -> None:
        self.bode = BodePlot(selection=selection, side_by_side=True)
        super().__init__(self.bode)

    def show_factorisation(self, factorisation: Factorisation, dt: float) -> None:
        both, block, twin = factorisation.comparison, symbol("W", factorisation), twin_symbol(factorisation)
        late, early = ((both.omega, decibels(c.gain), np.degrees(c.phase)) for c in (both.block, both.twin))
        self.bode.set_title("Same magnitude" if factorisation.scalar else "Same singular values")
        self.bode.phase.set_title("Different phase" if factorisation.has_factors else "Same phase")
        self.bode.draw(
            [
                BodeCurve(block, *late, colour=BLOCK_COLOUR, width=5.0),
                BodeCurve(twin, *early, colour=TWIN_COLOUR, style="dash"),
            ],
            dt,
        )
        text = _no_factor(factorisation)
        if factorisation.has_factors:
            degree = factorisation.degree
            text = f"{block} and {twin} give the same spectrum. By the Nyquist frequency {block} has "
            text += (
                f"lagged {180 * abs(degree)}° {'more' if degree > 0 else 'less'}."
                if degree
                else "the same phase again."
            )
        if min(len(factorisation.outputs), len(factorisation.inputs)) > 1:
            text += " The phase is that of the determinant."
        self.caption.setText(text)


def _selected_part(frequency: Array, values: Array) -> Mark:
    return Line(frequency, values, name="selected factor", colour="bad", style="dash")


class ExcessPanel(_Panel):
    def __init__(self, selection: SelectionController) -> None:
        self.phase = Plot("Excess phase", y_label="Phase (°)")
        self.delay = Plot("Group delay", y_label="Delay (samples)")
        super().__init__(self.phase, self.delay)
        self.phase.y_axis.angles = True
        self._selection = selection

    def show_factorisation(
        self, factorisation: Factorisation, selected: NotableZero | None, dt: float
    ) -> None:
        both, inner, unit = factorisation.comparison, symbol("Q", factorisation), self._selection.unit
        frequency = both.omega * frequency_factor(unit, dt)
        factor = selected.factor if selected else None
        phase: list[Mark] = [Line(frequency, np.degrees(both.excess_phase), name=inner, width=3)]
        delay: list[Mark] = [Line(frequency, both.group_delay, name=inner, width=3)]
        if factor and sum(zero.factor is not None for zero in factorisation.zeros) > 1:
            phase.append(_selected_part(frequency, np.degrees(factor.phase(both.omega))))
            delay.append(_selected_part(frequency, factor.group_delay(both.omega)))
        for plot, marks in ((self.phase, phase), (self.delay, delay)):
            plot.set_labels(x=f"Frequency ({unit})")
            plot.set_log(x=self._selection.log_frequency)
            plot.draw([Guide(y=0), *marks])
            plot.set_view((frequency[0] if self._selection.log_frequency else 0.0, frequency[-1]))
        peak = int(np.argmax(np.abs(both.group_delay)))
        ahead = any(zero.is_pole and zero.factor for zero in factorisation.zeros)
        effect = "moves the signal in time" if ahead else "holds the signal back"
        text = f"{inner} changes no magnitude; it only {effect}. "
        if np.ptp(both.group_delay) < 1e-6:
            text += f"Its group delay is {counted(factorisation.degree, 'sample')} at every frequency."
        else:
            text += (
                f"Its group delay averages {counted(factorisation.degree, 'sample')} "
                f"and peaks at {number_text(both.group_delay[peak], 3)} near {frequency[peak]:.3g} {unit}."
            )
        self.caption.setText(
            text.replace(" -", " −") if factorisation.has_factors else _no_factor(factorisation)
        )


def _trace(time: Array, values: Array, name: str, twin: bool) -> list[Mark]:
    colour = TWIN_COLOUR if twin else BLOCK_COLOUR
    marks: list[Mark] = [Line(time, values, name=name, colour=colour, style="dash" if twin else "solid")]
    return marks + [Points(time, values, colour=colour, size=6)] * (len(values) <= MOST_DOTS)


class TimePanel(_Panel):
    """One entry's step and impulse responses, and the energy of its channel."""

    def __init__(self) -> None:
        self.step, self.impulse, self.energy = (Plot(x_label="Time (samples)") for _ in range(3))
        super().__init__(self.step, self.impulse, self.energy)
        self.step.set_title("Step")
        self.impulse.set_title("Impulse")
        self.energy.set_title("Energy so far (%)")
        self.impulse.legend_shown = self.energy.legend_shown = False
        self.channel, self.noise = NameBox(), NameBox()
        self._chooser = QWidget()
        line = row("From", self.noise, "to", self.channel, None)
        line.setContentsMargins(0, 0, 0, 0)
        self._chooser.setLayout(line)
        self.column.insertWidget(0, self._chooser)
        self._factorisation: Factorisation | None = None
        for box in (self.channel, self.noise):
            box.activated.connect(self._draw)

    def show_factorisation(self, factorisation: Factorisation) -> None:
        if factorisation is self._factorisation:
            return
        self._factorisation = factorisation
        self._chooser.setVisible(not factorisation.scalar)
        for box, names, index in zip(
            (self.channel, self.noise),
            ((*factorisation.outputs, *filter(None, [factorisation.combination])), factorisation.inputs),
            factorisation.comparison.clearest_entry,
            strict=True,
        ):
            box.clear()
            box.addItems(names)
            box.setCurrentIndex(index)
        self._draw()

    def _draw(self) -> None:
        factorisation, channel, noise = (
            self._factorisation,
            self.channel.currentIndex(),
            self.noise.currentIndex(),
        )
        assert factorisation is not None
        late, early = factorisation.comparison.block, factorisation.comparison.twin
        block, twin = symbol("W", factorisation), twin_symbol(factorisation)
        start, dt = factorisation.comparison.start, factorisation.dt
        time = (start + np.arange(len(late.step))) * dt

        def pair(own: Array, other: Array) -> list[Mark]:
            return [Guide(y=0), *_trace(time, own, block, twin=False), *_trace(time, other, twin, twin=True)]

        step, undershoot = late.step[:, channel, noise], late.undershoot[channel, noise]
        marks = pair(step, early.step[:, channel, noise])
        if undershoot > 0.005:
            marks.insert(0, _wrong_way(time, step))
        self.step.draw(marks)
        self.impulse.draw(pair(late.impulse[:, channel, noise], early.impulse[:, channel, noise]))
        energies = 100 * late.energy[:, channel], 100 * early.energy[:, channel]
        self.energy.draw([BandMark(time, *energies, colour="bad", opacity=0.25), *pair(*energies)])
        shown = max(
            FIRST_SAMPLES, int(4 * factorisation.comparison.energy_lag[channel]), 4 * factorisation.degree
        )
        cut = len(time) + start > shown and factorisation.name not in PLANTS
        for plot in (self.step, self.impulse, self.energy):
            plot.set_labels(x=f"Time ({'samples' if dt == 1 else 's'})")
            plot.set_view(x=((max(start, -shown) - 1) * dt, shown * dt) if cut else None)
        more = f" Zoom out for all {len(time)} samples." * cut
        self.caption.setText(_time_caption(factorisation, channel, noise) + more)


def _wrong_way(time: Array, step: Array) -> Mark:
    """The area where the step response is on the other side of zero from its end."""
    fine = np.linspace(time[0], time[-1], max(400, len(step)))
    values = np.interp(fine, time, step)
    values[values * step[-1] > 0] = 0.0
    return BandMark(fine, np.zeros_like(fine), values, colour="bad", opacity=0.25)


def _time_caption(factorisation: Factorisation, channel: int, noise: int) -> str:
    both, block, twin = factorisation.comparison, symbol("W", factorisation), twin_symbol(factorisation)
    if not factorisation.has_factors and not factorisation.wide:
        return _no_factor(factorisation)
    own, other = both.block.undershoot[channel, noise], both.twin.undershoot[channel, noise]
    if np.isnan(own):
        text = "This step response ends near zero, so it has no undershoot to measure."
    elif own > 0.005:
        text = f"Undershoot (shaded): {block} goes the wrong way by {100 * own:.0f} % of its final value"
        text += f", {twin} by {100 * other:.0f} %." if other > 0.005 else f"; {twin} does not."
    else:
        text = _no_undershoot(factorisation)
    lag = both.energy_lag[channel]
    when = f"{abs(lag):.2f} samples {'earlier' if lag < 0 else 'later'}"
    text += f" The energy of {block} comes {when} on average."
    return text + f" {block} is run two-sided, so it responds before time 0." * (both.start < 0)


def _no_undershoot(factorisation: Factorisation) -> str:
    """Why there is none to see, in the light of the zeros that the block does have."""
    real = [
        z for z in factorisation.zeros if z.value and not z.value.imag and z.value.real > 1 and not z.is_pole
    ]
    if not real:
        return "No undershoot: only a real zero beyond +1 forces one."
    zero = min(real, key=lambda zero: abs(zero.value or 0))
    place = f"{abs(zero.value or 0):.4g}"
    if zero.like_delay or zero.kind != "outside":
        cause = "only stands in for a delay" if zero.like_delay else "is not confirmed"
        return f"No undershoot to speak of: the fit's zero at +{place} {cause}."
    if zero.shares:
        return (
            f"This entry has no undershoot. The zero at +{place} forces one on a combination of the outputs."
        )
    return f"The zero at +{place} forces an undershoot, but here it is too slight to see."
