"""The traces with their scroll bar, and the ranges as numbers."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QScrollBar, QSpinBox, QVBoxLayout, QWidget

from lowrank_gui.controllers.data import DataController
from lowrank_gui.model.dataset import EVERYTHING, Range, rows
from lowrank_gui.views.pages.data.traces import Traces
from lowrank_gui.views.widgets.text import PlainLabel

_HELP = (
    "Drag an edge or a bar to set a range. Drag the traces to pan, use the wheel to zoom, and double-click "
    "to see all. Red dots mark gaps, and dashed lines part the runs."
)


class TracePanel(QWidget):
    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data = data
        self.traces = Traces()
        self.bar = QScrollBar(Qt.Orientation.Vertical)
        self.hold_out = QCheckBox("Validate on")
        self.hold_out.setToolTip("Keep some samples out of the fit, for the Validate step")
        self.limits = [
            [self._spin(f"{part} {end} sample") for end in ("first", "last")]
            for part in ("Estimation", "Validation")
        ]
        self.read_out = PlainLabel(wrap=False, muted=True)
        self.read_out.setMinimumWidth(1)
        self._lay_out()
        self.traces.lanes_changed.connect(self._fit_bar)
        self.traces.scrolled.connect(self.bar.setValue)
        self.traces.read_out.connect(self.read_out.setText)
        self.traces.ranges_dragged.connect(data.set_ranges)
        self.bar.valueChanged.connect(self.traces.scroll_to)
        self.hold_out.clicked.connect(data.hold_out)

    def _spin(self, name: str) -> QSpinBox:
        spin = QSpinBox()
        spin.setAccessibleName(name)
        spin.setToolTip(f"{name}, counted from 0")
        spin.setKeyboardTracking(False)
        spin.valueChanged.connect(self._typed)
        return spin

    def _lay_out(self) -> None:
        plot = QHBoxLayout()
        plot.setSpacing(0)
        plot.addWidget(self.traces, 1)
        plot.addWidget(self.bar)
        estimate = PlainLabel("Estimate on", wrap=False)
        estimate.setToolTip(_HELP)
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for line, (label, (first, last)) in enumerate(
            zip((estimate, self.hold_out), self.limits, strict=True)
        ):
            for place, widget in enumerate((label, first, PlainLabel("to", wrap=False), last)):
                grid.addWidget(widget, line, place)
        grid.addWidget(self.read_out, 0, 4, 2, 1, Qt.AlignmentFlag.AlignRight)
        grid.setColumnStretch(4, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(plot, 1)
        column.addLayout(grid)

    def refresh(self) -> None:
        data, dataset = self._data, self._data.dataset
        empty = "No channel is ticked." if data.overview else "" if data.error else "Preparing…"
        self.traces.show_data(data.overview, dataset, empty)
        self.traces.set_stale(data.current is None)
        if dataset is None:
            return
        samples = data.current.recording.samples if data.current else 0
        self.hold_out.setChecked(dataset.validation is not None)
        for spins, part in zip(self.limits, (dataset.estimation, dataset.validation), strict=True):
            start, stop = rows(part or EVERYTHING, samples)
            for spin, value in zip(spins, (start, stop - 1), strict=True):
                spin.setEnabled(part is not None and samples > 1)
                if samples:
                    with QSignalBlocker(spin):
                        spin.setMaximum(samples - 1)
                        spin.setValue(value)

    def reveal(self, channel: int) -> None:
        if channel in self.traces.channels and channel not in self.traces.shown:
            self.bar.setValue(self.traces.channels.index(channel))

    def _fit_bar(self) -> None:
        hidden = len(self.traces.channels) - self.traces.lanes
        with QSignalBlocker(self.bar):
            self.bar.setRange(0, hidden)
            self.bar.setPageStep(max(1, self.traces.lanes))
            self.bar.setValue(self.traces.first_lane)
        self.bar.setVisible(hidden > 0)

    def _typed(self) -> None:
        if self._data.current is None:
            return
        samples = self._data.current.recording.samples

        def typed(spins: list[QSpinBox]) -> Range:
            first, last = sorted(spin.value() for spin in spins)
            return first / samples, (last + 1) / samples

        validation = typed(self.limits[1]) if self.hold_out.isChecked() else None
        self._data.set_ranges(typed(self.limits[0]), validation, merge="ranges")
