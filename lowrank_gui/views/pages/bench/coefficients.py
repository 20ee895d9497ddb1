"""Typing an entry's numerator and denominator."""

import re

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from lowrank_gui.controllers.bench import BenchController
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.entry import Entry
from lowrank_gui.views.theme import set_role

_TIP = "The coefficients of 1, z⁻¹, z⁻², … with spaces between them, such as 1 -0.5. Press Enter to apply."


def parse_numbers(text: str) -> list[float]:
    """Numbers between spaces, semicolons or commas, with or without the brackets of MATLAB and Python."""
    text = text.strip().strip("[]()").replace("−", "-")
    if re.search(r"\d,\d", text) and "." not in text:
        raise LowRankError(
            "A comma between digits is ambiguous. Write 0.5 for a half, and 1, 2 for two numbers."
        )
    numbers = []
    for word in re.split(r"[\s,;]+", text):
        try:
            numbers += [float(word)] if word else []
        except ValueError:
            raise LowRankError(f"“{word[:30]}” is not a number. Type coefficients such as 1 -0.5.") from None
    if not numbers:
        raise LowRankError("Type at least one coefficient.")
    return numbers


class CoefficientField(QLineEdit):
    """Shows coefficients rounded. Those that the user leaves as they are keep their full precision."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._exact: list[float] = []
        self.setAccessibleName(name)
        self.setToolTip(_TIP)

    def show_values(self, values: Array) -> None:
        if values.tolist() != self._exact or not self.isModified():
            self._exact = values.tolist()
            text = "  ".join(map(_rounded, self._exact))
            if text != self.text():
                self.setText(text)
                self.setCursorPosition(0)
            set_role(self, "")

    def values(self) -> list[float]:
        exact = {float(_rounded(value)): value for value in self._exact}
        return [exact.get(number, number) for number in parse_numbers(self.text())]


class CoefficientForm(QWidget):
    def __init__(self, bench: BenchController) -> None:
        super().__init__()
        self._bench = bench
        self.numerator, self.denominator = CoefficientField("Numerator"), CoefficientField("Denominator")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        for field in (self.numerator, self.denominator):
            form.addRow(f"{field.accessibleName()} in z⁻¹", field)
            field.editingFinished.connect(self._apply)

    def show_design(self) -> None:
        entry = edits.entry_at(self._bench.design, self._bench.place)
        self.numerator.show_values(entry.numerator)
        self.denominator.show_values(entry.denominator)

    def _apply(self) -> None:
        typed = [field for field in (self.numerator, self.denominator) if field.isModified()]
        if not typed:
            return
        bench, place = self._bench, self._bench.place
        accepted = bench.edit(
            "Type coefficients", lambda design: edits.with_entry(design, place, self._entry())
        )
        for field in typed:
            field.setModified(not accepted)
            set_role(field, "" if accepted else "bad")
        self.show_design()

    def _entry(self) -> Entry:
        """The polynomial that was not edited keeps its roots, since recomputing them adds round-off."""
        old = edits.entry_at(self._bench.design, self._bench.place)
        new = Entry.from_coefficients(self.numerator.values(), self.denominator.values())
        zeros = new.zeros if self.numerator.isModified() else old.zeros
        return Entry(new.gain, zeros, new.poles if self.denominator.isModified() else old.poles, new.delay)


def _rounded(value: float) -> str:
    return f"{0.0 if abs(value) < 1e-15 else value:.4g}"
