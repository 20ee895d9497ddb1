"""The doubt about a sample time, with a button for each way to settle it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import duration
from lowrank_gui.views.theme import set_role
from lowrank_gui.views.widgets.text import PlainLabel


class SampleTimeDoubt(QFrame):
    """It is hidden unless there is a doubt. The first of ``buttons`` confirms the sample time in use."""

    def __init__(self, settle: Callable[[float], object]) -> None:
        super().__init__()
        set_role(self, "undecided-banner")
        self.label = PlainLabel()
        self.buttons: list[QPushButton] = []
        self._settle = settle
        self._shown: tuple[float, ...] = ()
        self._row = QHBoxLayout()
        self._row.setSpacing(4)
        self._row.addWidget(PlainLabel("or use", wrap=False))
        self._row.addStretch(1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        column.addWidget(self.label)
        column.addLayout(self._row)
        self.hide()

    def present(self, recording: Recording | None) -> None:
        self.label.setText(recording.dt_doubt if recording else "")
        self.setVisible(bool(self.label.text()))
        offer = (recording.dt, *recording.dt_choices) if recording and recording.dt_doubt else ()
        if offer == self._shown:
            return
        for button in self.buttons:
            self._row.removeWidget(button)
            button.hide()
            button.deleteLater()
        self._shown, self.buttons = offer, []
        for k, dt in enumerate(offer):
            button = set_role(QPushButton(duration(dt) if k else f"Keep {duration(dt)}"), "link" if k else "")
            button.setToolTip(f"Set the sample time to {duration(dt)}, a rate of {1 / dt:.6g} Hz")
            button.clicked.connect(partial(self._choose, dt))
            self._row.insertWidget(k + bool(k), button)
            self.buttons.append(button)

    def _choose(self, dt: float, _checked: bool = False) -> None:
        self._settle(dt)
