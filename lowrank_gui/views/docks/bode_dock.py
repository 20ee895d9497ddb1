"""The live Bode plot, under the block selector."""

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.live_plots import LivePlotController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.block_names import BLOCK_NAMES, SPECTRUM
from lowrank_gui.presenters.curves import DECIBEL_LIMIT
from lowrank_gui.presenters.picture import LivePicture
from lowrank_gui.presenters.root_notes import noted_roots
from lowrank_gui.views.docks.live import LiveDock
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.widgets.block_bar import EntryPicker
from lowrank_gui.views.widgets.text import ElidedLabel


class BodeDock(LiveDock):
    def __init__(
        self,
        plots: LivePlotController,
        fitting: FitController,
        selection: SelectionController,
        options: QMenu,
    ) -> None:
        super().__init__(plots, fitting, selection)
        self.plot = BodePlot(selection=selection)
        self.entries = EntryPicker(selection)
        self.note = ElidedLabel()
        self.options = QToolButton()
        self.options.setMenu(options)
        self.options.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.options.setToolTip("Frequency unit and axis, bands, and what is overlaid")
        self.options.setAccessibleName("Plot options")
        self._subject: object = None
        top, second = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.block_bar, 1)
        top.addWidget(self.options)
        second.addWidget(self.entries)
        second.addWidget(self.note)
        second.addStretch(1)
        self.column.addLayout(top)
        self.column.addLayout(second)
        self.column.addWidget(self.plot, 1)
        selection.axis_changed.connect(self._name_unit)
        selection.root_changed.connect(self._mark_root)
        self._name_unit()

    def draw(self, picture: LivePicture | None, message: str) -> None:
        if picture is None or message:
            self.entries.hide()
            self.note.hide()
            self.plot.set_title("")
            self.plot.draw((), message=message)
            return
        block, entry = picture.request.block, picture.entry
        whole = "Eigenvalues" if block == SPECTRUM else "Singular values"
        self.entries.show_entry(picture.labels, entry, whole)
        self.plot.set_title(_title(picture, whole.lower()))
        self.plot.magnitude.set_labels(y="Power (dB)" if block == SPECTRUM else "Magnitude (dB)")
        self.plot.phase.set_labels(y="Phase (°)" if entry else "Phase of det (°)")
        self.plot.draw(picture.curves, picture.request.leader.model.dt)
        subject = (block, entry, picture.labels)
        if subject != self._subject:
            self._subject = subject
            self.plot.reset_view()
        self._mark_root()
        notes = " ".join(_notes(picture))
        self.note.setText(notes)
        self.note.setVisible(bool(notes))

    def show_state(self, stale: bool) -> None:
        self.plot.set_stale(stale)
        picture = self.plots.picture
        self.plot.magnitude.set_status("bands to follow…" if picture and not picture.complete else "")

    def _name_unit(self) -> None:
        self.options.setText(f"{self.selection.unit} ▾")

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
    output, source = outputs[picture.entry[0]], inputs[picture.entry[1]]
    if block == SPECTRUM:
        return f"{symbol}: {output}" + ("" if picture.entry[0] == picture.entry[1] else f" with {source}")
    return f"{symbol}: {source} → {output}"


def _notes(picture: LivePicture) -> list[str]:
    zero = picture.curves[-1].magnitude.max() <= -0.8 * DECIBEL_LIMIT
    return [*picture.notes, *(["This entry is zero, to round-off."] if zero else [])]
