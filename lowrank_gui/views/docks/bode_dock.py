"""The live response of a block, in frequency or in time, under the block selector."""

import re

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QMenu, QToolButton, QWidget

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.wording.response import time_unit
from lowrank_gui.presenters.block_names import BLOCK_NAMES, SPECTRUM
from lowrank_gui.presenters.curves import DECIBEL_LIMIT, ResponseView, frequency_factor
from lowrank_gui.presenters.names import shortened
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.presenters.root_notes import noted_roots
from lowrank_gui.views.docks.live import LiveDock
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.plots.heat_rows import HeatRowsPlot
from lowrank_gui.views.plots.time_grid import TimeGrid
from lowrank_gui.views.widgets.block_bar import EntryPicker
from lowrank_gui.views.widgets.text import ElidedLabel, PlainLabel

_AFTER_NUMBER = re.compile(r"(?<=[\d±]) ")
_VIEWS: dict[ResponseView, str] = {
    "bode": "Gain and phase against frequency",
    "step": "The response to a unit step, with its gain and times",
    "impulse": "The response to one sample of height 1",
}

_TITLE_LETTERS = 24


class BodeDock(LiveDock):
    """One of ``plot``, ``times`` and ``heat`` is in sight."""

    def __init__(
        self,
        plots: LivePlotController,
        fitting: FitController,
        selection: SelectionController,
        options: QMenu,
    ) -> None:
        super().__init__(plots, fitting, selection)
        self.plot = BodePlot(selection=selection)
        self.times, self.heat = TimeGrid(), HeatRowsPlot()
        self.views = QButtonGroup(self)
        self.figures = PlainLabel()
        self.figures.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.entries = EntryPicker(selection)
        self.note = ElidedLabel()
        self.options = QToolButton()
        self.options.setMenu(options)
        self.options.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.options.setToolTip("Frequency unit and axis, bands, and what is overlaid")
        self.options.setAccessibleName("Plot options")
        self._subject: object = None
        self._picture: LivePicture | None = None
        top, second = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.block_bar, 1)
        top.addWidget(self.options)
        for index, (view, tip) in enumerate(_VIEWS.items()):
            button = QToolButton()
            button.setText(view.title())
            button.setToolTip(tip)
            button.setCheckable(True)
            self.views.addButton(button, index)
            second.addWidget(button)
        second.setSpacing(2)
        second.addSpacing(6)
        second.addWidget(self.entries)
        second.addStretch(1)
        self.column.addLayout(top)
        self.column.addLayout(second)
        for figure in (self.plot, self.times, self.heat):
            self.column.addWidget(figure, 1)
        for part in (self.figures, self.note):
            self.column.addWidget(part)
        self._show_only(self.plot)
        self.views.idClicked.connect(self._choose_view)
        self.times.entry_clicked.connect(selection.set_entry)
        self.heat.entry_clicked.connect(selection.set_entry)
        selection.view_changed.connect(self._show_view)
        self._show_view()
        selection.axis_changed.connect(self._name_unit)
        selection.root_changed.connect(self._mark_root)
        self._name_unit()

    def draw(self, picture: LivePicture | None, message: str) -> None:
        self._picture = picture = None if message else picture
        if picture is None:
            self._show_only(self.plot)
            for part in (self.entries, self.note, self.figures):
                part.hide()
            self.plot.set_title("")
            self.plot.draw((), message=message)
            return
        request, entry = picture.request, picture.entry
        whole = "Eigenvalues" if request.block == SPECTRUM else "Singular values"
        self.entries.show_entry(picture.labels, entry, whole if picture.curves else "All entries")
        self._show_only(self.heat if picture.heat else self.times if picture.panels else self.plot)
        self._draw_bode(picture, whole)
        self._draw_times(picture)
        self._draw_heat()
        subject = (request.block, entry, picture.labels, request.response)
        if subject != self._subject:
            self._subject = subject
            for figure in (self.plot, self.times, self.heat):
                figure.reset_view()
        self._mark_root()
        notes = " ".join(_notes(picture))
        self.note.setText(notes)
        self.note.setVisible(bool(notes))

    def _draw_bode(self, picture: LivePicture, whole: str) -> None:
        power = picture.request.block == SPECTRUM
        self.plot.set_title(_title(picture, whole.lower()))
        self.plot.magnitude.set_labels(y="Power (dB)" if power else "Magnitude (dB)")
        self.plot.phase.set_labels(y="Phase (°)" if picture.entry else "Phase of det (°)")
        self.plot.draw(picture.curves, picture.request.leader.model.dt)

    def _draw_times(self, picture: LivePicture) -> None:
        request, model = picture.request, picture.request.leader.model
        labels = model.labels("W") if request.block == SPECTRUM and picture.panels else picture.labels
        record = getattr(model, "samples", np.inf) * model.dt
        self.times.draw(picture.panels, labels, _time_title(picture), request.timed, record)
        text = picture.panels[0].text if len(picture.panels) == 1 else ""
        self.figures.setText(_AFTER_NUMBER.sub("\N{NO-BREAK SPACE}", text))
        self.figures.setVisible(bool(text))

    def _draw_heat(self) -> None:
        picture, selection = self._picture, self.selection
        if picture is None or picture.heat is None:
            self.heat.draw_rows(None)
        elif picture.heat.matrix:
            self.heat.set_title(_title(picture, "constant gains"))
            self.heat.draw_rows(picture.heat, "Input")
        elif picture.request.response == "bode":
            factor = frequency_factor(selection.unit, picture.request.leader.model.dt)
            self.heat.set_title(_title(picture, "gain of each output"))
            self.heat.draw_rows(
                picture.heat, f"Frequency ({selection.unit})", factor, selection.log_frequency
            )
        else:
            name, size = time_unit(picture.heat.x[-1], picture.request.timed)
            self.heat.set_title(_time_title(picture))
            self.heat.draw_rows(picture.heat, f"Time ({name})", 1 / size)

    def show_state(self, stale: bool) -> None:
        for figure in (self.plot, self.times, self.heat):
            figure.set_stale(stale)
        self.figures.setEnabled(not stale)
        picture = self.plots.picture
        for plot in (self.plot.magnitude, *self.times.plots[:1]):
            plot.set_status("bands to follow…" if picture and not picture.complete else "")

    def _show_only(self, shown: QWidget) -> None:
        for figure in (self.plot, self.times, self.heat):
            if figure is not shown:
                figure.hide()
        shown.show()

    def _choose_view(self, index: int) -> None:
        self.selection.set_response(list(_VIEWS)[index])

    def _show_view(self) -> None:
        self.views.button(list(_VIEWS).index(self.selection.response)).setChecked(True)

    def _name_unit(self) -> None:
        self.options.setText(f"{self.selection.unit} ▾")
        self._draw_heat()

    def _mark_root(self) -> None:
        """A complex root acts at the frequency of its angle."""
        root, picture = self.selection.root, self.plots.picture
        sets = picture.roots if picture and root and root.value.imag else ()
        here = root and any(found.matches(root.value) for one in sets for found in noted_roots(one))
        self.plot.mark_frequency(abs(float(np.angle(root.value))) if root and here else None)


