"""Edits the current data set, and keeps its overview in step for the Data step."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.model.combining import combined
from lowrank_gui.model.dataset import EVERYTHING, DataSet, Range, Role, RunRole
from lowrank_gui.model.runs import Run, ranges_as_runs, runs_of, with_roles
from lowrank_gui.presenters.overview import Overview, overview
from lowrank_gui.presenters.remedies import Remedy
from lowrank_gui.presenters.step_words import TITLES

_CHANNEL, _JOINING = "data overview", "joining data sets"


class DataController(QObject):
    """``overview`` may be of an earlier state while a newer one is computed. ``error`` says why none came."""

    changed = Signal()

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.overview: Overview | None = None
        self.error: LowRankError | None = None
        self.joining: list[str] = []
        self.join_error = ""
        self._documents = documents
        self._jobs = jobs
        self._asked: tuple[object, ...] = ()
        documents.changed.connect(self._follow)
        self._follow()

    @property
    def dataset(self) -> DataSet | None:
        return self._documents.document.dataset

    @property
    def current(self) -> Overview | None:
        """The overview, if it is of the data set as it is now."""
        return self.overview if self.overview and self.overview.shows(self.dataset) else None

    def edit(self, label: str, dataset: DataSet, merge: str = "") -> None:
        if self.dataset is not None and dataset.key == self.dataset.key and dataset != self.dataset:
            self._documents.edit(label, self._documents.document.with_dataset(dataset), merge)

    def select(self, position: int) -> None:
        document = self._documents.document
        if position != document.current and 0 <= position < len(document.datasets):
            self._documents.edit("Switch data set", document.selecting(position))

    def set_role(self, channels: Iterable[int], role: Role) -> None:
        labels = {"output": "Use as output", "input": "Mark as input", "unused": "Untick channels"}
        if self.dataset:
            self.edit(labels[role], self.dataset.with_role(channels, role))

    def tick_only(self, channels: Iterable[int]) -> None:
        """Untick all other channels. Those of these that were unticked become outputs."""
        if (dataset := self.dataset) and (wanted := set(channels)):
            only = dataset.with_role(set(range(len(dataset.roles))) - wanted, "unused")
            self.edit("Tick channels", only.with_role(wanted - set(dataset.used), "output"))

    def apply_remedy(self, remedy: Remedy) -> None:
        self.edit(remedy.label, remedy.dataset)

    def set_dt(self, dt: float) -> None:
        if self.dataset and ((raw := self.dataset.raw).dt_doubt or not raw.dt_known or dt != raw.dt):
            self.edit("Set sample time", self.dataset.with_dt(dt))

    def set_ranges(self, estimation: Range, validation: Range | None, merge: str = "") -> None:
        if self.dataset:
            self.edit(
                "Set ranges", replace(self.dataset, estimation=estimation, validation=validation), merge
            )

    def hold_out(self, wanted: bool) -> None:
        """Validate on the larger part that estimation leaves, or on its second half. Or stop validating."""
        if self.dataset is None:
            return
        (start, stop), held = self.dataset.estimation, self.dataset.validation or EVERYTHING
        rest = max((stop, 1.0), (0.0, start), key=lambda part: part[1] - part[0])
        if not wanted:
            touching = held[0] == stop or held[1] == start
            self.set_ranges((min(start, held[0]), max(stop, held[1])) if touching else (start, stop), None)
        elif rest[1] - rest[0] >= 0.1:
            self.set_ranges((start, stop), rest)
        else:
            self.edit("Set ranges", self.dataset.halved())

    @property
    def runs(self) -> list[Run]:
        """The runs of the data set, once its overview is ready."""
        return runs_of(self.dataset, self.current.recording) if self.dataset and self.current else []

    @property
    def joinable(self) -> list[DataSet]:
        """The other data sets, but for those that share samples with this one."""
        if self.dataset is None:
            return []
        keys = [
            {one.key, *(m.key for m in one.members)}
            for one in (self.dataset, *self._documents.document.datasets)
        ]
        return [
            one
            for one, own in zip(self._documents.document.datasets, keys[1:], strict=True)
            if not own & keys[0]
        ]

    def set_run_role(self, runs: Iterable[Run], role: RunRole) -> None:
        labels = {"fit": "Fit runs", "validate": "Hold out runs", "unused": "Untick runs"}
        if self.dataset and self.current:
            self.edit(labels[role], with_roles(self.dataset, self.current.recording, runs, role))

    def ranges_to_runs(self) -> None:
        if self.dataset and self.current:
            self.edit("Make the range a run", ranges_as_runs(self.dataset, self.current.recording))

    def join(self, key: str) -> None:
        """Add another data set as a run. Those that are asked for meanwhile wait their turn."""
        self.join_error = ""
        self.joining.append(key)
        if len(self.joining) == 1:
            self._join_next()
        self.changed.emit()

    def _join_next(self) -> None:
        offered = {one.key: one for one in self.joinable}
        self.joining = [key for key in self.joining if key in offered]
        if self.joining and (dataset := self.dataset):
            work, done = partial(combined, dataset, offered[self.joining[0]]), partial(self._joined, dataset)
            self._jobs.submit(
                _JOINING, work, done, on_error=self._not_joined, on_cancel=self._not_joined, label="Joining"
            )

    def _joined(self, before: DataSet, dataset: DataSet) -> None:
        document = self._documents.document
        if self.dataset is None or self.dataset.key != before.key:
            self.joining = []
        elif self.dataset == before:  # otherwise it was edited meanwhile, and is joined again
            extended = dataset.key == before.key
            joined = (
                document.with_dataset(dataset) if extended else document.adding(dataset, document.settings)
            )
            self._documents.edit("Add a data set as a run", joined)
        self._join_next()
        self.changed.emit()

    def _not_joined(self, error: LowRankError | None = None) -> None:
        self.joining, self.join_error = [], str(error or "")
        self.changed.emit()

    def add_step(self, step: PreparationStep) -> None:
        if self.dataset:
            self.edit(TITLES[step.kind], self.dataset.with_step(step))

    def remove_step(self, position: int) -> None:
        if self.dataset:
            self.edit("Remove step", self.dataset.without_step(position))

    def rename(self, channel: int, name: str) -> None:
        """Raises ``LowRankError`` for a name that is taken."""
        name = " ".join(name.split())
        if self.dataset and name and name != self.dataset.names[channel]:
            if name in self.dataset.names:
                raise LowRankError(f"Another channel is already called {name}.")
            self.add_step(PreparationStep.of("rename", [channel], name=name))

    def _follow(self) -> None:
        dataset = self.dataset
        asked = (dataset.raw, dataset.steps) if dataset else ()
        if asked != self._asked:
            self._asked, self.error, self.join_error = asked, None, ""
            if dataset is None or (self.overview and self.overview.dataset.key != dataset.key):
                self.overview = None
            if dataset is None:
                self._jobs.cancel(_CHANNEL)
            else:
                self._jobs.submit(_CHANNEL, partial(overview, dataset), self._receive, on_error=self._fail)
        self.changed.emit()

    def _receive(self, result: Overview) -> None:
        self.overview = result
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.error = error
        self.changed.emit()
