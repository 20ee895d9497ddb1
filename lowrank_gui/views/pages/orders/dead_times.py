"""The dead time of each channel and input, with a box to set one."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QPushButton, QWidget

from lowrank_gui.presenters.time_base import DeadTimeRow, dead_time_summary
from lowrank_gui.views.pages.step import NumberBox
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.text import ElidedLabel

_NAME_WIDTH = 12


class DeadTimeBar(QWidget):
    """``chosen`` gives a setting's name and a dead time for each of its signals."""

    chosen = Signal(str, object)
    released = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._rows: tuple[DeadTimeRow, ...] = ()
        self._longest, self._picked = 0, False
        self.signal = QComboBox()
        self.signal.setAccessibleName("Dead time of")
        self.signal.setToolTip("A channel is late after the earliest one. An input acts after its dead time.")
        self.signal.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.signal.setMinimumContentsLength(_NAME_WIDTH)
        self.samples = NumberBox("Dead time in samples", "A dead time that is set costs no states")
        self.samples.setSuffix(" samples")
        self.summary = ElidedLabel()
        self.automatic = QPushButton("Auto")
        self.automatic.setToolTip("Let the data choose the dead times again")
        layout = row(heading("Dead time"), self.signal, self.samples)
        layout.addWidget(self.summary, 1)
        layout.addWidget(self.automatic)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.signal.activated.connect(self._pick)
        self.samples.valueChanged.connect(self._set)
        self.automatic.clicked.connect(self.released)

    def show_rows(self, rows: tuple[DeadTimeRow, ...], longest: int, dt: float, fixed: bool) -> None:
        """``longest`` bounds what can be typed. Until the user picks a signal, the latest one is shown."""
        if [one.label for one in rows] != [one.label for one in self._rows]:
            self.signal.clear()
            self.signal.addItems([one.label for one in rows])
            self._picked = False
        self._rows, self._longest = rows, longest
        if rows and not self._picked:
            self.signal.setCurrentIndex(max(range(len(rows)), key=lambda k: rows[k].samples))
        for control in (self.signal, self.samples):
            control.setEnabled(bool(rows))
        self.automatic.setEnabled(fixed)
        self.summary.setText(dead_time_summary(rows, dt))
        self._show_samples()

    def _show_samples(self) -> None:
        self.samples.display(
            self._rows[self.signal.currentIndex()].samples if self._rows else 0, 0, self._longest
        )

    def _pick(self) -> None:
        self._picked = True
        self._show_samples()

    def _set(self, samples: int) -> None:
        self._picked, edited = True, self._rows[self.signal.currentIndex()]
        alike = [one for one in self._rows if one.setting == edited.setting]
        self.chosen.emit(edited.setting, tuple(samples if one is edited else one.samples for one in alike))