def _title(picture: LivePicture, whole: str) -> str:
    block, (outputs, inputs) = picture.request.block, picture.labels
    symbol = BLOCK_NAMES[block].symbol
    if picture.entry is None:
        return f"{symbol}: {whole}"
    names = shortened((*outputs, *inputs), _TITLE_LETTERS)
    output, source = names[picture.entry[0]], names[len(outputs) + picture.entry[1]]
    if block == SPECTRUM:
        return f"{symbol}: {output}" + ("" if picture.entry[0] == picture.entry[1] else f" with {source}")
    return f"{symbol}: {source} → {output}"


def _time_title(picture: LivePicture) -> str:
    block = "W" if picture.request.block == SPECTRUM else picture.request.block
    return f"{picture.request.response.title()} response of {BLOCK_NAMES[block].symbol}"


def _notes(picture: LivePicture) -> list[str]:
    if picture.heat:
        return [f"Click a row to plot it. {picture.heat.key}", *picture.notes]
    if len(picture.panels) > 1:
        return [f"{_time_title(picture)}. Click a plot to read its figures.", *picture.notes]
    if not picture.curves:
        return list(picture.notes)
    zero = picture.curves[-1].magnitude.max() <= -0.8 * DECIBEL_LIMIT
    return [*picture.notes, *(["This entry is zero, to round-off."] if zero else [])]
