"""A step's picture, under the few controls that the step offers."""

from importlib import import_module

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from lowrank_gui.controllers.stage import StageController
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.presenters.charts.table import CHARTS
from lowrank_gui.views.stage.pictures.base import Picture
from lowrank_gui.views.widgets.page import Follower

PICTURE_CLASSES = {
    **dict.fromkeys(CHARTS, ("chart", "ChartPicture")),
    "partitions": ("choices", "PartitionPicture"),
    "orders": ("choices", "OrderPicture"),
    "bode": ("model", "BodePicture"),
    "roots": ("model", "RootPicture"),
    "formula": ("model", "FormulaPicture"),
    "blocks": ("diagram", "DiagramPicture"),
    "loop": ("diagram", "DiagramPicture"),
    "zeros": ("diagnosis", "ZeroPicture"),
    "direction": ("diagnosis", "DirectionPicture"),
    "phase": ("diagnosis", "PhasePicture"),
    "excess": ("diagnosis", "DelayPicture"),
    "step": ("diagnosis", "StepPicture"),
    "editor": ("tools", "EditorPicture"),
    "pairs": ("tools", "PairPicture"),
    "study": ("tools", "StudyPicture"),
}
"""The module and the class of each picture. They are imported and built when first shown."""


class PicturePanel(Follower):
    def __init__(self, controller: StageController) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self.blocks = {name: QPushButton(block.symbol) for name, block in BLOCKS.items()}
        self._controller = controller
        self._built: dict[tuple[str, str], Picture] = {}
        self._offers = QWidget()
        self._group = QButtonGroup(self, exclusive=False)
        line = QHBoxLayout(self._offers)
        line.setContentsMargins(0, 0, 0, 0)
        line.addStretch(1)
        for name, button in self.blocks.items():
            button.setObjectName(name)
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._group.addButton(button)
            line.addWidget(button)
        line.addStretch(1)
        self._offers.hide()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self._offers)
        self._group.buttonClicked.connect(self._choose)
        self.follow(controller.selection.block_changed, controller.studies.changed)

    @property
    def draws_truth(self) -> bool:
        return self.picture is not None and self.picture.draws_truth

    def show_setup(self, setup: Setup) -> None:
        key = PICTURE_CLASSES[setup.shown_picture]
        if key not in self._built:
            module = import_module(f"{__package__}.pictures.{key[0]}")
            self._built[key] = getattr(module, key[1])(self._controller)
            self._built[key].hide()
            self._column.addWidget(self._built[key], 1)
        if self.picture not in (None, self._built[key]):
            self.picture.hide()
        self.picture = self._built[key]
        self.picture.show_setup(setup)
        self.picture.show()
        for name, button in self.blocks.items():
            button.setVisible(name in setup.offer)
        self._offers.setVisible(bool(set(self.blocks) & set(setup.offer)))
        self.refresh()

    def refresh(self) -> None:
        for name, button in self.blocks.items():
            button.setChecked(self.picture is not None and name == self.picture.block)

    def _choose(self, button: QPushButton) -> None:
        if self.picture is not None:
            self.picture.choose_block(button.objectName())
        self.refresh()
