"""The band that the fit works in: two edges to drag on a spectrum, and boxes to type them."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox, QPushButton, QWidget

from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.presenters.curves import frequency_factor
from lowrank_gui.presenters.time_base import band_in_use
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.theme import theme
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel

_GRIP = 14
"""The size of the grip on an edge, in pixels."""


class BandBar(QWidget):
    """``chosen`` gives the new band in Hz, or None for automatic. Inside, frequencies are in rad/sample."""

    chosen = Signal(object)

    def __init__(self, spectrum: Plot) -> None:
        super().__init__()
        self._spectrum, self._dt, self._factor, self._log = spectrum, 1.0, 1.0, False
        self._lowest, self._band = 0.0, (0.0, np.pi)
        self.boxes = [_FrequencyBox(f"{side} edge of the band") for side in ("Lower", "Upper")]
        self.edges = [pg.InfiniteLine(movable=True) for _ in self.boxes]
        self._shades = [pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)) for _ in self.boxes]
        self._unit = PlainLabel(wrap=False)
        self.whole = _button("Whole band", "Work at all frequencies", lambda: self.chosen.emit((0.0, None)))
        self.automatic = _button("Auto", "Let the data choose the band again", lambda: self.chosen.emit(None))
        low, high = self.boxes
        layout = row("Band", low, "to", high, self._unit, None, self.whole, self.automatic)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for box, edge, shade in zip(self.boxes, self.edges, self._shades, strict=True):
            box.valueChanged.connect(self._typed)
            edge.addMarker("<|>", 0.08, _GRIP)
            edge.setCursor(Qt.CursorShape.SizeHorCursor)
            edge.setToolTip("Drag to choose the band that the fit works in")
            edge.sigDragged.connect(self._dragging)
            edge.sigPositionChangeFinished.connect(self._dropped)
            for item in (shade, edge):
                spectrum.box.addItem(item, ignoreBounds=True)
        self._restyle()
        theme().changed.connect(self._restyle)

    def show_state(self, controller: SettingsController, selection: SelectionController) -> None:
        """The band that was set, or else the one that was found."""
        fit, failure, evidence = controller.fit, controller.fitting.failure, controller.evidence
        settings, dt = (
            controller.documents.document.settings,
            failure.dt if failure else fit.result.dt if fit else 1.0,
        )
        self._band = band_in_use(settings, fit.result if fit else None, dt)
        self._dt, self._factor = dt, frequency_factor(selection.unit, dt)
        self._unit.setText(selection.unit)
        self.automatic.setEnabled(settings.band is not None)
        self.whole.setEnabled(self._band != (0.0, np.pi))
        for box in self.boxes:
            box.setEnabled(bool(fit or failure))
        self._show_numbers(self._band)
        self._show_edges(
            float(evidence.omega[0]) if evidence and len(evidence.omega) else None, selection.log_frequency
        )

    def _show_edges(self, lowest: float | None, log: bool) -> None:
        """Put the edges on a spectrum that starts at ``lowest``, if one is drawn."""
        for item in (*self.edges, *self._shades):
            item.setVisible(lowest is not None)
        if lowest is None or any(edge.moving for edge in self.edges):
            return
        self._lowest, self._log = lowest, log
        for edge, omega in zip(self.edges, self._band, strict=True):
            edge.setBounds((self._place(0.0), self._place(np.pi)))
            edge.setValue(self._place(omega))
        self._shade()

    def _place(self, omega: float) -> float:
        shown = max(omega, self._lowest) * self._factor
        return float(np.log10(shown)) if self._log else shown

    def _dragged_band(self) -> tuple[float, float]:
        places = sorted(float(edge.value()) for edge in self.edges)
        low, high = ((10**place if self._log else place) / self._factor for place in places)
        return 0.0 if low <= 1.02 * self._lowest else low, high

    def _shade(self) -> None:
        """Dim what lies outside the edges."""
        low, high = sorted(edge.value() for edge in self.edges)
        self._shades[0].setRegion((self._place(0.0), low))
        self._shades[1].setRegion((high, self._place(np.pi)))

    def _show_numbers(self, band: tuple[float, float]) -> None:
        for box, omega in zip(self.boxes, band, strict=True):
            box.display(omega * self._factor, np.pi * self._factor)

    def _dragging(self) -> None:
        self._shade()
        self._show_numbers(self._dragged_band())

    def _dropped(self) -> None:
        self._choose(*self._dragged_band())

    def _typed(self) -> None:
        self._choose(*sorted(box.value() / self._factor for box in self.boxes))

    def _choose(self, low: float, high: float) -> None:
        lower, upper = (float(f"{omega * frequency_factor('Hz', self._dt):.4g}") for omega in (low, high))
        self.chosen.emit((lower, None if high > 0.995 * np.pi else upper))

    def _restyle(self) -> None:
        dimmed = theme().colour("muted")
        dimmed.setAlphaF(0.16)
        for edge, shade in zip(self.edges, self._shades, strict=True):
            edge.setPen(pg.mkPen(theme().colour("muted"), width=1.5))
            edge.setHoverPen(pg.mkPen(theme().colour("text"), width=3))
            shade.setBrush(dimmed)


class _FrequencyBox(QDoubleSpinBox):
    """Shows four digits at any scale, reports a number once it is complete, and is silent when set."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(f"{name}. It can be dragged on the spectrum too.")
        self.setKeyboardTracking(False)
        self.setDecimals(15)
        self.setStepType(QAbstractSpinBox.StepType.AdaptiveDecimalStepType)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0.0000000") + 32)

    def textFromValue(self, value: float) -> str:
        return f"{value:.4g}"

    def valueFromText(self, text: str) -> float:
        return self.value() if (typed := _number(text)) is None else typed

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        state = QValidator.State.Intermediate if _number(text) is None else QValidator.State.Acceptable
        return state, text, position

    def display(self, value: float, most: float) -> None:
        shown, most = float(f"{value:.4g}"), float(f"{most:.4g}")
        if not np.allclose((shown, most), (self.value(), self.maximum()), rtol=1e-6, atol=0.0):
            self.blockSignals(True)
            self.setMaximum(most)
            self.setValue(shown)
            self.blockSignals(False)


def _number(text: str) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if np.isfinite(value) else None


def _button(text: str, tip: str, action: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    button.setToolTip(tip)
    button.clicked.connect(action)
    return button
