"""A second set of channels on one job runner."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QObject

from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.progress import Progress


class JobScope(JobRunner):
    """Lets two controllers of one class work side by side, without replacing each other's jobs.

    The jobs run on ``runner`` with no label, so they stay out of the shared progress bar.
    """

    def __init__(self, runner: JobRunner, name: str, parent: QObject | None = None) -> None:
        QObject.__init__(self, parent)
        self._runner, self._name = runner, name
        self._channels: set[str] = set()
        self._closed = False
        runner.activity_changed.connect(self.activity_changed)

    def stream(
        self,
        channel: str,
        work: Callable[[Progress], Iterable[Any]],
        on_item: Callable[[Any], object],
        **callbacks: Any,
    ) -> None:
        if self._closed:
            return
        self._channels.add(channel)
        self._runner.stream(f"{self._name}: {channel}", work, on_item, **{**callbacks, "label": ""})

    def cancel(self, channel: str) -> None:
        self._runner.cancel(f"{self._name}: {channel}")

    def close(self) -> None:
        """Cancel every job, and take no more."""
        self._closed = True
        for channel in list(self._channels):
            self.cancel(channel)

    def busy(self, channel: str | None = None) -> bool:
        channels = [channel] if channel else self._channels
        return any(self._runner.busy(f"{self._name}: {one}") for one in channels)
