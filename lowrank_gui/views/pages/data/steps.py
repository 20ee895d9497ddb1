"""The preparation steps taken so far, under the form for the next."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from lowrank_gui.controllers.data import DataController
from lowrank_gui.presenters.step_words import is_uneven, step_effect, step_title
from lowrank_gui.views.pages.data.parts import Column, close_button
from lowrank_gui.views.pages.data.step_form import StepForm
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.text import PlainLabel


class StepCard(QFrame):
    def __init__(self, title: str, effect: str, uneven: bool) -> None:
        super().__init__()
        set_role(self, "card")
        self.title = PlainLabel(title)
        self.title.setMinimumWidth(60)
        self.effect = set_role(PlainLabel(effect), "undecided" if uneven else "muted")
        self.remove = close_button("Remove this step")
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 4, 4, 6)
        grid.setSpacing(2)
        grid.addWidget(self.title, 0, 0)
        grid.addWidget(self.remove, 0, 1, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.effect, 1, 0, 1, 2)
        grid.setColumnStretch(0, 1)
        self.effect.setHidden(not effect)


class StepPanel(Column):
    def __init__(self, data: DataController) -> None:
        super().__init__()
        self._data = data
        self.form = StepForm(data)
        self.cards: list[StepCard] = []
        self._shown: list[tuple[str, str, bool]] = []
        self.items.addWidget(self.form)
        self.items.addStretch(1)

    def refresh(self) -> None:
        self.form.refresh()
        if (dataset := self._data.dataset) is None:
            return
        wanted = [
            (f"{number}. {step_title(step, dataset)}", step_effect(step, dataset), is_uneven(step, dataset))
            for number, step in enumerate(dataset.steps, start=1)
        ]
        if wanted == self._shown:
            return
        for card in self.cards:
            self.items.removeWidget(card)
            card.hide()
            card.deleteLater()
        self._shown, self.cards = wanted, [StepCard(*words) for words in wanted]
        for position, card in enumerate(self.cards):
            card.remove.clicked.connect(partial(self._remove, position))
            self.items.insertWidget(position + 1, card)

    def _remove(self, position: int, _checked: bool = False) -> None:
        self._data.remove_step(position)
