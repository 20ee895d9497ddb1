"""The Validate step: the board's models on held-out data."""

from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QSizePolicy,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.controllers.validation import ValidationController
from lowrank_gui.core.wording.fit_kinds import KINDS, Kind
from lowrank_gui.presenters.trials import ESTIMATION, HELD_OUT, HELD_RUNS, ValidationTrial
from lowrank_gui.views.pages.validate.panels import ResidualPanel, SpectraPanel
from lowrank_gui.views.pages.validate.tables import channel_rows, comparison_rows, fit_rows, listed_channels
from lowrank_gui.views.pages.validate.traces import OutputPlot
from lowrank_gui.views.plots.plot import Plot
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page, row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel, native_keys, plain_tip

_ORDER: tuple[Kind, ...] = ("rebuilt", "simulated", "predicted")
"""The harder tests come first, and so are the default."""

_NO_STRETCH = 10_000  # a stretched column of names would be cut short where the table should scroll
_TABLE_SHARE = 0.22
_TWO_SIDED = " H is unstable or not causal, so it is applied two-sided: later values of y1 are used too."
_COMPARING = (
    "Fits are in percent, 100 (1 − ‖error‖ / ‖y − mean‖); the upper table averages them over the channels. "
    "Compare “y2 from y1” only at the same y1. “White” counts the channels whose one-step error is white. "
    "Keep a model (Ctrl+K) and change a setting to add a row."
)


