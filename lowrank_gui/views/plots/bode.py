"""Magnitude over phase, from precomputed curves."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QWidget

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import BodeCurve, FrequencyUnit, Limits, frequency_factor
from lowrank_gui.views.plots.cursor import Cursor
from lowrank_gui.views.plots.marks import BandMark, Guide, Line, Mark, as_columns
from lowrank_gui.views.plots.plot import Plot, Range
from lowrank_gui.views.plots.scales import number_text

_WIDEST_DECIBELS = 120.0


class BodePlot(QWidget):
    """Two plots, ``magnitude`` and ``phase``, on one frequency axis, with a cursor that reads both.

    Given a ``selection``, it follows that controller's frequency unit, axis type and selected root.
    """

    is_figure = True

    def __init__(
        self,
        title: str = "",
        selection: SelectionController | None = None,
        side_by_side: bool = False,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.magnitude = Plot(title, y_label="Magnitude (dB)")
        self.phase = Plot(y_label="Phase (°)")
        self.curves: tuple[BodeCurve, ...] = ()
        self.unit: FrequencyUnit = "rad/sample"
        self.log_frequency = True
        self.cursor_omega: float | None = None
        self._dt = 1.0
        self._message = ""
        self._marked: float | None = None
        self._ranges: tuple[Range | None, Range | None] = (None, None)
        self._selection = selection
        self._side_by_side = side_by_side
        self._cursors = Cursor(self.magnitude), Cursor(self.phase)
        self._assemble()
        self.set_title(title)
        if selection:
            selection.axis_changed.connect(self._follow_selection)
            self._follow_selection()
        self._redraw()

    def _assemble(self) -> None:
        direction = QBoxLayout.Direction
        layout = QBoxLayout(direction.LeftToRight if self._side_by_side else direction.TopToBottom, self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.phase.y_axis.angles = True
        self.phase.legend_shown = self._side_by_side
        for plot in (self.magnitude, self.phase):
            layout.addWidget(plot, 1)
            plot.y_axis.least_digits = 5
            plot.hovered.connect(self._hover)
            plot.left.connect(self._leave)
            plot.box.sigRangeChangedManually.connect(self._share_frequencies)

    def draw(self, curves: Iterable[BodeCurve], dt: float = 1.0, message: str = "") -> None:
        """Replace the curves, later ones on top. The phase plot hides if none of them has a phase."""
        self.curves, self._message = tuple(curves), message
        if dt != self._dt:
            self._dt = dt
            self.reset_view()
        self._redraw()

    def set_title(self, title: str) -> None:
        self.magnitude.set_title(title)
        self.setAccessibleName(f"Bode plot {title}".strip())

    def set_axis(self, unit: FrequencyUnit, log_frequency: bool) -> None:
        self.unit, self.log_frequency = unit, log_frequency
        self._redraw()
        self.reset_view()

    def set_ranges(self, magnitude: Range | None = None, phase: Range | None = None) -> None:
        """Hold the vertical ranges still, in dB and degrees. None follows the curves."""
        self._ranges = (magnitude, phase)
        self._redraw()

    def mark_frequency(self, omega: float | None) -> None:
        """Draw a line at a frequency in rad/sample, such as the selected root's."""
        if omega != self._marked:
            self._marked = omega
            self._redraw()

    def set_stale(self, stale: bool) -> None:
        self.magnitude.set_stale(stale)
        self.phase.set_stale(stale)

    def reset_view(self) -> None:
        self.magnitude.reset_view()
        self.phase.reset_view()

    def _follow_selection(self) -> None:
        if self._selection:
            self.set_axis(self._selection.unit, self._selection.log_frequency)

    def _frequencies(self, curve: BodeCurve) -> Array:
        """A curve with another sample time is put where its frequencies are in this plot's."""
        return curve.omega * (self._dt / (curve.dt or self._dt) * frequency_factor(self.unit, self._dt))

    def _redraw(self) -> None:
        with_phase = [curve for curve in self.curves if curve.phase is not None]
        phase_shown = bool(with_phase)
        self.phase.setHidden(not phase_shown)
        label = f"Frequency ({self.unit})"
        own_axis = self._side_by_side or not phase_shown
        self.magnitude.x_axis.show_values(own_axis)
        self.magnitude.set_labels(x=label if own_axis else "")
        self.phase.set_labels(x=label)
        self.magnitude.x_name = label
        magnitudes = [(curve, curve.magnitude, curve.magnitude_band) for curve in self.curves]
        phases = [(curve, np.asarray(curve.phase), curve.phase_band) for curve in with_phase]
        self._fill(
            self.magnitude, magnitudes, self._ranges[0] or _magnitude_range(self.curves), self._message
        )
        self._fill(self.phase, phases, self._ranges[1] or _rounded_range([p for _, p, _ in phases], 15), "")
        self._show_cursor()

    def _fill(
        self, plot: Plot, parts: list[tuple[BodeCurve, Array, Limits | None]], y: Range, message: str
    ) -> None:
        marks: list[Mark] = [
            BandMark(self._frequencies(curve), *band, name=curve.name, colour=curve.colour)
            for curve, _, band in parts
            if band is not None
        ]
        if self._marked is not None and parts:
            marks.append(Guide(x=self._marked * frequency_factor(self.unit, self._dt), colour="accent"))
        marks += [
            Line(self._frequencies(c), values, name=c.name, colour=c.colour, width=c.width, style=c.style)
            for c, values, _ in parts
        ]
        plot.set_log(x=self.log_frequency)
        plot.draw(marks, message)
        plot.set_view(self._frequency_range(), y)

    def _frequency_range(self) -> Range:
        values = np.concatenate([np.zeros(0), *(self._frequencies(curve) for curve in self.curves)])
        values = values[values > 0]
        if len(values) < 2:
            values = np.array([0.01, np.pi]) * frequency_factor(self.unit, self._dt)
        return float(values.min()) if self.log_frequency else 0.0, float(values.max())

    def _share_frequencies(self) -> None:
        source = self.sender()
        for plot in (self.magnitude, self.phase):
            if plot.box is not source:
                plot.box.setXRange(*source.viewRange()[0], padding=0)  # type: ignore[attr-defined]
            plot.hold_view()
        self._show_cursor()

    def _hover(self, x: float) -> None:
        self.cursor_omega = x / frequency_factor(self.unit, self._dt)
        self._show_cursor()

    def _leave(self) -> None:
        self.cursor_omega = None
        self._show_cursor()

    def _show_cursor(self) -> None:
        if self.cursor_omega is None or not self.curves:
            for cursor in self._cursors:
                cursor.hide()
            return
        x = self.cursor_omega * frequency_factor(self.unit, self._dt)
        for cursor, part, unit in zip(self._cursors, ("magnitude", "phase"), (" dB", "°"), strict=True):
            rows = [
                (curve.colour, f"{_reading(x, self._frequencies(curve), values)}{unit}  {curve.name}")
                for curve in reversed(self.curves)
                if (values := getattr(curve, part)) is not None and curve.name
            ]
            cursor.show_at(x, [("muted", f"{number_text(x)} {self.unit}"), *rows])

    def readout(self) -> list[str]:
        """The lines that the cursor shows, magnitude first."""
        return [text for cursor in self._cursors if cursor.isVisible() for _, text in cursor.rows]


