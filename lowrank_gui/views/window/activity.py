"""The progress bar and Cancel button that all background jobs share."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.views.widgets.text import ElidedLabel, native_keys

POLL_MS = 120


class ActivityBar(QWidget):
    """Appears only for a job that outlasts one poll, so that quick ones do not flicker."""

    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self.label = ElidedLabel()
        self.label.setMaximumWidth(340)
        self.bar = QProgressBar()
        self.bar.setRange(0, 1000)
        self.bar.setTextVisible(False)
        self.bar.setFixedSize(120, 8)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.setToolTip(native_keys("Stop the work in progress (Ctrl+.)"))
        self.cancel_button.clicked.connect(self._cancel)
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        for widget in (self.label, self.bar, self.cancel_button):
            line.addWidget(widget)
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        jobs.activity_changed.connect(self._watch)
        self.hide()

    def _cancel(self) -> None:
        self._jobs.cancel_labelled()

    def _watch(self) -> None:
        if self._jobs.activity() is None:
            self._timer.stop()
            self.hide()
        elif not self._timer.isActive():
            self._timer.start()

    def _poll(self) -> None:
        if activity := self._jobs.activity():
            label, fraction, stage = activity
            self.label.setText(f"{label}: {stage}" if stage and stage != label else label)
            self.bar.setValue(int(1000 * min(max(fraction, 0.0), 1.0)))
            self.show()