class ValidatePage(Page):
    def __init__(
        self,
        controller: ValidationController,
        documents: DocumentController,
        fitting: FitController,
        selection: SelectionController,
    ) -> None:
        super().__init__("Validate")
        self.controller = controller
        self.sources = Choices("Validation data", "The data that the models are tried on")
        self.models = Choices("Model", "The model whose errors are shown", 200)
        self.channels = Choices("Channel", "The channel that is plotted", 200)
        self.kinds = QButtonGroup(self)
        self.whole = QCheckBox("All samples")
        self.outputs, self.meaning = OutputPlot(), PlainLabel(muted=True)
        self.fits, self.comparison = DataTable("fit per channel"), DataTable("model comparison", _NO_STRETCH)
        self.by_channel = DataTable("model comparison by channel", _NO_STRETCH)
        self.residuals, self.spectra = ResidualPanel(), SpectraPanel(selection)
        self.tabs = QTabWidget()
        self._content = QWidget()
        self._fitting = fitting
        self._kind: Kind | None = None
        self._channel = ""
        self._listed: object = None
        self._assemble()
        self.sources.chosen.connect(self.controller.choose_source)
        self.models.chosen.connect(self.controller.choose_model)
        self.channels.chosen.connect(self._choose_channel)
        self.kinds.idClicked.connect(self._choose_kind)
        self.fits.clicked.connect(self._click_channel)
        self.fits.activated.connect(self._click_channel)
        self.comparison.clicked.connect(self._click_model)
        self.comparison.activated.connect(self._click_model)
        self.follow(self.controller.changed, documents.changed, self.tabs.currentChanged, self.whole.toggled)
        self.follow(fitting.changed, fitting.models_changed)
        self.follow(selection.truth_changed, selection.axis_changed)

    def _assemble(self) -> None:
        for index, kind in enumerate(_ORDER):
            button = QToolButton()
            button.setText(KINDS[kind].short)
            button.setToolTip(plain_tip(KINDS[kind].meaning))
            button.setCheckable(True)
            self.kinds.addButton(button, index)
        outputs, comparing = QWidget(), QWidget()
        column = QVBoxLayout(outputs)
        column.setContentsMargins(0, 6, 0, 0)
        column.addLayout(row(*self.kinds.buttons(), None, self.whole))
        column.addWidget(self.meaning)
        column.addWidget(self.outputs, 1)
        column.addWidget(self.fits)
        column = QVBoxLayout(comparing)
        column.setContentsMargins(0, 6, 0, 0)
        column.addWidget(self.comparison, 2)
        column.addWidget(self.by_channel, 3)
        column.addWidget(PlainLabel(native_keys(_COMPARING), muted=True))
        self.tabs.addTab(outputs, "Fit")
        self.tabs.addTab(self.residuals, "Residuals")
        self.tabs.addTab(self.spectra, "Spectra")
        self.tabs.addTab(comparing, "Compare models")
        column = QVBoxLayout(self._content)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(row("Model", self.models, "Channel", self.channels, None))
        column.addWidget(self.tabs, 1)
        self.header.addLayout(row("on", self.sources))
        self.body.addWidget(self._content, 1000)
        self.body.addStretch(1)
        # Tabs would otherwise ask for their plots' preferred heights, and the page would scroll.
        parts: list[QWidget] = [*self.tabs.findChildren(Plot), self.comparison, self.by_channel]
        for part in parts:
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def refresh(self) -> None:
        controller = self.controller
        controller.update()
        trial, source = controller.trial, controller.source
        self.sources.offer([(one.key, one.title) for one in controller.sources], source and source.key)
        self.messages.set_messages(self._notices(trial))
        self._content.setVisible(trial is not None)
        if trial is None:
            return
        self.models.offer([(one.entry.key, one.entry.name) for one in controller.trials], trial.entry.key)
        self._list(trial)
        self.channels.setEnabled(trial.validation is not None)
        self.tabs.currentWidget().setEnabled(not controller.stale)
        if trial.validation is None:
            self.channels.offer([], None)
        else:
            self._plot(trial)
        for index in range(self.tabs.count() - 1):
            if self.tabs.isTabEnabled(index) != (trial.validation is not None):
                self.tabs.setTabEnabled(index, trial.validation is not None)
        for plot in self.findChildren(Plot):
            plot.set_stale(controller.stale)

    def _list(self, trial: ValidationTrial) -> None:
        trials = self.controller.trials
        if (trials, trial) == self._listed:
            return
        self._listed = trials, trial
        tips = [one.problem or " ".join((one.entry.name, *one.caveats)) for one in trials]
        self.comparison.set_table(*comparison_rows(trials), tips)
        self.by_channel.set_table(*channel_rows(trials))
        self.comparison.selectRow(trials.index(trial))
        if trial.validation is not None:
            self.fits.set_table(*fit_rows(trial))
            self._size_table()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_table()

    def _size_table(self) -> None:
        """The window's height sets the share, as the page's own grows with the table."""
        line = self.fits.verticalHeader().defaultSectionSize()
        self.fits.fit_height(max(3, int(_TABLE_SHARE * self.window().height() / line)))

    def _plot(self, trial: ValidationTrial) -> None:
        assert trial.validation is not None
        model, fits = trial.entry.model, trial.validation.fit
        usual = (model.y2 or model.y1)[0]
        channel = model.names.index(self._channel) if self._channel in model.names else usual
        self.channels.offer([(name, name) for name in model.names], model.names[channel])
        offered = [kind for kind in _ORDER if kind in fits and np.isfinite(fits[kind][channel])] or [
            _ORDER[-1]
        ]
        kind = self._kind if self._kind in offered else offered[0]
        for button, its_kind in zip(self.kinds.buttons(), _ORDER, strict=True):
            button.setVisible(its_kind in fits)
            button.setChecked(its_kind == kind)
        panel = self.tabs.currentWidget()
        if isinstance(panel, ResidualPanel | SpectraPanel):
            panel.show_channel(trial, channel)
            return
        others = [one for one in self.controller.trials if one is not trial and one.entry.shown]
        self.outputs.show_outputs(trial, others, kind, channel, self.whole.isChecked())
        two_sided = kind == "rebuilt" and trial.validation.two_sided
        self.meaning.setText(KINDS[kind].meaning + _TWO_SIDED * two_sided)
        self.fits.selectRow(listed_channels(trial).index(channel))

    def _notices(self, trial: ValidationTrial | None) -> list[Message]:
        controller, error = self.controller, self._fitting.error
        if controller.problem:
            return [Message(controller.problem, "warning", "Try again", controller.retry)]
        failed = [Message(f"There is no current model to validate. {error}", "error")] if error else []
        if trial is None:
            return failed or [Message("The validation appears here as soon as the model is ready.")]
        if trial.problem:
            return [
                *failed,
                Message(f"“{trial.entry.name}” cannot be tried on these data. {trial.problem}", "error"),
            ]
        shifts = [Message(text) for text in (trial.validation.notes if trial.validation else ())]
        return [
            *failed,
            *self._in_sample(trial),
            *shifts,
            *(Message(text, "warning") for text in trial.caveats),
        ]

    def _in_sample(self, trial: ValidationTrial) -> list[Message]:
        if trial.standing == "held out" or self.controller.stale:
            return []
        text = f"These figures are {trial.standing}: the model was fitted to these data, so they flatter it."
        if trial.source.key != ESTIMATION:
            return [Message(text, "warning")]
        if trial.source.dataset.holds_out_runs:
            use = partial(self.controller.choose_source, HELD_RUNS)
            return [Message(text, "warning", "Use the held-out runs", use)]
        if trial.source.dataset.validation is None and trial.last_run:
            hold = partial(self.controller.hold_out_run, trial.last_run)
            return [Message(text, "warning", "Hold out the last run", hold)]
        if trial.source.dataset.validation is None:
            return [Message(text, "warning", "Hold out the second half", self.controller.hold_out)]
        return [
            Message(
                text, "warning", "Use the held-out range", partial(self.controller.choose_source, HELD_OUT)
            )
        ]

    def _choose_kind(self, index: int) -> None:
        """Only y2 is rebuilt, so choosing that kind deselects a channel of y1."""
        self._kind, trial = _ORDER[index], self.controller.trial
        if trial and self._kind == "rebuilt":
            second = [trial.entry.model.names[k] for k in trial.entry.model.y2]
            self._channel = self._channel if self._channel in second else ""
        self.refresh()

    def _choose_channel(self, name: str) -> None:
        self._channel = name
        self.refresh()

    def _click_channel(self, index: QModelIndex) -> None:
        if trial := self.controller.trial:
            self._choose_channel(trial.entry.model.names[listed_channels(trial)[index.row()]])

    def _click_model(self, index: QModelIndex) -> None:
        self.controller.choose_model(self.controller.trials[index.row()].entry.key)
