"""The number fields that the design bench and the Monte Carlo page have in common."""

from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from lowrank_gui.core.simulation.designs.design import MAX_SAMPLES, MIN_SAMPLES, SNR_RANGE


def whole_number(least: int, most: int, tip: str, step: int = 1) -> QSpinBox:
    """A spin box that reports a typed number when it is complete."""
    box = QSpinBox()
    box.setRange(least, most)
    box.setSingleStep(step)
    box.setKeyboardTracking(False)
    box.setToolTip(tip)
    return box


def samples_field() -> QSpinBox:
    return whole_number(MIN_SAMPLES, MAX_SAMPLES, "Samples in a data set", step=100)


def show_value(box: QSpinBox | QDoubleSpinBox, value: Any) -> None:
    """Set a value without a signal. An unchanged one is left alone, as the user may be typing over it."""
    if box.value() != value:
        with QSignalBlocker(box):
            box.setValue(value)


class NoiseField(QObject):
    """A tick box and a signal-to-noise ratio, for one row of a form. The value is None for exact data."""

    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.enabled = QCheckBox("Noise")
        self.enabled.setToolTip("Add white sensor noise to every output, which makes the relation inexact")
        self.enabled.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self.level = QDoubleSpinBox()
        self.level.setRange(*SNR_RANGE)
        self.level.setDecimals(0)
        self.level.setSingleStep(5)
        self.level.setSuffix(" dB")
        self.level.setValue(20)
        self.level.setKeyboardTracking(False)
        self.level.setEnabled(False)
        self.level.setAccessibleName("Signal-to-noise ratio")
        self.level.setToolTip("Signal-to-noise ratio of each channel: lower is noisier")
        self.enabled.toggled.connect(self.level.setEnabled)
        self.enabled.clicked.connect(self.changed)
        self.level.valueChanged.connect(self.changed)

    def value(self) -> float | None:
        return self.level.value() if self.enabled.isChecked() else None

    def show_value(self, snr_db: float | None) -> None:
        self.enabled.setChecked(snr_db is not None)
        if snr_db is not None:
            show_value(self.level, snr_db)
