"""The diagnosis of the current model, made in the background, and the zero that is selected in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.wording.symbols import SUBSCRIPTS

if TYPE_CHECKING:
    from lowrank_gui.core.analysis.diagnosis import Diagnosis
    from lowrank_gui.core.analysis.diagnosis.factorisation import Factorisation
    from lowrank_gui.core.analysis.diagnosis.zeros import NotableZero
    from lowrank_gui.core.results.blocks import Model

CHANNEL = "diagnosis"
QUICK_ORDER = 6
"""Above this order the marks of the loop are slow, so the rest of the report is shown first."""
_SUBJECT = {"G1": "W1", "Q1": "W1", "G2": "W2", "Q2": "W2"} | {name: name for name in SUBSCRIPTS}
"""The block of the diagram that explains each plotted one."""


@dataclass(frozen=True, eq=False)
class Report:
    model: Model
    diagnosis: Diagnosis
    factorisations: dict[str, Factorisation]


def _examine(model: Model, progress: Progress) -> Iterator[Report]:
    from lowrank_gui.core.analysis.diagnosis import diagnose_factor, with_loop
    from lowrank_gui.core.analysis.diagnosis.factorisation import factorise, factorise_loop

    diagnosis = diagnose_factor(model, span(progress, 0.0, 0.3))
    notable = diagnosis.zeros | diagnosis.plant_zeros
    factorisations = {name: factorise(model, name, zeros) for name, zeros in notable.items()}
    if model.spectral_factor.order > QUICK_ORDER:
        yield Report(model, diagnosis, factorisations)
    diagnosis = with_loop(diagnosis, model, span(progress, 0.4, 0.9))
    loop = {name: factorise_loop(model, name) for name in diagnosis.blocks if name not in factorisations}
    yield Report(model, diagnosis, factorisations | loop)


class DiagnosisController(FitFollower):
    """It works only when asked to ``update``, so a hidden Diagnose step costs nothing."""

    def __init__(
        self,
        documents: DocumentController,
        fitting: FitController,
        jobs: JobRunner,
        selection: SelectionController,
    ) -> None:
        super().__init__(fitting, jobs, selection)
        self.report: Report | None = None
        self._documents = documents
        self._asked: Model | None = None
        self._subject = "W1"
        self._delay_chosen: bool | None = None
        """If a delay is selected, whether it is the one by which H looks ahead."""
        self._settled: str | None = None
        """The data set whose block has been chosen, here or by the user."""
        selection.block_changed.connect(self._follow_block)
        selection.root_changed.connect(self._follow_root)
        self._follow_block()

    @property
    def stale(self) -> bool:
        return self.report is not None and (self._fitting.stale or self.report.model is not self._asked)

    @property
    def factorisation(self) -> Factorisation | None:
        """That of the plotted block, or of the block whose factor it is."""
        if self.report is None:
            return None
        known = self.report.factorisations
        return known.get(self._subject) or known.get("F_u") or known["W1"]

    @property
    def zero(self) -> NotableZero | None:
        """The notable zero that is selected, whether by itself, by its mirror image or by its root of H."""
        zeros = self.factorisation.zeros if self.factorisation else ()
        if self._delay_chosen is not None:
            return next(
                (one for one in zeros if one.value is None and one.is_pole == self._delay_chosen), None
            )
        root = self._selection.root
        return _zero_at(zeros, root.value) if root else None

    def update(self) -> None:
        """Diagnose the current model, unless that is done or under way."""
        model = self._fitting.result
        if model is self._asked:
            return
        self._asked, self.problem = model, ""
        if model is None:
            self.report = None
            self._jobs.cancel(CHANNEL)
            return
        work = partial(_examine, model)
        self._jobs.stream(
            CHANNEL, work, self._receive, on_error=self._fail, on_cancel=self._stop, label="Diagnosing"
        )

    def retry(self) -> None:
        self._asked = None
        self.update()
        self.changed.emit()

    def keep_block(self) -> None:
        """Keep the plotted block selected, even if the other is the one that is not minimum phase."""
        dataset = self._documents.document.dataset
        self._settled = dataset.key if dataset else None

    def choose_zero(self, zero: NotableZero | None) -> None:
        root = None
        if zero is not None and zero.value is not None:
            root = SelectedRoot(zero.block, "pole" if zero.is_pole else "zero", zero.value)
        self._selection.set_root(root)
        self._delay_chosen = zero.is_pole if zero is not None and root is None else None
        self.changed.emit()

    def choose_at(self, value: complex | None) -> None:
        """Select what was clicked in the map: a notable zero if it belongs to one, else the root itself."""
        zero = _zero_at(self.factorisation.zeros, value) if self.factorisation and value is not None else None
        if zero is not None or value is None:
            self.choose_zero(zero)
        else:
            self._selection.set_root(SelectedRoot(self._subject, "zero", value))

    def apply_remedy(self) -> None:
        """Switch, undoably, to the partition whose H is stable and causal."""
        remedy = self.report.diagnosis.remedy if self.report else None
        if remedy and remedy.y1 is not None and not self.stale:
            self._documents.edit("Choose y1", self._documents.document.with_y1(remedy.y1))

    def _follow_block(self) -> None:
        subject = _SUBJECT.get(self._selection.block, self._subject)
        if subject != self._subject:
            self._subject, self._delay_chosen = subject, None
        self.changed.emit()

    def _follow_root(self) -> None:
        self._delay_chosen = None
        self.changed.emit()

    def _receive(self, report: Report) -> None:
        self.report = report
        self._turn_to_fault(report.diagnosis)
        self.changed.emit()

    def _turn_to_fault(self, diagnosis: Diagnosis) -> None:
        """When a data set is first diagnosed, select the plant, or the block that is not minimum phase."""
        dataset = self._documents.document.dataset
        if dataset is None or dataset.key == self._settled or self.stale:
            return
        blamed = [name for name in diagnosis.zeros if diagnosis.blocks[name].phase == "non-minimum"]
        if "F_u" in diagnosis.blocks:
            blamed = ["F_u"]
        elif blamed == ["W2"] and diagnosis.likely_inputs:
            blamed = ["H"]
        if blamed:
            self.keep_block()
            if self._selection.block in ("W1", "W2") and self._selection.block not in blamed:
                self._selection.set_block(blamed[0])

    def _fail(self, error: LowRankError) -> None:
        self.problem = str(error)
        if self.report is not None and self.report.model is not self._asked:
            self.report = None
        self.changed.emit()

    def _stop(self) -> None:
        if self._asked is not None:
            self._fail(LowRankError("The diagnosis was cancelled."))


def _zero_at(zeros: tuple[NotableZero, ...], value: complex) -> NotableZero | None:
    distance, nearest = min(
        ((zero.distance_to(value), index) for index, zero in enumerate(zeros)), default=(1.0, 0)
    )
    return zeros[nearest] if distance < 1e-3 else None
