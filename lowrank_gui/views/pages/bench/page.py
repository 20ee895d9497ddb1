"""The design bench page."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QButtonGroup, QMenu, QPushButton, QTabBar, QVBoxLayout

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.controllers.montecarlo import MonteCarloController
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.presenters.bench_picture import place_title
from lowrank_gui.views.pages.bench.coefficients import CoefficientForm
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
    def __init__(self, shell: Shell, bench: BenchController) -> None:
        panel = DesignPanel(bench)
        super().__init__("Design bench", "", panel)
        self._shell, self._bench = shell, bench
        self.name = ElidedLabel()
        self.start_from = QPushButton("Start from")
        self.export = QPushButton("Export data…")
        self.study = QPushButton("Monte Carlo")
        self.panel = panel
        self.entries = QTabBar()
        self.tools = {tool: QPushButton(text) for tool, (text, _) in _TOOLS.items()}
        self.share = QPushButton("Share")
        self.editor = RootEditor(bench)
        self.coefficients = CoefficientForm(bench)
        self.outcome = BenchOutcome(bench, shell.fitting, shell.selection)
        self._fill_header()
        self._configure_tools()
        self._lay_out()
        self.follow(bench.changed, shell.selection.truth_changed)

    def refresh(self) -> None:
        bench = self._bench
        bench.update_picture()
        picture = bench.picture
        if picture and (picture.scene.place, picture.scene.block) != (bench.place, bench.block):
            picture = None
        if picture and not self._shell.selection.truth_shown:
            picture = picture.without_truth()
        self.name.setText(bench.design.name + (f" · W has order {picture.order}" if picture else ""))
        self._show_entries()
        self.panel.show_design()
        self.coefficients.show_design()
        self.editor.show_design(picture)
        self.outcome.show_design(picture)

    def showEvent(self, event: QShowEvent) -> None:
        if (
            not event.spontaneous()
            and self._shell.documents.document.dataset is None
            and not self._bench.busy
        ):
            self._bench.load(self._bench.design)
        super().showEvent(event)

    def _fill_header(self) -> None:
        menu = QMenu(self.start_from)
        starts = {example.title: example.design for example in EXAMPLES.values()} | {"A blank design": _BLANK}
        for title, design in starts.items():
            menu.addAction(title, partial(self._bench.load, design))
        self.start_from.setMenu(menu)
        self.export.setToolTip("Save the simulated data as CSV, without the system that made them")
        self.export.clicked.connect(self._export)
        self.study.setToolTip("Identify many data sets from this design")
        self.study.clicked.connect(self._open_study)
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
        middle.addWidget(self.entries)
        middle.addLayout(row(*self.tools.values(), None, self.share))
        middle.addWidget(self.editor, 1)
        middle.addWidget(self.coefficients)
        self.columns.addLayout(middle, 1)
        self.columns.addWidget(self.outcome, 1)

    def _show_entries(self) -> None:
        design = self._bench.design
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
            self.entries.setCurrentIndex(places.index(self._bench.place))

    def _choose_entry(self, index: int) -> None:
        self._bench.show_place(edits.places(self._bench.design)[index])

    def _choose_tool(self) -> None:
        self.editor.tool = next(tool for tool, button in self.tools.items() if button.isChecked())

    def _share(self) -> None:
        if handle := self.editor.handle:
            self._bench.edit(f"Share {handle.kind}", partial(edits.share_root, handle=handle))

    def _export(self) -> None:
        suggested = Path(file_name(self._bench.design.name, ".csv"))
        ask_save_path(self, "Export the simulated data", suggested, "CSV table", self._bench.export_data)

    def _open_study(self) -> None:
        self._shell.find(MonteCarloController).start_design()
        self._shell.go_to("montecarlo")
