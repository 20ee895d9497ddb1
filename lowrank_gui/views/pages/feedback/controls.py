"""The explorer's presets and the sliders that shape S."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QPushButton, QSlider, QWidget

from lowrank_gui.controllers.feedback import EXAMPLE, LoopController
from lowrank_gui.model.loop_choice import Start
from lowrank_gui.views.pages.bench.fields import show_value
from lowrank_gui.views.pages.bench.side_panel import SidePanel
from lowrank_gui.views.widgets.choices import Choices
from lowrank_gui.views.widgets.page import row
from lowrank_gui.views.widgets.text import PlainLabel, plain_tip

_STEPS = 100
_PRESETS: dict[Start, tuple[str, str]] = {
    "canonical": ("Canonical", "F = z⁻¹F₊, the best predictor of y1 from the past of y2"),
    "zero": ("S = 0", "No feedback if H is stable; otherwise the least that stabilises it"),
    "1": ("F₁", "Example 1 with F = −0.4 / (z + 0.5)"),
    "2": ("F₂", "Example 1 with F = 0.4 / (z + 0.5)"),
    "3": ("F₃", "Example 1 with the F that makes K = 1"),
}


class NumberSlider(QWidget):
    """A slider from −``limit`` to ``limit``, with its value beside it to read or to type over."""

    moved = Signal(float)

    def __init__(self, name: str, limit: float, tip: str) -> None:
        super().__init__()
        self.slider, self.box = QSlider(Qt.Orientation.Horizontal), QDoubleSpinBox()
        self.slider.setRange(-round(limit * _STEPS), round(limit * _STEPS))
        self.slider.setMinimumWidth(90)
        self.box.setRange(-limit, limit)
        self.box.setSingleStep(0.05)
        self.box.setKeyboardTracking(False)
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        for part in (self.slider, self.box):
            part.setAccessibleName(name)
            part.setToolTip(tip)
            line.addWidget(part)
        self.slider.valueChanged.connect(self._slide)
        self.box.valueChanged.connect(self.moved)

    def show_value(self, value: float) -> None:
        show_value(self.box, value)
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(value * _STEPS))

    def _slide(self, steps: int) -> None:
        self.moved.emit(steps / _STEPS)


class LoopControls(SidePanel):
    def __init__(self, loop: LoopController) -> None:
        super().__init__()
        self._loop = loop
        self.systems = Choices("System", "The model whose feedback pairs are explored")
        self.presets = {start: QPushButton() for start in _PRESETS}
        self.sliders = {
            "gain": NumberSlider("Gain", 2.0, "g, between channels scaled to unit variance"),
            "pole": NumberSlider("Pole", 0.95, "a: inside the unit circle, so that S is stable"),
            "zero": NumberSlider("Zero", 2.0, "c: anywhere"),
        }
        self.rows = Choices("Row of S", "The channel of y1 that this entry of S drives", 180)
        self.columns = Choices("Column of S", "The channel of y2 that this entry of S reads", 180)
        self._assemble()
        self.systems.chosen.connect(loop.choose_system)
        for name, slider in self.sliders.items():
            slider.moved.connect(partial(_adjust, loop, name))
        for choices in (self.rows, self.columns):
            choices.chosen.connect(self._choose_entry)

    def _assemble(self) -> None:
        for start, (text, tip) in _PRESETS.items():
            button = self.presets[start]
            button.setText(text)
            button.setToolTip(plain_tip(tip))
            button.setCheckable(True)
            button.setMinimumWidth(40)
            button.clicked.connect(partial(_choose, self._loop, start))
        buttons = list(self.presets.values())
        self.form.setContentsMargins(0, 8, 10, 0)
        self.form.addRow("System", self.systems)
        self.form.addRow("Start from", row(*buttons[:2]))
        self.form.addRow("Example 1", row(*buttons[2:]))
        self.add_heading("Add to S")
        self.form.addRow(PlainLabel("g z⁻¹ (1 − c z⁻¹) / (1 − a z⁻¹)", wrap=False, muted=True))
        for label, slider in zip(("Gain g", "Pole a", "Zero c"), self.sliders.values(), strict=True):
            self.form.addRow(label, slider)
        self.form.addRow("From", self.columns)
        self.form.addRow("To", self.rows)

    def show_choice(self) -> None:
        loop, choice = self._loop, self._loop.choice
        entry, picture = loop.entry, loop.picture
        systems = [*((one.key, one.name) for one in loop.entries), (EXAMPLE, "Example 1, exact")]
        self.systems.offer(systems, entry.key if entry else EXAMPLE)
        free = picture is not None and not picture.obstacle
        for start, button in self.presets.items():
            shown = (
                choice.start == start and not choice.gain if free else start == "canonical" and bool(picture)
            )
            button.setChecked(shown)
        self.presets["zero"].setEnabled(free)
        self.presets["canonical"].setEnabled(picture is not None)
        for name, slider in self.sliders.items():
            slider.show_value(getattr(choice, name))
            slider.setEnabled(free and (name == "gain" or choice.gain != 0))
        first, second = picture.pair.model.labels("F_plus") if picture else ((), ())
        self.rows.offer(enumerate(first), min(choice.entry[0], len(first) - 1))
        self.columns.offer(enumerate(second), min(choice.entry[1], len(second) - 1))
        for choices in (self.rows, self.columns):
            choices.others = (*first, *second)
            self.form.setRowVisible(choices, len(first) * len(second) > 1)

    def _choose_entry(self) -> None:
        self._loop.adjust(entry=(self.rows.currentIndex(), self.columns.currentIndex()))


def _adjust(loop: LoopController, name: str, value: float) -> None:
    loop.adjust(**{name: value})


def _choose(loop: LoopController, start: Start, checked: bool = False) -> None:
    loop.choose_pair(start)
