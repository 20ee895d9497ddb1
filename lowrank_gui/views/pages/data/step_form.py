"""The form that makes a new preparation step."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPushButton, QSpinBox, QWidget

from lowrank_gui.controllers.data import DataController
from lowrank_gui.core.data.preparation.steps import WHOLE_ROWS, Parameter, PreparationStep
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.tolerances import OUTLIER_DEVIATIONS
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.quantities import typed_dt, typed_number
from lowrank_gui.presenters.step_words import TITLES, is_uneven, step_effect
from lowrank_gui.views.pages.data.parts import keep_narrow
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.text import PlainLabel

_BANDS = ("Low-pass", "High-pass", "Band-pass", "Band-stop")
_MOST_ROWS = 999_999_999
_NEED_STAMPS = ("sort", "merge_duplicates", "even_grid")
_TICKED_ONLY = ("log", "trim_gaps", "drop_empty_rows")
"""Steps for ticked channels only. Other steps apply to all, in case more are ticked later."""


def _spin(least: int, value: int, most: int) -> QSpinBox:
    spin = QSpinBox()
    spin.setRange(least, most)
    spin.setValue(value)
    return spin


def _combo(*items: str) -> QComboBox:
    combo = QComboBox(maxVisibleItems=20)
    combo.addItems(items)
    keep_narrow(combo, 8)
    return combo


class StepForm(QWidget):
    """It says what the step would do to the model before it is added."""

    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data = data
        self._selected: list[int] = []
        self._kinds = [kind for kind in TITLES if kind != "rename"]
        self.kind = _combo(*(TITLES[kind] for kind in self._kinds))
        self.degree, self.lag = _spin(1, 1, 5), _spin(1, 1, 100_000)
        self.samples = _spin(-1_000_000, 1, 1_000_000)
        self.order, self.every = _spin(1, 4, 12), _spin(2, 2, 1000)
        self.band, self.method = _combo(*_BANDS), _combo("Straight lines", "The last value")
        self.factor, self.value = QLineEdit(placeholderText="to unit variance"), QLineEdit("0")
        self.edge, self.upper_edge, self.rate = QLineEdit(), QLineEdit(), QLineEdit()
        self.first, self.last = _spin(0, 0, _MOST_ROWS), _spin(0, 0, _MOST_ROWS)
        self.limit, self.at = _spin(2, round(OUTLIER_DEVIATIONS), 100), _spin(0, 0, _MOST_ROWS)
        self.limit.setSuffix(" deviations")
        self.at.setSpecialValueText("pauses of the clock")
        self.target = _combo("All channels", "Selected")
        self.target.setToolTip("Select channels in the Channels tab to apply a step to those only")
        self.effect = PlainLabel(muted=True)
        self.add = set_role(QPushButton("Add step"), "primary")
        self._fields: list[tuple[str, QWidget, str]] = [
            ("Degree", self.degree, "remove_trend"),
            ("Lag", self.lag, "difference"),
            ("Earlier by", self.samples, "shift"),
            ("Factor", self.factor, "scale"),
            ("Kind", self.band, "filter"),
            ("Edge", self.edge, "filter"),
            ("Upper edge", self.upper_edge, "filter"),
            ("Order", self.order, "filter"),
            ("Factor", self.every, "decimate"),
            ("To", self.rate, "resample"),
            ("With", self.method, "fill_gaps"),
            ("Value", self.value, "mark_missing"),
            ("From sample", self.first, "mark_range"),
            ("To sample", self.last, "mark_range"),
            ("Beyond", self.limit, "mark_outliers"),
            ("At", self.at, "split_runs"),
        ]
        self._lay_out()

    def _lay_out(self) -> None:
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        for label, widget, _ in (("Step", self.kind, ""), *self._fields, ("On", self.target, "")):
            self._form.addRow(label, widget)
            if isinstance(widget, QComboBox):
                widget.currentIndexChanged.connect(self.refresh)
            elif isinstance(widget, QSpinBox):
                widget.valueChanged.connect(self.refresh)
            elif isinstance(widget, QLineEdit):
                widget.textChanged.connect(self.refresh)
                widget.returnPressed.connect(self.add.click)
        self._form.addRow(self.effect)
        self._form.addRow(self.add)
        self.add.clicked.connect(self._add)

    def set_selected(self, channels: list[int]) -> None:
        self._selected = channels
        self.target.setItemText(1, f"{counted(len(channels), 'channel')} selected")
        self.refresh()

    def refresh(self) -> None:
        kind, dataset = self._kinds[self.kind.currentIndex()], self._data.dataset
        if dataset is None:
            return
        for _, widget, owner in self._fields:
            self._form.setRowVisible(
                widget, owner == kind and (widget is not self.upper_edge or self._two_edges)
            )
        self._form.setRowVisible(self.target, kind not in WHOLE_ROWS)
        for edge in (self.edge, self.upper_edge):
            edge.setPlaceholderText(f"0 to {self._nyquist:.4g} {self._unit}")
        self.rate.setPlaceholderText("10 ms or 100 Hz" if dataset.raw.dt_known else "samples apart, as 1.5")
        try:
            step = self._step(kind, dataset)
        except LowRankError as error:
            text, role, ready = str(error), "muted", False
        else:
            text, role, ready = (
                step_effect(step, dataset),
                "undecided" if is_uneven(step, dataset) else "muted",
                True,
            )
        self.effect.setText(text)
        set_role(self.effect, role)
        self.add.setEnabled(ready and self._data.current is not None)

    @property
    def _two_edges(self) -> bool:
        return self.band.currentIndex() >= 2  # band-pass and band-stop

    @property
    def _dt(self) -> float:
        return self._data.overview.recording.dt if self._data.overview else 1.0

    @property
    def _in_hertz(self) -> bool:
        """Daily or monthly data are not given in Hz, where the numbers would be tiny."""
        return bool(self._data.dataset and self._data.dataset.raw.dt_known and self._dt < 60)

    @property
    def _nyquist(self) -> float:
        return 0.5 / self._dt if self._in_hertz else 0.5

    @property
    def _unit(self) -> str:
        return "Hz" if self._in_hertz else "cycles/sample"

    def _step(self, kind: str, dataset: DataSet) -> PreparationStep:
        if kind in _NEED_STAMPS and dataset.raw.times is None:
            raise LowRankError("This step needs time stamps, and the recording has none.")
        channels = None
        if kind not in WHOLE_ROWS and self.target.currentIndex() == 1:
            if not (channels := self._selected):
                raise LowRankError("Select some channels in the Channels tab first.")
        elif kind in _TICKED_ONLY and len(dataset.used) < len(dataset.roles):
            channels = list(dataset.used)
        return PreparationStep.of(kind, channels, **self._parameters(kind))

    def _parameters(self, kind: str) -> dict[str, Parameter]:
        match kind:
            case "remove_trend":
                return {"degree": self.degree.value()}
            case "difference":
                return {"lag": self.lag.value()}
            case "shift":
                return {"samples": self.samples.value()}
            case "scale" if self.factor.text().strip():
                return {"factor": typed_number(self.factor.text(), "The factor")}
            case "filter":
                return {**self._edges(), "order": self.order.value()}
            case "decimate":
                return {"factor": self.every.value()}
            case "resample":
                if not self.rate.text().strip():
                    raise LowRankError("Type the new sample time or rate.")
                return {"ratio": self._dt / typed_dt(self.rate.text())}
            case "fill_gaps":
                return {"method": ("linear", "hold")[self.method.currentIndex()]}
            case "mark_missing":
                return {"value": typed_number(self.value.text(), "The value")}
            case "mark_range":
                if self.last.value() < self.first.value():
                    raise LowRankError("The range must not end before it starts.")
                return {"start": self.first.value(), "stop": self.last.value() + 1}
            case "mark_outliers":
                return {"limit": self.limit.value()}
            case "split_runs":
                if not self.at.value() and self._data.dataset and self._data.dataset.raw.times is None:
                    raise LowRankError("Give the sample at which the new run starts.")
                return {"at": self.at.value() or None}
        return {}

    def _edges(self) -> dict[str, Parameter]:
        texts = [
            field.text().lower().removesuffix("hz")
            for field in (self.edge, self.upper_edge)[: 1 + self._two_edges]
        ]
        edges = sorted({typed_number(text, "An edge") / self._nyquist for text in texts if text.strip()})
        if len(edges) < len(texts) or not 0 < edges[0] <= edges[-1] < 1:
            wanted = "two different edges" if self._two_edges else "an edge"
            raise LowRankError(f"Type {wanted} between 0 and {self._nyquist:.4g} {self._unit}.")
        names = (("high",), ("low",), ("low", "high"), ("high", "low"))[self.band.currentIndex()]
        return dict(zip(names, edges, strict=True))

    def _add(self) -> None:
        if dataset := self._data.dataset:
            self._data.add_step(self._step(self._kinds[self.kind.currentIndex()], dataset))
