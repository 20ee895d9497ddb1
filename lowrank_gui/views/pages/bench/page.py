"""The design bench page."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup, QMenu, QPushButton, QTabBar, QVBoxLayout

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.presenters.bench_picture import place_title
from lowrank_gui.views.pages.bench.coefficients import CoefficientForm
from lowrank_gui.views.pages.bench.knob import KnobSlider
from lowrank_gui.views.pages.bench.outcome import BenchOutcome
from lowrank_gui.views.pages.bench.panel import DesignPanel
from lowrank_gui.views.pages.bench.root_editor import RootEditor, Tool
from lowrank_gui.views.pages.bench.side_panel import PanelPage
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.save_dialog import ask_save_path, file_name
from lowrank_gui.views.widgets.text import ElidedLabel

_BLANK = Design.from_coefficients([[([1], [1])], [([1], [1, -0.5])]], name="New design")
_TOOLS: dict[Tool, tuple[str, str]] = {
    "move": ("Move", "Drag a root. Shift holds it on the unit circle, and Esc puts it back."),
    "zero": ("+ Zero", "Click to add a zero. Off the real axis it comes with its conjugate."),
    "pole": ("+ Pole", "Click to add a pole. Off the real axis it comes with its conjugate."),
    "delete": ("Delete", "Click a root to delete it. The Delete key removes the selected one."),
}


class BenchPage(PanelPage):
    study_requested = Signal()

    def __init__(
        self, controller: BenchController, fitting: FitController, selection: SelectionController
    ) -> None:
        panel = DesignPanel(controller)
        super().__init__("Design bench", "", panel)
        self.controller, self._selection = controller, selection
        self.name = ElidedLabel()
        self.start_from = QPushButton("Start from")
        self.export = QPushButton("Export data…")
        self.study = QPushButton("Monte Carlo")
        self.panel = panel
        self.knob = KnobSlider(controller)
        self.entries = QTabBar()
        self.tools = {tool: QPushButton(text) for tool, (text, _) in _TOOLS.items()}
        self.share = QPushButton("Share")
        self.editor = RootEditor(controller)
        self.coefficients = CoefficientForm(controller)
        self.outcome = BenchOutcome(controller, fitting, selection)
        self._fill_header()
        self._configure_tools()
        self._lay_out()
        self.follow(controller.changed, selection.truth_changed)

    def refresh(self) -> None:
        bench = self.controller
        bench.update_picture()
        picture = bench.picture
        if picture and (picture.scene.place, picture.scene.block) != (bench.place, bench.block):
            picture = None
        if picture and not self._selection.truth_shown:
            picture = picture.without_truth()
        self.name.setText(bench.design.name + (f" · W has order {picture.order}" if picture else ""))
        self._show_entries()
        self.knob.show_design()
        self.panel.show_design()
        self.coefficients.show_design()
        self.editor.show_design(picture)
        self.outcome.show_design(picture)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.controller.load_if_empty()
        super().showEvent(event)

    def _fill_header(self) -> None:
        menu = QMenu(self.start_from)
        starts = {example.title: example.design for example in EXAMPLES.values()} | {"A blank design": _BLANK}
        for title, design in starts.items():
            menu.addAction(title, partial(self.controller.load, design))
        self.start_from.setMenu(menu)
        self.export.setToolTip("Save the simulated data as CSV, without the system that made them")
        self.export.clicked.connect(self._export)
        self.study.setToolTip("Identify many data sets from this design")
        self.study.clicked.connect(self.study_requested)
        self.header.insertWidget(1, self.name)
        self.header.insertSpacing(1, 8)
        for button in (self.start_from, self.export, self.study):
            self.header.addWidget(button)

    def _configure_tools(self) -> None:
        group = QButtonGroup(self)
        for tool, button in self.tools.items():
            button.setCheckable(True)
            button.setChecked(tool == self.editor.tool)
            button.setToolTip(_TOOLS[tool][1])
            group.addButton(button)
        group.buttonClicked.connect(self._choose_tool)
        self.share.setToolTip(
            "Give the selected root to every channel. Try it with a zero outside the circle."
        )
        self.share.setEnabled(False)
        self.share.clicked.connect(self._share)
        self.editor.holding.connect(self.share.setEnabled)
        self.entries.setExpanding(False)
        self.entries.setAccessibleName("Entry being edited")
        self.entries.currentChanged.connect(self._choose_entry)

    def _lay_out(self) -> None:
        middle = QVBoxLayout()
        middle.setSpacing(5)
        middle.addWidget(self.knob)
        middle.addWidget(self.entries)
        middle.addLayout(row(*self.tools.values(), None, self.share))
        middle.addWidget(self.editor, 1)
        middle.addWidget(self.coefficients)
        self.columns.addLayout(middle, 1)
        self.columns.addWidget(self.outcome, 1)

    def _show_entries(self) -> None:
        design = self.controller.design
        places = edits.places(design)
        titles = [place_title(design, place) for place in places]
        with QSignalBlocker(self.entries):
            if titles != [self.entries.tabText(k) for k in range(self.entries.count())]:
                while self.entries.count():
                    self.entries.removeTab(0)
                for place, title in zip(places, titles, strict=True):
                    source = (
                        f"e{place.column + 1}" if place.matrix == "W" else design.input_names[place.column]
                    )
                    tip = f"From {source} to {design.names[place.row]}"
                    self.entries.setTabToolTip(self.entries.addTab(title), tip)
            self.entries.setCurrentIndex(places.index(self.controller.place))

    def _choose_entry(self, index: int) -> None:
        self.controller.show_place(edits.places(self.controller.design)[index])

    def _choose_tool(self) -> None:
        self.editor.tool = next(tool for tool, button in self.tools.items() if button.isChecked())

    def _share(self) -> None:
        if handle := self.editor.handle:
            self.controller.edit(f"Share {handle.kind}", partial(edits.share_root, handle=handle))

    def _export(self) -> None:
        suggested = Path(file_name(self.controller.design.name, ".csv"))
        ask_save_path(self, "Export the simulated data", suggested, "CSV table", self.controller.export_data)
