"""The slider of a design that was made from a physical setting, such as a valve's."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider, QWidget

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.core.simulation.designs.examples import KNOBS
from lowrank_gui.views.widgets.page import heading, row
from lowrank_gui.views.widgets.text import PlainLabel


class KnobSlider(QWidget):
    """It follows the bench, and hides for a design with no knob."""

    def __init__(self, bench: BenchController) -> None:
        super().__init__()
        self._bench = bench
        self._step = 1.0
        self.title = heading("")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.value = PlainLabel(wrap=False)
        self.setLayout(line := row(self.title, self.slider, self.value))
        line.setContentsMargins(0, 0, 0, 0)
        self.slider.valueChanged.connect(self._turn)
        self.slider.sliderPressed.connect(bench.start_turning)
        self.slider.sliderReleased.connect(bench.end_drag)
        self.hide()

    def show_design(self) -> None:
        setting = self._bench.design.knob
        knob = KNOBS.get(setting.name) if setting else None
        self.setVisible(knob is not None)
        if setting and knob:
            value = setting.value
            self._step = knob.step
            self.title.setText(knob.title)
            self.value.setText(knob.reading.format(value))
            self.setToolTip(knob.meaning)
            self.slider.setAccessibleName(knob.title)
            with QSignalBlocker(self.slider):
                self.slider.setRange(round(knob.low / knob.step), round(knob.high / knob.step))
                self.slider.setValue(round(value / knob.step))

    def _turn(self, position: int) -> None:
        self._bench.turn_knob(round(position * self._step, 10))
