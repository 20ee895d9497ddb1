"""Puts the current model to work on a record, for the tab that is in sight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from PySide6.QtCore import Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.files.export.formats import check_not_source
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.fit import Fit

if TYPE_CHECKING:
    from lowrank_gui.presenters.signals.drifting import ZeroChoice

CHANNEL = "signals"
Task = Literal["rebuild", "sensors", "forecast", "watch", "drift"]


@dataclass(frozen=True)
class Wishes:
    """What the user has chosen on the Signals step. It lasts while the data sets stay the same."""

    source: str = ""
    off: frozenset[str] = frozenset()
    horizon: int = 50
    backtest: bool = False
    zero: ZeroChoice | None = None
    window: int | None = None

    def for_task(self, task: Task) -> tuple[Any, ...]:
        own = {
            "rebuild": (self.off,),
            "forecast": (self.horizon, self.backtest),
            "drift": (self.zero, self.window),
        }
        return own.get(task, ())


def _work(
    task: Task, fit: Fit, dataset: DataSet, wishes: tuple[Any, ...], known: Any, progress: Progress
) -> Iterator[Any]:
    # Imported here, so that a worker loads them.
    from lowrank_gui.presenters.signals import ahead, drifting, events, rebuilt, record

    works: dict[Task, Any] = {
        "rebuild": rebuilt.rebuilt,
        "sensors": rebuilt.sensor_ranking,
        "forecast": ahead.ahead,
        "watch": events.watched,
        "drift": partial(drifting.drifting, known=known),
    }
    yield from works[task](record.work_record(fit, dataset), *wishes, progress=progress)


class SignalsController(FitFollower):
    """It works only when asked to ``update``. An answer stays, as ``stale``, until a newer one comes."""

    written = Signal(Path)

    def __init__(
        self,
        documents: DocumentController,
        fitting: FitController,
        jobs: JobRunner,
        selection: SelectionController,
    ) -> None:
        super().__init__(fitting, jobs, selection)
        self.wishes = Wishes()
        self.cancelled = False
        self._documents = documents
        self._answers: dict[Task, Any] = {}
        self._answered: dict[Task, object] = {}
        self._asked: object = None
        self._subject: object = None
        documents.changed.connect(self._follow)
        self._follow()

    @property
    def datasets(self) -> list[DataSet]:
        """What the model can be applied to, its own data set first."""
        document = self._documents.document
        return sorted(document.datasets, key=lambda one: one is not document.dataset)

    @property
    def dataset(self) -> DataSet | None:
        offered = self.datasets
        return next(
            (one for one in offered if one.key == self.wishes.source), offered[0] if offered else None
        )

    @property
    def on_own_data(self) -> bool:
        return self.dataset is self._documents.document.dataset

    def answer(self, task: Task) -> Any:
        return self._answers.get(task)

    def stale(self, task: Task) -> bool:
        return self._fitting.stale or self._answered.get(task) != self._request(task)

    def update(self, task: Task) -> None:
        """Start the task, unless it is done or under way, or a fit is."""
        fit, dataset, request = self._fitting.fit, self.dataset, self._request(task)
        if request == self._asked:
            return
        self._asked = None
        self._jobs.cancel(CHANNEL)
        self.problem, self.cancelled = "", False
        if fit is None or dataset is None or self._fitting.stale or self._fitting.state == "refining":
            return
        self._asked = request
        if self._answered.get(task) != request:
            self._jobs.stream(
                CHANNEL,
                partial(_work, task, fit, dataset, self.wishes.for_task(task), self._answers.get(task)),
                partial(self._receive, task, request),
                on_error=partial(self._fail, task),
                on_cancel=partial(self._stop, task, request),
                label="Signals",
            )

    def retry(self) -> None:
        self._asked = None
        self.changed.emit()

    def wish(self, **changes: Any) -> None:
        """Change some of the ``Wishes``."""
        self.wishes = replace(self.wishes, **changes)
        self.changed.emit()

    def choose_dataset(self, key: str) -> None:
        if self.dataset and key != self.dataset.key:
            self._start_afresh(key)
            self.changed.emit()

    def switch(self, name: str, on: bool) -> None:
        self.wish(off=self.wishes.off - {name} if on else self.wishes.off | {name})

    def hold_out(self) -> None:
        """Undoably, estimate on the first half of the estimation range and measure errors on the second."""
        document = self._documents.document
        if dataset := document.dataset:
            self._documents.edit("Hold out the second half", document.with_dataset(dataset.halved()))

    def leave_out(self, index: int) -> None:
        """Undoably, mark an event's samples as missing: in its suspects, or else in every output."""
        document = self._documents.document
        if (dataset := document.dataset) and self.on_own_data and not self.stale("watch"):
            event = self._answers["watch"].watch.events[index]
            columns = [dataset.outputs[k] for k in event.channels] or list(dataset.outputs)
            step = PreparationStep.of("mark_range", columns, start=event.onset, stop=event.stop)
            self._documents.edit("Leave out an event", document.with_dataset(dataset.with_step(step)))

    def open_rebuilt(self) -> None:
        """Undoably, add the rebuilt channels as a data set."""
        if answer := self.answer("rebuild"):
            self._jobs.submit("signals copy", lambda progress: answer.dataset(), self._add, label="Copying")

    def save(self, task: Task, path: Path) -> None:
        """Write the task's answer as CSV. A failure goes to the job runner's ``failed``."""
        answer, sources = self.answer(task), [one.source for one in self.datasets]

        def write(progress: Progress) -> None:
            for source in sources:
                check_not_source(path, source)
            answer.write(path, progress)

        if answer:
            self._jobs.submit(f"export {path}", write, lambda _: self.written.emit(path), label="Saving")

    def _request(self, task: Task) -> tuple[object, ...]:
        return task, self._fitting.fit, self.dataset, self.wishes.for_task(task)

    def _follow(self) -> None:
        dataset = self._documents.document.dataset
        subject = dataset and (dataset.key, dataset.outputs)
        gone = self.wishes.source and self._documents.document.position(self.wishes.source) is None
        if subject != self._subject or gone:
            self._subject = subject
            self._start_afresh("")
        self.changed.emit()

    def _start_afresh(self, source: str) -> None:
        self.wishes, self._answers, self._answered, self._asked = Wishes(source), {}, {}, None
        self._jobs.cancel(CHANNEL)

    def _add(self, dataset: DataSet) -> None:
        self._documents.edit("Open rebuilt channels", self._documents.document.adding(dataset))

    def _receive(self, task: Task, request: object, answer: Any) -> None:
        self._answers[task], self._answered[task] = answer, request
        self.changed.emit()

    def _fail(self, task: Task, error: LowRankError) -> None:
        self.problem = str(error)
        self.changed.emit()

    def _stop(self, task: Task, request: object) -> None:
        """An answer in stages may be unfinished, so it is asked for again."""
        self._answered.pop(task, None)
        if request == self._asked:
            self.problem, self.cancelled = "The work was cancelled.", True
            self.changed.emit()