def _reading(x: float, frequencies: Array, values: Array) -> str:
    lines = as_columns(values).T
    read = [np.interp(x, frequencies, line, left=np.nan, right=np.nan) for line in lines[:3]]
    texts = [f"{value:.1f}".replace("-", "−") if np.isfinite(value) else "–" for value in read]
    return ", ".join(texts) + (", …" if len(lines) > 3 else "")


def _rounded_range(parts: list[Array], step: float, depth: float = np.inf) -> Range:
    """A range in whole steps, which stays still while a curve moves a little."""
    values = np.concatenate([np.zeros(0), *(np.ravel(part) for part in parts)])
    values = values[np.isfinite(values)]
    if not len(values):
        return -step, step
    low, high = values.min(), values.max()
    if high - low > depth / 2:
        # A root on the unit circle makes a spike of any height, which must not flatten the rest.
        usual_low, usual_high = np.percentile(values, (2, 98))
        low, high = max(low, usual_low - depth / 2), min(high, usual_high + depth / 2)
    margin = 0.04 * (high - low) + step / 10
    return float(np.floor((low - margin) / step) * step), float(np.ceil((high + margin) / step) * step)


def _magnitude_range(curves: tuple[BodeCurve, ...]) -> Range:
    return _rounded_range([curve.magnitude for curve in curves], 5, _WIDEST_DECIBELS)
