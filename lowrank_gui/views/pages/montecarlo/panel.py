"""The settings of a study."""

from PySide6.QtWidgets import QCheckBox, QVBoxLayout

from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.designs.design import MAX_SEED
from lowrank_gui.core.simulation.montecarlo.study import Estimator
from lowrank_gui.views.pages.bench.fields import NoiseField, samples_field, show_value, whole_number
from lowrank_gui.views.pages.bench.side_panel import SidePanel
from lowrank_gui.views.widgets.text import plain_caption

MAX_RUNS = 2000
_LONGEST_NAME = 28


class StudyPanel(SidePanel):
    def __init__(self, controller: MonteCarloController) -> None:
        super().__init__()
        self._controller = controller
        self.runs = whole_number(2, MAX_RUNS, "Data sets at each N", step=50)
        self.samples = samples_field()
        self.sweep = QCheckBox("Also N/4, N/2, 2N and 4N")
        self.sweep.setToolTip("Repeat the study at five lengths, to plot the error against N")
        self.noise = NoiseField(self)
        self.seed = whole_number(0, MAX_SEED, "The same seed gives the same results")
        self.find_rank = QCheckBox("Find the rank too")
        self.find_rank.setToolTip("Do not tell the estimators the rank. A wrong rank counts as a failed run.")
        self.estimators: dict[Estimator, QCheckBox] = {}
        self._estimator_list = QVBoxLayout()
        self._lay_out()
        self.runs.valueChanged.connect(lambda value: controller.set_up(runs=value))
        self.seed.valueChanged.connect(lambda value: controller.set_up(seed=value))
        self.find_rank.clicked.connect(lambda checked: controller.set_up(find_rank=checked))
        self.samples.valueChanged.connect(self._set_samples)
        self.sweep.clicked.connect(self._set_samples)
        self.noise.changed.connect(self._set_noise)

    def show_study(self) -> None:
        study = self._controller.study
        show_value(self.runs, study.runs)
        show_value(self.samples, study.design.samples)
        show_value(self.seed, study.seed)
        self.noise.show_value(study.design.snr_db)
        self.sweep.setChecked(len(study.lengths) > 1)
        self.find_rank.setChecked(study.find_rank)
        offered = self._controller.offered()
        if offered != tuple(self.estimators):
            self._offer(offered)
        for estimator, box in self.estimators.items():
            box.setChecked(estimator in study.estimators)

    def _lay_out(self) -> None:
        form = self.form
        self.add_heading("Experiment")
        form.addRow("Runs", self.runs)
        form.addRow("N", self.samples)
        form.addRow(self.sweep)
        form.addRow(self.noise.enabled, self.noise.level)
        form.addRow("Seed", self.seed)
        self.add_heading("Estimators")
        form.addRow(self._estimator_list)
        self.add_heading("Rank")
        form.addRow(self.find_rank)

    def _offer(self, estimators: tuple[Estimator, ...]) -> None:
        for box in self.estimators.values():
            self._estimator_list.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.estimators = {}
        for estimator in estimators:
            name = estimator.name
            box = QCheckBox(plain_caption(name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"))
            keywords = ", ".join(f"{key}={value!r}" for key, value in estimator.settings.keywords().items())
            first = f"ARX at {estimator.arx} for Fᵤ, then " if estimator.arx else ""
            box.setToolTip(f"{first}identify with {keywords or 'its defaults'}")
            box.clicked.connect(self._set_estimators)
            self._estimator_list.addWidget(box)
            self.estimators[estimator] = box
        self.updateGeometry()

    def _set_estimators(self) -> None:
        self._controller.set_up(
            estimators=tuple(each for each, box in self.estimators.items() if box.isChecked())
        )

    def _set_samples(self) -> None:
        self._controller.set_samples(self.samples.value(), self.sweep.isChecked())

    def _set_noise(self) -> None:
        self._controller.set_up(design=self._controller.study.design.replace(snr_db=self.noise.value()))
