"""The finding in plain words, above everything else."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.core.wording.plant import likely_inputs
from lowrank_gui.model.fit import Fit
from lowrank_gui.views.theme import set_role, theme
from lowrank_gui.views.widgets.marks import Level, paint_mark
from lowrank_gui.views.widgets.text import PlainLabel, TitleLabel, plain_caption, plain_tip

_TYPE_SIZE = 1.08
_OFFER_LETTERS = 22


class TopLine(QWidget):
    """Says what was found, or why nothing was, with a button to the place that matters most."""

    def __init__(self, fitting: FitController, go_to: Callable[[str], None]) -> None:
        super().__init__()
        self.level: Level | None = None
        self._fitting = fitting
        self._go_to = go_to
        self._target = ""
        self.label = TitleLabel("", _TYPE_SIZE, wrap=True)
        self.label.setMinimumWidth(200)
        self.status = PlainLabel(wrap=False, muted=True)
        self.button = set_role(QPushButton(), "link")
        self.button.clicked.connect(self._act)
        self.offer = set_role(QPushButton(), "link")
        self.offer.clicked.connect(fitting.mark_likely_inputs)
        self.lower_rank = set_role(QPushButton(), "link")
        self.lower_rank.clicked.connect(fitting.use_lower_rank)
        self._line = QHBoxLayout(self)
        self._line.addWidget(self.label, 1)
        self._line.addWidget(self.status)
        self._line.addWidget(self.offer)
        self._line.addWidget(self.lower_rank)
        self._line.addWidget(self.button)
        fitting.changed.connect(self._refresh)
        theme().changed.connect(self._fit_type)
        self._fit_type()
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self._mark_size()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme().colour("surface"))
            if self.level:
                painter.setOpacity(1.0 if self.label.isEnabled() else 0.3)
                paint_mark(painter, QRectF(14, (self.height() - size) / 2, size, size), self.level)

    def _mark_size(self) -> int:
        return theme().font(1.35).pixelSize()

    def _fit_type(self) -> None:
        self._line.setContentsMargins(self._mark_size() + 24, 2, 10, 2)
        # Room for a second line keeps the controls below from moving when the finding grows.
        two_lines = 2 * QFontMetrics(theme().font(_TYPE_SIZE)).lineSpacing() + 2 if theme().scale == 1 else 0
        self.label.setMinimumHeight(max(self._mark_size() + 10, two_lines))

    def _refresh(self) -> None:
        fitting = self._fitting
        fit, error, state = fitting.fit, fitting.error, fitting.state
        status = caption = self._target = ""
        if error is not None:
            text, self.level = str(error), "error"
            self._target, caption = error.topic, f"Go to {error.topic.capitalize()}"
        elif state == "cancelled" and (fit is None or fitting.stale):
            text, self.level, caption = "The fit was cancelled.", "warning", "Fit again"
        elif fitting.sketch is not None:
            text, self.level, status = fitting.sketch.headline, None, "its verdicts follow…"
        elif fit is None:
            text, self.level = "Identifying…" if state == "fitting" else "No data set is open.", None
        else:
            text, self.level = fit.headline, _level(fit)
            status = "" if fit.final else "quick estimate, refining…"
            if state == "cancelled":
                status, caption = "quick estimate", "Refine"
            elif fit.poor_fit:
                self._target, caption = "validate", "Go to Validate"
            elif fit.dataset.raw.dt_doubt:
                self._target, caption = "data", "Check the sample time"
            elif warnings := [finding for finding in fit.result.warnings if finding.level == "warning"]:
                self._target, caption = warnings[0].topic, counted(len(warnings), "warning")
        self.label.setText(text)
        self.label.setEnabled(state not in ("fitting", "empty"))
        self.status.setText(status)
        self.button.setText(caption)
        self.button.setVisible(bool(caption))
        self._show_offer(fit if error is None and not fitting.stale else None)
        self.lower_rank.setVisible(bool(fitting.lower_rank))
        if fit and fitting.lower_rank:
            self.lower_rank.setText(f"Use rank {fitting.lower_rank}")
            self.lower_rank.setToolTip(plain_tip(fit.result.rank_evidence.text))
        self.update()

    def _show_offer(self, fit: Fit | None) -> None:
        names = [fit.dataset.names[k] for k in fit.likely_inputs] if fit else []
        self.offer.setVisible(bool(names))
        if names:
            short = listed(names) if len(listed(names)) <= _OFFER_LETTERS else counted(len(names), "channel")
            self.offer.setText(plain_caption(f"Mark {short} as {'inputs' if len(names) > 1 else 'an input'}"))
            self.offer.setToolTip(plain_tip(likely_inputs(names)))

    def _act(self) -> None:
        if self._target:
            self._go_to(self._target)
        else:
            self._fitting.refit()


def _level(fit: Fit) -> Level:
    """The line's mark, which is a tick only if nothing needs attention."""
    result = fit.result
    warned = any(finding.level == "warning" for finding in result.warnings)
    if warned or fit.poor_fit or fit.dataset.raw.dt_doubt:
        return "warning"
    if not result.y2 and not result.input_names:
        return "info"
    return "ok" if (fit.plain or fit.panel) and (result.rank_evidence.clear or not result.y2) else "warning"
