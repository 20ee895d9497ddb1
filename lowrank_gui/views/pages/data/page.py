"""The Data step."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton, QSplitter, QTabWidget, QVBoxLayout, QWidget

from lowrank_gui.controllers.data import DataController
from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.importing import ImportController
from lowrank_gui.core.data.timing import duration
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.quantities import typed_dt
from lowrank_gui.presenters.remedies import Advice, advice
from lowrank_gui.views.pages.data.advice import AdviceList
from lowrank_gui.views.pages.data.channels import ChannelList
from lowrank_gui.views.pages.data.dt_doubt import SampleTimeDoubt
from lowrank_gui.views.pages.data.parts import Column, close_button, keep_narrow, named
from lowrank_gui.views.pages.data.previews import MOST_ROWS, ValueTable
from lowrank_gui.views.pages.data.runs import RunPanel
from lowrank_gui.views.pages.data.steps import StepPanel
from lowrank_gui.views.pages.data.trace_panel import TracePanel
from lowrank_gui.views.pages.data.treatments import TreatmentPanel
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.page import Page, row
from lowrank_gui.views.widgets.text import ElidedLabel, PlainLabel, plain_tip


class DataPage(Page):
    def __init__(
        self,
        controller: DataController,
        importer: ImportController,
        documents: DocumentController,
        fitting: FitController,
    ) -> None:
        super().__init__("Data")
        self.controller, self._importer = controller, importer
        self._documents, self._fitting = documents, fitting
        self._dt_fault: list[Advice] = []
        self._dt_shown: tuple[object, ...] = ()
        self._build_header()
        self._build_body()
        self.follow(self.controller.changed, importer.opened)
        fitting.changed.connect(self._show_advice)

    def _build_header(self) -> None:
        self.datasets = named(QComboBox(), "Data set")
        keep_narrow(self.datasets, 16)
        self.datasets.activated.connect(self.controller.select)
        self.close_button = close_button("Close this data set")
        self.close_button.clicked.connect(self._importer.close)
        self.dt = QLineEdit(placeholderText="not known")
        self.dt.setToolTip("A time or a rate: 0.01, 10 ms, 1 month, 500 Hz")
        self.dt.setMaximumWidth(self.fontMetrics().horizontalAdvance("0" * 15))
        self.dt.editingFinished.connect(self._set_dt)
        self.header.insertSpacing(1, 8)
        self.header.insertWidget(2, self.datasets, 2)
        self.header.insertWidget(3, self.close_button)
        self.header.addLayout(row("Sample time", self.dt))

    def _build_body(self) -> None:
        self.summary = ElidedLabel()
        self.revise = set_role(QPushButton("Import options…"), "link")
        self.revise.setToolTip("See and change how the file was read")
        self.revise.clicked.connect(self._importer.revise)
        self.advice = AdviceList(self.controller.apply_remedy)
        self.channels, self.steps, self.plot = (
            ChannelList(self.controller),
            StepPanel(self.controller),
            TracePanel(self.controller),
        )
        self.runs = RunPanel(self.controller)
        self.values, self.notes, about = ValueTable(), PlainLabel(), Column()
        self.notes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes.setMinimumWidth(60)
        about.items.addWidget(self.notes)
        about.items.addStretch(1)
        self.tools, self.views = QTabWidget(), QTabWidget()
        self.tools.addTab(self.channels, "Channels")
        self.tools.addTab(self.steps, "Prepare")
        self.tools.addTab(self.runs, "Runs")
        self.views.addTab(self.plot, "Traces")
        self.views.addTab(self.values, "Values")
        self.views.addTab(about, "How it was read")
        self.treatments = TreatmentPanel(self.controller)
        self.views.setTabVisible(self.views.addTab(self.treatments, "Stationarity"), False)
        # Advice comes and goes with each tick, so above the channels it would move them under the pointer.
        beside = QWidget()
        column = QVBoxLayout(beside)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.advice)
        column.addWidget(self.views, 1)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.tools)
        splitter.addWidget(beside)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([self.fontMetrics().horizontalAdvance("0" * 32), 400])
        self.body.setSpacing(4)
        self.doubt = SampleTimeDoubt(self.controller.set_dt)
        self.body.addWidget(self.doubt)
        self.body.addLayout(row(self.summary, None, self.revise))
        self.body.addWidget(splitter, 1)
        self.channels.pointed.connect(self.plot.reveal)
        self.channels.selection_changed.connect(self._pass_selection)
        self.views.currentChanged.connect(self._show_values)

    def refresh(self) -> None:
        document, dataset = self._documents.document, self.controller.dataset
        self.setEnabled(dataset is not None)
        names = [each.name for each in document.datasets]
        with QSignalBlocker(self.datasets):
            if names != [self.datasets.itemText(k) for k in range(self.datasets.count())]:
                self.datasets.clear()
                self.datasets.addItems(names)
            self.datasets.setCurrentIndex(document.current)
        for part in (self.channels, self.steps, self.runs, self.plot):
            part.refresh()
        self._pass_selection()
        self._show_values()
        self._show_treatments()
        self.doubt.present(dataset.raw if dataset else None)
        if dataset is None:
            self.summary.setText("Open or drop a file, or paste a table.")
        else:
            self._describe(dataset)
        self._show_advice()

    def _show_advice(self) -> None:
        """Redraw the advice, which is the only part of this page that depends on the fit."""
        dataset = self.controller.dataset
        found = advice(dataset, self.controller.current, self._found(dataset)) if dataset else []
        found = [item for item in found if item.text != self.doubt.label.text()]
        self.advice.set_advice([*self._dt_fault, *found] if dataset else [])

    def _found(self, dataset: DataSet) -> list[Finding | LowRankError]:
        """The fit's messages. An older fit's findings are left out, as their channel indexes may differ."""
        fitting = self._fitting
        if self.controller.error:
            return [self.controller.error]
        same = (
            fitting.fit is not None
            and replace(fitting.fit.dataset, estimation=dataset.estimation, validation=dataset.validation)
            == dataset
        )
        return [item for item in fitting.messages("data") if same or isinstance(item, LowRankError)]

    def _describe(self, dataset: DataSet) -> None:
        raw, overview = dataset.raw, self.controller.current
        recording = overview.recording if overview else raw
        parts = [counted(recording.samples, "sample"), counted(len(dataset.outputs), "output")]
        if (runs := len(recording.starts)) > 1:
            parts[0] += f" in {runs:,} runs"
        self.tools.setTabText(2, f"Runs ({runs:,})" if runs > 1 else "Runs")
        if dataset.inputs:
            parts.append(counted(len(dataset.inputs), "input"))
        if unused := len(dataset.roles) - len(dataset.used):
            parts.append(f"{unused} unticked")
        if recording.dt != raw.dt:
            parts.append(f"{duration(recording.dt)} apart once prepared")
        self.summary.setText(", ".join(parts))
        given = [
            f"{option} = {value!r}, as you set it." for option, value in dataset.options.keywords().items()
        ]
        self.notes.setText("\n".join([*raw.notes, *given]) or "These data were not read from a file.")
        self.datasets.setToolTip(plain_tip(dataset.source or dataset.name))
        self.revise.setVisible(self._importer.source_of(dataset) is not None)
        self.tools.setTabText(1, f"Prepare ({len(dataset.steps)})" if dataset.steps else "Prepare")
        if self._dt_shown != (shown := (dataset.key, raw.dt, raw.dt_known)):
            self._dt_shown, self._dt_fault = shown, []
            self.dt.setText(duration(raw.dt) if raw.dt_known else "")
        set_role(self.dt, "bad" if self._dt_fault else "")

    def _show_treatments(self) -> None:
        """The tab comes to the front when it appears, since the step's choices should not go unseen."""
        self.treatments.refresh()
        tab, wanted = self.views.indexOf(self.treatments), bool(self.treatments.treatments)
        if wanted != self.views.isTabVisible(tab):
            if wanted or self.views.currentIndex() == tab:
                self.views.setCurrentIndex(tab if wanted else 0)
            self.views.setTabVisible(tab, wanted)

    def _show_values(self) -> None:
        overview = self.controller.current
        recording = overview.recording if overview else None
        long = recording is not None and recording.samples > MOST_ROWS
        self.views.setTabText(1, f"First {MOST_ROWS:,} rows" if long else "Values")
        self.values.show_recording(recording if self.views.currentWidget() is self.values else None)

    def _pass_selection(self) -> None:
        self.steps.form.set_selected(self.channels.selected)

    def _set_dt(self) -> None:
        """The field shows a rounded value, so only one that was typed counts."""
        if not self.dt.isModified():
            return
        self.dt.setModified(False)
        try:
            if self.dt.text().strip():
                self.controller.set_dt(typed_dt(self.dt.text()))
        except LowRankError as error:
            self._dt_fault = [Advice(str(error), "error")]
        else:
            self._dt_shown = ()
        self.refresh()
