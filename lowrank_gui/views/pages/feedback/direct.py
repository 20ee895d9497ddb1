"""F_plus estimated straight from data, over the one computed from W."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from lowrank_gui.controllers.feedback import DirectController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.views.pages.bench.fields import show_value, whole_number
from lowrank_gui.views.pages.bench.side_panel import SidePanel
from lowrank_gui.views.plots.bode import BodePlot
from lowrank_gui.views.widgets.messages import Message, MessageList
from lowrank_gui.views.widgets.page import Follower, row
from lowrank_gui.views.widgets.text import PlainLabel

_TIPS = {"q": "Degree of the denominator", "r": "Degree of the numerator"}
_NOT_UNIQUE = (
    "y2 has more channels than the rank, so many F₊ make the same prediction. The curves may differ; "
    "the distances beside them compare the predictions."
)
_NOISY = "The direct estimates predict from y2 as measured, noise and all; the computed F₊ assumes none."


class OrderFields(QWidget):
    """One method's orders, left to BIC or fixed, and how near its estimate comes."""

    fixed = Signal(str, object)

    def __init__(self, method: str, names: str) -> None:
        super().__init__()
        self.method = method
        self.automatic = QCheckBox("By BIC")
        self.automatic.setChecked(True)
        self.boxes = [whole_number(0, 80, _TIPS[name]) for name in names]
        self.gap = PlainLabel(muted=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        parts = [part for name, box in zip(names, self.boxes, strict=True) for part in (name, box)]
        column.addLayout(row(*parts, self.automatic, None))
        column.addWidget(self.gap)
        self.automatic.clicked.connect(self._report)
        for box in self.boxes:
            box.valueChanged.connect(self._fix)

    def show_estimate(self, orders: tuple[int, ...], gap: float) -> None:
        if self.automatic.isChecked():
            for box, order in zip(self.boxes, orders, strict=True):
                show_value(box, order)
        self.gap.setText(f"Its prediction is {gap:.0%} off the computed one." if gap == gap else "")

    def _fix(self) -> None:
        self.automatic.setChecked(False)
        self._report()

    def _report(self) -> None:
        self.fixed.emit(
            self.method, None if self.automatic.isChecked() else tuple(box.value() for box in self.boxes)
        )


class DirectPanel(Follower):
    def __init__(
        self, direct: DirectController, fitting: FitController, selection: SelectionController
    ) -> None:
        super().__init__()
        self._direct, self._fitting = direct, fitting
        self.fields = {"fir": OrderFields("fir", "r"), "output-error": OrderFields("output-error", "qr")}
        self.messages, self.plot = MessageList(), BodePlot("F₊", selection)
        side, right, whole = SidePanel(), QVBoxLayout(), QHBoxLayout(self)
        side.form.addRow(PlainLabel("y1(t) regressed on the past of y2, with no model of W."))
        for title, fields in zip(
            ("FIR", "Output error, stable denominator"), self.fields.values(), strict=True
        ):
            side.add_heading(title)
            side.form.addRow(fields)
            fields.fixed.connect(direct.fix_orders)
        right.addWidget(self.messages)
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        right.addWidget(self.plot, 1)
        whole.setContentsMargins(0, 8, 0, 0)
        whole.addWidget(side)
        whole.addLayout(right, 1)
        self.follow(direct.changed, fitting.changed)

    def refresh(self) -> None:
        direct = self._direct
        direct.set_wanted(True)
        self.plot.set_stale(direct.stale)
        if (picture := direct.picture) is None:
            self.messages.set_messages([Message(direct.problem, "warning")] if direct.problem else [])
            waiting = (
                "Estimating…" if self._fitting.fit else "This needs data: open a recording or an example."
            )
            self.plot.draw((), message="" if direct.problem else waiting)
            for fields in self.fields.values():
                fields.gap.clear()
            return
        model = picture.fit.result
        notes = [(_NOT_UNIQUE, len(model.y2) > model.rank), (_NOISY, not model.exact)]
        self.messages.set_messages(Message(text) for text, applies in notes if applies)
        scalar = model.rank == len(model.y2) == 1
        self.plot.set_title("F₊" if scalar else "F₊: singular values")
        self.plot.phase.set_labels(y="Phase (°)" if scalar else "Phase of det (°)")
        self.plot.draw(picture.curves, model.dt)
        for method, fields in self.fields.items():
            fields.show_estimate(picture.orders[method], picture.gaps[method])

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._direct.set_wanted(False)
        self._notice()
