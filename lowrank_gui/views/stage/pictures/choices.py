"""The choices of y1 and of orders, which can be tried with a click."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QPushButton, QVBoxLayout, QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.core.results.partitions import Partition
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.presenters.names import shortened
from lowrank_gui.views.pages.orders.heat_map import OrderMap, Orders
from lowrank_gui.views.stage.pictures.base import Picture
from lowrank_gui.views.widgets.text import plain_caption

_MOST_PARTITIONS = 5
_LETTERS = 48


class PartitionPicture(Picture):
    """With the verdict held back, only the choice in use says what it makes of H."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.buttons = [QPushButton() for _ in range(_MOST_PARTITIONS)]
        self._offered: list[Partition] = []
        self._group = QButtonGroup(self, exclusive=False)
        column = QVBoxLayout(self.hold(QWidget()))
        column.addStretch(1)
        for position, button in enumerate(self.buttons):
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._group.addButton(button, position)
            column.addWidget(button)
            column.addSpacing(10)
        column.addStretch(1)
        self._group.idClicked.connect(self._choose)

    def draw(self) -> str | None:
        if (fit := self.controller.settings.fit) is None:
            return ""
        if not fit.result.y2:
            return "At full rank every channel is in y1."
        others = [one for one in fit.partitions if one.admissible and set(one.y1) != set(fit.partition.y1)]
        self._offered = sorted([fit.partition, *others][:_MOST_PARTITIONS], key=lambda one: sorted(one.y1))
        names = shortened(fit.result.names, max(_LETTERS // fit.result.rank, 8))
        choices = shortened([listed([names[k] for k in one.y1]) for one in self._offered], _LETTERS)
        for position, button in enumerate(self.buttons):
            button.setVisible(position < len(choices))
        for button, one, choice in zip(self.buttons, self._offered, choices, strict=False):
            in_use = one is fit.partition
            outcome = _outcome(one) if in_use or self.setup.verdict else "?"
            button.setText(f"y1 = {plain_caption(choice)}\n{outcome}")
            button.setChecked(in_use)
        return None

    def _choose(self, position: int) -> None:
        self.controller.settings.choose_y1(self._offered[position].y1)
        self.refresh()


def _outcome(partition: Partition) -> str:
    stability, causality = ("unstable", "stable"), ("not causal", "causal")
    return f"H is {stability[partition.stable]} and {causality[partition.causal]}"


class OrderPicture(Picture):
    """The table of the plotted block, or else the first that is not of the inputs."""

    def __init__(self, controller: StageController) -> None:
        super().__init__(controller)
        self.map = self.hold(OrderMap())
        self._name = ""
        self.map.picked.connect(self._pick)

    @property
    def block(self) -> str:
        return self._name

    def draw(self) -> str | None:
        if (fit := self.controller.settings.fit) is None:
            return ""
        tables, wanted = fit.result.order_tables, self.controller.selection.block
        if not tables:
            return "This model has no table of orders."
        usual = min(tables, key=lambda name: (tables[name].setting == "input_orders", name != "H"))
        self._name = wanted if wanted in tables else usual
        table, criterion = tables[self._name], fit.settings.criterion
        self.map.show_table(table, criterion, table.chosen, self.controller.fitting.stale)
        self.caption.setText(f"Orders of {self._name}: {criterion.upper()} above its least value")
        return None

    def _pick(self, orders: Orders) -> None:
        if self.map.table is not None:
            self.controller.settings.choose_orders(self._name, self.map.table.setting, tuple(orders))
