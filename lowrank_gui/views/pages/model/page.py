"""The page: a block's formula or matrices above its roots, coefficients and the sensor noise."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QGraphicsOpacityEffect,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.controllers.sheets import SheetController
from lowrank_gui.core.wording.polynomials import digits_needed
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.presenters.block_names import BLOCK_NAMES, SPECTRUM
from lowrank_gui.presenters.entry_map import EntryMap
from lowrank_gui.presenters.meaning import Meaning
from lowrank_gui.presenters.sheet import Sheet
from lowrank_gui.views.formula.view import FormulaView
from lowrank_gui.views.pages.model import tables
from lowrank_gui.views.theme import set_role, theme
from lowrank_gui.views.widgets.block_bar import BlockBar, EntryPicker
from lowrank_gui.views.widgets.lazy import scrolling
from lowrank_gui.views.widgets.messages import Message
from lowrank_gui.views.widgets.page import Page, row
from lowrank_gui.views.widgets.table import DataTable
from lowrank_gui.views.widgets.text import PlainLabel

FORMS = ("Polynomial", "Factored", "State space", "Continuous", "Map")
_MAP = FORMS.index("Map")
_LARGEST_TYPESET = 14
_UNDECIDED_NOTE = (
    "Undecided: a model with a root on the circle fits about as well. "
    "The ± is a linear approximation, and is left out where it would hide that."
)
_FIGURES_NOTE = "The reduced form is gain · exp(−θs) / (τs + 1). Click a row to plot its step response."
_NO_COLUMN = 10_000  # a stretched column would be cut short where the table should scroll


class ModelPage(Page):
    def __init__(
        self, controller: SheetController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__("Model")
        self.controller = controller
        self.models = QComboBox()
        self.block_bar, self.entries = BlockBar(selection), EntryPicker(selection)
        self.meaning, self.caption = PlainLabel(), PlainLabel(muted=True)
        self.forms = QButtonGroup(self)
        self.formula, self.matrices = FormulaView(), DataTable("matrices", stretch=_NO_COLUMN)
        self.roots = DataTable("poles and zeros", stretch=_NO_COLUMN)
        self.coefficients, self.noise = DataTable("coefficients"), DataTable("sensor noise")
        self.figures = DataTable("step figures", stretch=_NO_COLUMN)
        self.map = DataTable("map of the entries", stretch=_NO_COLUMN)
        self.figure_note = PlainLabel(muted=True)
        self.noise_note = PlainLabel(muted=True)
        self.equations, self.root_note = PlainLabel(bold=True), PlainLabel(_UNDECIDED_NOTE, muted=True)
        self.tabs = QTabWidget()
        self._written = QStackedWidget()
        self._content = QSplitter(Qt.Orientation.Vertical)
        self._dimming = QGraphicsOpacityEffect(self._content, opacity=0.35)
        self._fitting, self._selection = fitting, selection
        self._drawn: Sheet | None = None
        self._resumed = False
        self._chosen_form: int | None = None
        self._mapped: EntryMap | None = None
        self._assemble()
        self.models.activated.connect(self._choose_model)
        self.forms.idClicked.connect(self._choose_form)
        self.map.clicked.connect(self._choose_entry)
        self.roots.selectionModel().currentRowChanged.connect(self._select_root)
        self.figures.clicked.connect(self._plot_step)
        controller.equivalents.changed.connect(self._write)
        controller.figures.changed.connect(self._fill_table)
        self.tabs.currentChanged.connect(self._fill_table)
        selection.axis_changed.connect(self._fill_table)
        theme().changed.connect(self._fill_table)
        selection.root_changed.connect(self._show_selected_root)
        self.follow(fitting.changed, fitting.models_changed, selection.block_changed)
        self.follow(controller.changed, selection.entry_changed, selection.truth_changed)

    def _assemble(self) -> None:
        self.models.setAccessibleName("Model shown")
        self.models.setToolTip("Which model of the board is written out")
        self.models.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.models.setMaximumWidth(300)
        self.header.addWidget(self.models)
        for index, form in enumerate(FORMS):
            button = QToolButton()
            button.setText(form)
            button.setCheckable(True)
            button.setChecked(not index)
            self.forms.addButton(button, index)
        self._written.addWidget(set_role(scrolling(self.formula), "sheet"))
        self._written.addWidget(self.matrices)
        self._written.addWidget(set_role(scrolling(self.equations), "sheet"))
        self._written.addWidget(self.map)
        self.map.setAlternatingRowColors(False)
        self.map.setSelectionBehavior(DataTable.SelectionBehavior.SelectItems)
        self.equations.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.equations.setMargin(12)
        self.equations.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.root_note.hide()
        for table in (self.roots, self.coefficients, self.noise, self.matrices, self.figures, self.map):
            set_role(table, "figures")
        self.tabs.addTab(_stacked(self.roots, self.root_note), "Poles and zeros")
        self.tabs.addTab(self.coefficients, "Coefficients")
        self.tabs.addTab(_stacked(self.noise, self.noise_note), "Sensor noise")
        self.tabs.addTab(_stacked(self.figures, self.figure_note), "Step figures")
        self._content.addWidget(_stacked(self._written, self.caption))
        self._content.addWidget(self.tabs)
        self._content.setChildrenCollapsible(False)
        self._content.setSizes([1000, 900])
        self._content.setGraphicsEffect(self._dimming)
        self.body.addWidget(self.block_bar)
        self.body.addWidget(self.meaning)
        self.body.addLayout(row(*self.forms.buttons(), None, self.entries))
        self.body.addWidget(self._content, 1)

    @property
    def form(self) -> str:
        return FORMS[self.forms.checkedId()]

    def refresh(self) -> None:
        self.controller.update()
        self._show()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.controller.stop()
            self._resumed = True
            self._notice()

    def _choose_model(self) -> None:
        self.controller.choose(self.models.currentData())

    def _show(self) -> None:
        sheet, chosen = self.controller.sheet, self.controller.chosen
        self._list_models()
        self.block_bar.offer_blocks_of(chosen.model if chosen else None)
        self._dimming.setEnabled(self.controller.stale)
        findings = self._fitting.messages("model") if chosen is None or chosen.kind == "current" else []
        self.messages.set_messages(
            [*findings, *([Message(sheet.message)] if sheet and sheet.message else [])]
        )
        self.meaning.setText(self._meaning(sheet))
        if sheet is self._drawn and not self._resumed:
            return
        self._drawn, self._resumed = sheet, False
        self._write()
        self._fill_table()

    def _fill_table(self) -> None:
        """Only the table in sight: at order 60 each takes a frame or two to measure."""
        sheet, tab = self._drawn, self.tabs.currentIndex()
        self.controller.figures.follow(sheet if tab == 3 and self.isVisible() else None)
        if sheet is None:
            for table in (self.roots, self.coefficients, self.noise, self.figures):
                table.set_table([], [])
        elif tab == 0:
            tips = [root.describe() for root in tables.listed_roots(sheet)]
            formats = ("", "", ".4g", ".4g", ".5g", ".2g", ".4g", ".3g")
            self.roots.set_table(*tables.root_rows(sheet, self._selection.unit), formats, [*tips, ""])
            self._show_selected_root()
        elif tab == 1:
            digits = max(
                [6, *(digits_needed(side) for one in sheet.transfers for side in (one.num, one.den))]
            )
            self.coefficients.set_table(*tables.coefficient_rows(sheet), ("", "", "", f".{digits}g", ".2g"))
        elif tab == 3:
            self._fill_figures()
        else:
            self.noise.set_table(*tables.noise_rows(sheet), ("", ".3g", ".2g", ".3g", ".1f"))
        self.root_note.setVisible(bool(sheet and any(root.state == "doubtful" for root in sheet.roots)))
        self.noise_note.setText(_noise_note(sheet) if sheet else "")

    def _fill_figures(self) -> None:
        found = self.controller.figures.result
        table = found.figures if found else None
        formats = ("", ".4g", ".2g", "", *[".3g"] * 3, ".1f", ".1f", ".3g", ".3g", ".1f", "")
        self.figures.set_table(table.header if table else [], table.rows if table else [], formats)
        self.figure_note.setText(" ".join([*found.notes, _FIGURES_NOTE]) if found else "Figures to follow…")

    def _plot_step(self, index: QModelIndex) -> None:
        if found := self.controller.figures.result:
            self._selection.set_response("step")
            self._selection.set_entry(found.entries[index.row()])

    def _list_models(self) -> None:
        models, chosen = self.controller.entries, self.controller.chosen
        wanted = [(one.name, one.key) for one in models]
        if wanted != [(self.models.itemText(k), self.models.itemData(k)) for k in range(self.models.count())]:
            self.models.clear()
            for name, key in wanted:
                self.models.addItem(name, key)
        self.models.setCurrentIndex(self.models.findData(chosen.key) if chosen else -1)
        self.models.setVisible(any(one.kind != "current" for one in models))

    def _meaning(self, sheet: Sheet | None) -> str:
        if sheet is None:
            return "Fitting…" if self._fitting.state == "fitting" else "There is no model to show yet."
        parts = [BLOCK_NAMES[sheet.block].meaning]
        if self._selection.block == SPECTRUM:
            parts = [BLOCK_NAMES[SPECTRUM].meaning, "Its factor W is written out here."]
        if sheet.system is not None:
            outputs, inputs = sheet.system.shape
            parts.append(f"It is {outputs} × {inputs}, of order {sheet.system.order}.")
        return " ".join([*parts, f"{sheet.verdict}." if sheet.verdict else ""]).strip()

    def _choose_form(self, index: int) -> None:
        self._chosen_form = index
        self._write()

    def _choose_entry(self, index: QModelIndex) -> None:
        if self._drawn:
            column = index.column() - (self.map.model().columnCount() - len(self._drawn.labels[1]))
            self._selection.set_entry((index.row(), column) if column >= 0 else None)

    def _offer_forms(self) -> None:
        """A model of many channels opens on the map, unless a few equations say it all."""
        sheet, chosen = self._drawn, self._chosen_form
        mapped = bool(sheet and sheet.overview)
        if chosen is None:
            chosen = _MAP if sheet and not (sheet.equations and sheet.model.rank > len(sheet.model.y2)) else 0
        self.forms.button(_MAP).setVisible(mapped)
        self.forms.button(chosen if mapped or chosen != _MAP else 0).setChecked(True)

    def _draw_map(self, sheet: Sheet, overview: EntryMap) -> None:
        if (
            overview is not self._mapped
        ):  # a click on an entry brings a new sheet, and must not scroll the map
            self._mapped = overview
            header, rows, shades = tables.map_rows(sheet, overview)
            self.map.set_table(
                header, rows, [".1f" if overview.shares else ".2g"] * len(header), shades=shades
            )

    def _write(self) -> None:
        self._offer_forms()
        sheet = self._drawn
        system = sheet.system if sheet else None
        shape, equivalents = _shape(sheet, self.form), self.controller.equivalents
        equivalents.follow(sheet if self.form == "Continuous" else None)
        self._written.setCurrentIndex({"states": 1, "constants": 1, "equations": 2, "map": 3}.get(shape, 0))
        whole = "First entry" if shape == "first entry" else "Whole block"
        self.entries.show_entry(sheet.labels if sheet else ((), ()), sheet.entry if sheet else None, whole)
        if sheet is None or system is None:
            self.formula.clear()
        elif shape == "map" and sheet.overview:
            self._draw_map(sheet, sheet.overview)
        elif shape == "equations":
            self.equations.setText("\n".join(sheet.equations))
        elif shape in ("states", "constants"):
            header, rows = tables.matrix_rows(system, sheet.labels)
            formats = [f".{sheet.digits}g"] * len(header)
            self.matrices.set_table(
                [sheet.block if sheet.constant else header[0], *header[1:]], rows, formats
            )
        elif self.form == "Continuous":
            self.formula.show_continuous(equivalents.result.forms if equivalents.result else ())
        elif self.form == "State space":
            self.formula.show_matrices({name: getattr(system, name) for name in "ABCD"}, sheet.digits)
        else:
            self.formula.show_transfers(sheet.transfers, factored=self.form == "Factored")
        self.formula.setAccessibleName(f"Formula of {written(sheet.block)}" if sheet else "Formula")
        self.caption.setText(_caption(sheet, self.form, equivalents.result) if sheet else "")

    def _select_root(self, index: QModelIndex) -> None:
        roots = tables.listed_roots(self._drawn) if self._drawn else []
        if self._drawn and 0 <= index.row() < len(roots):
            root = roots[index.row()]
            self._selection.set_root(SelectedRoot.of(self._drawn.block, root))

    def _show_selected_root(self) -> None:
        selected = self._selection.root
        roots = tables.listed_roots(self._drawn) if self._drawn else []
        marks = self.roots.selectionModel()
        marks.clearSelection()
        for position, root in enumerate(roots):
            if selected and root.matches(selected.value):
                index = self.roots.model().index(position, 0)
                marks.select(index, marks.SelectionFlag.Select | marks.SelectionFlag.Rows)
                self.roots.scrollTo(index)
                break


def _stacked(main: QWidget, note: QWidget) -> QWidget:
    both = QWidget()
    column = QVBoxLayout(both)
    column.setContentsMargins(0, 0, 0, 0)
    column.addWidget(main, 1)
    column.addWidget(note)
    return both


def _shape(sheet: Sheet | None, form: str) -> str:
    """How a block is written: as equations, as a table of constants or states, or as a formula."""
    if sheet is None or sheet.system is None:
        return "formula"
    if form == "Map":
        return "map"
    if sheet.constant and sheet.entry is None:
        if sheet.equations and form != "State space":
            return "equations"
        if sheet.equations or sheet.system.shape != (1, 1):
            return "constants"
    if form == "State space":
        return "states" if sheet.system.order + max(sheet.system.shape) > _LARGEST_TYPESET else "formula"
    return "first entry" if sheet.in_part else "formula"


def _caption(sheet: Sheet, form: str, equivalents: Meaning | None) -> str:
    system, (outputs, inputs) = sheet.system, sheet.labels
    if system is None:
        return ""
    shape = _shape(sheet, form)
    if shape == "map" and sheet.overview:
        return f"{sheet.overview.caption} Click an entry to plot it, or a heading to sort."
    if shape == "equations":
        return f"H is constant, and these hold {sheet.scope}. State space shows its matrix."
    if shape == "constants":
        return "The block is a constant matrix, with a row for each output and a column for each input."
    if form == "State space":
        lead = f"z^{system.advance} times " if system.advance else ""
        return f"The block is {lead}D + C (zI − A)⁻¹ B. The state coordinates are arbitrary."
    parts = []
    if sheet.in_part:
        parts.append(f"This is the entry from {inputs[0]} to {outputs[0]}; choose any other above.")
    elif sheet.entry is None:
        parts.append(f"Rows: {', '.join(outputs)}. Columns: {', '.join(inputs)}.")
    if form == "Continuous":
        parts += [*equivalents.notes] if equivalents else ["The equivalent is to follow…"]
        if equivalents and equivalents.forms:
            unit = "rad/s" if sheet.timed else "rad/sample"
            parts.append(f"Its samples under a held input are the block's. s is in {unit}.")
    elif form == "Polynomial" and any(transfer.roots for transfer in sheet.transfers):
        parts.append("It is shown factored, because rounded coefficients would not give the block back.")
    elif form == "Factored":
        parts.append("Factors with roots outside the unit circle are coloured.")
    elif not sheet.complete:
        parts.append("Standard errors to follow…")
    elif any(transfer.num_error is not None for transfer in sheet.transfers):
        parts.append("Under each coefficient is its standard error.")
    elif sheet.model.exact and sheet.block == "H":
        parts.append("The relation is exact, so these coefficients have no error but round-off.")
    return " ".join(parts)


def _noise_note(sheet: Sheet) -> str:
    if sheet.model.noise.any():
        return "White noise on each channel beside the low-rank part W e, in the channel's own unit."
    if not sheet.model.y2:
        return "At full rank, sensor noise cannot be told apart from the process."
    if sheet.model.exact:
        return "The relation is exact: there is no sensor noise."
    return "This estimate does not model sensor noise. The refined one does."
