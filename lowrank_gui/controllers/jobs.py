"""Background jobs: plain functions in, results back on the GUI thread, stale ones dropped."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from lowrank_gui.controllers.runtime import RightOfWay
from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.core.progress import Progress, checking_cancellation

T = TypeVar("T")
THREADS = 6
"""Enough that a long fit, a study and an import leave room for the short jobs that feed the plots."""
_TURN_SECONDS = 0.005
"""Once callbacks have taken this long, the window paints and reads its input before the next result."""


class _Ticket:
    """All that a worker shares with the GUI thread. It refers to no widget and no callback."""

    def __init__(
        self, channel: str, work: Callable[[Progress], Iterable[Any]], give_way: Callable[[], None]
    ) -> None:
        self.channel = channel
        self.work = work
        self.stopped = threading.Event()
        self.status = (0.0, "")
        self._give_way = give_way

    def check(self) -> None:
        if not self.stopped.is_set():
            self._give_way()
        if self.stopped.is_set():
            raise Cancelled

    def progress(self, fraction: float, text: str) -> None:
        self.check()
        self.status = (fraction, text)


@dataclass(eq=False)
class _Job:
    ticket: _Ticket
    label: str
    on_item: Callable[[Any], object]
    on_done: Callable[[], object] | None
    on_error: Callable[[LowRankError], object] | None
    on_cancel: Callable[[], object] | None


_Event = tuple[_Ticket, Literal["item", "end"], Any]


class JobRunner(QObject):
    """Runs one job at a time on each named channel. A newer job cancels the older and drops its results.

    Unless it is replaced, a job ends in exactly one of ``on_done``, ``on_error`` and ``on_cancel``,
    called on the GUI thread. ``work`` runs in another thread, so it must hold plain values only.

    A job with a ``label`` shows in the shared progress bar and obeys its Cancel button. A
    ``LowRankError`` that no ``on_error`` takes goes to ``failed``. Any other exception is a bug: it
    goes to ``sys.excepthook``, and ``on_error`` gets a ``LowRankError`` with the code ``"internal"``.
    """

    activity_changed = Signal()
    failed = Signal(str)
    _posted = Signal()

    def __init__(self, executor: Executor | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._executor = executor or ThreadPoolExecutor(THREADS, thread_name_prefix="lowrank-job")
        self.right_of_way = RightOfWay(self)
        self._wanted: dict[str, _Job] = {}
        self._running: dict[str, Future[None]] = {}
        self._events: deque[_Event] = deque()
        self._closed = False
        self._next_turn = QTimer(self, singleShot=True, interval=0)
        self._next_turn.timeout.connect(self._take_turn)
        self._posted.connect(self._take_turn, Qt.ConnectionType.QueuedConnection)

    def submit(
        self,
        channel: str,
        work: Callable[[Progress], T],
        on_done: Callable[[T], object],
        *,
        on_error: Callable[[LowRankError], object] | None = None,
        on_cancel: Callable[[], object] | None = None,
        label: str = "",
    ) -> None:
        """Run ``work(progress)`` and hand its result to ``on_done``."""
        results: list[T] = []
        self.stream(
            channel,
            lambda progress: [work(progress)],
            results.append,
            on_done=lambda: on_done(results.pop()),
            on_error=on_error,
            on_cancel=on_cancel,
            label=label,
        )

    def stream(
        self,
        channel: str,
        work: Callable[[Progress], Iterable[T]],
        on_item: Callable[[T], object],
        *,
        on_done: Callable[[], object] | None = None,
        on_error: Callable[[LowRankError], object] | None = None,
        on_cancel: Callable[[], object] | None = None,
        label: str = "",
    ) -> None:
        """Run the generator ``work(progress)`` and hand each thing it yields to ``on_item``."""
        if self._closed:
            return
        self._stop(channel)
        ticket = _Ticket(channel, work, self.right_of_way.give_way)
        self._wanted[channel] = _Job(ticket, label, on_item, on_done, on_error, on_cancel)
        self._start(channel)
        self.activity_changed.emit()

    def cancel(self, channel: str) -> None:
        """Stop the channel's job, if it has one. Its ``on_cancel`` is called at once."""
        if job := self._stop(channel):
            if job.on_cancel:
                job.on_cancel()
            self.activity_changed.emit()

    def cancel_labelled(self) -> None:
        """Cancel every job that has a label, as the Cancel button does."""
        for channel in [channel for channel, job in self._wanted.items() if job.label]:
            self.cancel(channel)

    def busy(self, channel: str | None = None) -> bool:
        """Whether the channel awaits a result. With no channel, whether any thread still works."""
        if channel or self._closed:
            return channel in self._wanted
        return bool(self._wanted or self._running)

    def activity(self) -> tuple[str, float, str] | None:
        """Label, fraction done and present stage of the newest labelled job."""
        labelled = [job for job in self._wanted.values() if job.label]
        return (labelled[-1].label, *labelled[-1].ticket.status) if labelled else None

    def shut_down(self, timeout: float = 0.0) -> bool:
        """Stop every job, with no callback, and say whether all threads ended within ``timeout`` seconds."""
        self._closed = True
        for channel in list(self._wanted):
            self._stop(channel)
        self.right_of_way.release()
        ended = not wait(self._running.values(), timeout).not_done
        self._executor.shutdown(wait=ended)
        return ended

    def deliver(self, seconds: float = math.inf) -> None:
        """Call the callbacks for what the workers have posted, starting none after ``seconds``."""
        end = time.monotonic() + seconds
        while self._events and time.monotonic() < end:
            self.right_of_way.claim()
            ticket, kind, value = self._events.popleft()
            job = self._wanted.get(ticket.channel)
            if job and job.ticket is not ticket:
                job = None
            if kind == "end":
                self._end(ticket.channel, job, value)
            elif job:
                job.on_item(value)

    def _take_turn(self) -> None:
        if not self._next_turn.isActive():
            try:
                self.deliver(_TURN_SECONDS)
            finally:
                if self._events:
                    self._next_turn.start()

    def _stop(self, channel: str) -> _Job | None:
        job = self._wanted.pop(channel, None)
        if job:
            job.ticket.stopped.set()
        return job

    def _start(self, channel: str) -> None:
        if channel in self._wanted and channel not in self._running:
            self._running[channel] = self._executor.submit(self._work, self._wanted[channel].ticket)

    def _work(self, ticket: _Ticket) -> None:
        error: BaseException | None = None
        try:
            ticket.progress(0.0, "")
            with checking_cancellation(ticket.check):
                for item in ticket.work(ticket.progress):
                    self._post((ticket, "item", item))
                    ticket.check()
        except BaseException as raised:
            error = raised
        self._post((ticket, "end", error))

    def _post(self, event: _Event) -> None:
        self._events.append(event)
        if not self._closed:
            self._posted.emit()

    def _end(self, channel: str, job: _Job | None, error: BaseException | None) -> None:
        del self._running[channel]
        if job is None:
            self._start(channel)
        else:
            del self._wanted[channel]
            if error is None:
                if job.on_done:
                    job.on_done()
            elif isinstance(error, Cancelled):
                if job.on_cancel:
                    job.on_cancel()
            else:
                self._fail(job, error)
        self.activity_changed.emit()

    def _fail(self, job: _Job, error: BaseException) -> None:
        if isinstance(error, LowRankError):
            message = error.with_traceback(None)  # its frames would keep the job's arrays alive
        elif isinstance(error, MemoryError):
            message = LowRankError(
                "There is not enough memory for this. Use fewer channels, a shorter range or lower orders.",
                code="memory",
            )
        else:
            sys.excepthook(type(error), error, error.__traceback__)
            text = f"An internal error ({type(error).__name__}) stopped the work. Nothing is lost."
            message = LowRankError(text, "model", "internal")
        if job.on_error:
            job.on_error(message)
        else:
            self.failed.emit(str(message))
