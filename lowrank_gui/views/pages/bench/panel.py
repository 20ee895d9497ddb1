"""The size of the system, a random draw, and the experiment."""

from typing import Any, get_args

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QPushButton

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.design import MAX_CHANNELS, MAX_RANDOM_ORDER, MAX_SEED
from lowrank_gui.core.simulation.excitation import Excitation
from lowrank_gui.views.pages.bench.fields import NoiseField, samples_field, show_value, whole_number
from lowrank_gui.views.pages.bench.side_panel import SidePanel

_MAX_INPUTS = 4


class DesignPanel(SidePanel):
    def __init__(self, bench: BenchController) -> None:
        super().__init__()
        self._bench = bench
        self.m = whole_number(1, MAX_CHANNELS, "The rank: channels in y1, and white noises in e")
        self.p = whole_number(0, MAX_CHANNELS - 1, "Channels in y2, which follow exactly from y1")
        self.inputs = whole_number(0, _MAX_INPUTS, "Measured inputs u, which act through Fᵤ")
        self.linked = QCheckBox("Move shared roots together")
        self.order = whole_number(0, MAX_RANDOM_ORDER, "States of the random W")
        self.random = QPushButton("Draw a random system")
        self.samples = samples_field()
        self.noise = NoiseField(self)
        self.excitation = QComboBox()
        self.variance = QDoubleSpinBox()
        self.seed = whole_number(0, MAX_SEED, "The same seed gives the same data")
        self._configure()
        self._lay_out()
        self._connect()

    def show_design(self) -> None:
        design = self._bench.design
        inputs = len(design.input_names)
        show_value(self.m, design.rank)
        show_value(self.p, len(design.W) - design.rank)
        show_value(self.inputs, inputs)
        show_value(self.samples, design.samples)
        show_value(self.variance, design.input_variance)
        show_value(self.seed, design.seed)
        self.noise.show_value(design.snr_db)
        self.excitation.setCurrentText(design.excitation)
        for field in (self.excitation, self.variance):
            if field.isHidden() == bool(inputs):
                self.form.setRowVisible(field, bool(inputs))

    def _configure(self) -> None:
        self.order.setValue(3)
        self.linked.setChecked(self._bench.linked)
        self.linked.setToolTip("A root that several entries have moves, or is deleted, in all of them")
        self.random.setToolTip("A stable, minimum-phase W with this m, p and order. Click again for another.")
        self.excitation.addItems(get_args(Excitation))
        self.excitation.setToolTip("White noise, a random sign, or low-pass noise")
        self.variance.setRange(0.01, 1000)
        self.variance.setSingleStep(0.5)
        self.variance.setKeyboardTracking(False)

    def _lay_out(self) -> None:
        form = self.form
        self.add_heading("System")
        form.addRow("m, in y1", self.m)
        form.addRow("p, in y2", self.p)
        form.addRow("Inputs", self.inputs)
        form.addRow(self.linked)
        self.add_heading("Random system")
        form.addRow("Order", self.order)
        form.addRow(self.random)
        self.add_heading("Experiment")
        form.addRow("N", self.samples)
        form.addRow(self.noise.enabled, self.noise.level)
        form.addRow("Input", self.excitation)
        form.addRow("Its variance", self.variance)
        form.addRow("Seed", self.seed)

    def _connect(self) -> None:
        for box in (self.m, self.p, self.inputs):
            box.valueChanged.connect(self._resize)
        self.linked.toggled.connect(self._link)
        self.random.clicked.connect(self._draw)
        self.samples.valueChanged.connect(lambda value: self._set("Change N", samples=value))
        self.seed.valueChanged.connect(lambda value: self._set("Change the seed", seed=value))
        self.noise.changed.connect(lambda: self._set("Change the noise", snr_db=self.noise.value()))
        self.excitation.textActivated.connect(lambda text: self._set("Change the input", excitation=text))
        self.variance.valueChanged.connect(lambda value: self._set("Change the input", input_variance=value))

    def _resize(self) -> None:
        sizes = self.m.value(), self.p.value(), self.inputs.value()
        self._bench.edit("Change the size", lambda design: edits.resize(design, *sizes))

    def _link(self, linked: bool) -> None:
        self._bench.linked = linked

    def _draw(self) -> None:
        self._bench.draw_random(self.order.value())

    def _set(self, label: str, **changes: Any) -> None:
        self._bench.edit(label, lambda design: design.replace(**changes), merge=label)
