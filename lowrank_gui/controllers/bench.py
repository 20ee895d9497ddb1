"""The design bench: edits show at once, and simulation and fitting follow behind them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QObject, QTimer, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.simulation.designs import edits
from lowrank_gui.core.simulation.designs.design import MAX_SEED, Design
from lowrank_gui.core.simulation.designs.edits import Handle, Place
from lowrank_gui.core.simulation.designs.examples import EXAMPLES, with_knob
from lowrank_gui.files.export.tables import write_recording
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.simulated import design_of, simulated_dataset, simulated_recording, with_simulation
from lowrank_gui.presenters.bench_picture import ENTRY, BenchPicture, Scene, make_picture

FIRST_DESIGN = EXAMPLES["example2"].design
_SIMULATE, _PICTURE, _DRAW, _EXPORT = "bench-simulate", "bench-picture", "bench-random", "bench-export"
_EDITED = " (edited)"
_TURN = "Move the slider"
_DRAG_MILLISECONDS = 100


@dataclass(frozen=True)
class _Change:
    """A design on its way into the document. A ``new`` one leaves the present design's data set open."""

    label: str
    design: Design
    merge: str = ""
    held: bool = False
    new: bool = False


@dataclass(frozen=True)
class _Drag:
    """``handle`` is None while the knob's slider is held."""

    handle: Handle | None
    start: Design
    key: str

    @property
    def label(self) -> str:
        return f"Move {self.handle.kind}" if self.handle else _TURN


class BenchController(QObject):
    """``design`` runs ahead of the document, which gets each design together with its data.

    A drag redraws once for each move of the mouse. The work behind it starts on a slower timer, to leave
    the interpreter to the frames, and new data wait for the fit of the last: a newer fit would cancel it,
    and no estimate would ever appear.
    """

    changed = Signal()
    replaced = Signal()
    """The design has been replaced, not edited, so a selected root no longer means anything."""
    exported = Signal(Path)

    def __init__(
        self,
        documents: DocumentController,
        jobs: JobRunner,
        fitting: FitController,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self.block = ENTRY
        self.linked = True
        """Whether a root that several entries share moves in all of them."""
        self.problem: LowRankError | None = None
        self.picture: BenchPicture | None = None
        self._documents, self._jobs, self._fitting = documents, jobs, fitting
        self._place = Place()
        self._stored = design_of(documents.document)
        self._waiting: _Change | None = None
        self._running: _Change | None = None
        self._drag: _Drag | None = None
        self._scene: Scene | None = None
        self._moved = self._unannounced = False
        self._drag_timer = QTimer(self, interval=_DRAG_MILLISECONDS)
        self._drag_timer.timeout.connect(self._catch_up)
        documents.changed.connect(self._follow_document)
        fitting.changed.connect(self._advance)

    @property
    def design(self) -> Design:
        ahead = self._waiting or self._running
        return ahead.design if ahead else self._stored or FIRST_DESIGN

    @property
    def place(self) -> Place:
        """The entry being edited."""
        return self._place if self._place in edits.places(self.design) else Place()

    @property
    def busy(self) -> bool:
        """Whether a design has yet to reach the document."""
        return bool(self._waiting or self._running or self._jobs.busy(_DRAW))

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    @property
    def simulated(self) -> bool:
        """Whether the current data set comes from a design."""
        dataset = self._documents.document.dataset
        return dataset is not None and dataset.design is not None

    def show_place(self, place: Place) -> None:
        self._place = place
        self._announce()

    def show_block(self, block: str) -> None:
        """Plot one of the model's blocks, or with ``"entry"`` the entry being edited."""
        self.block = block
        self._announce()

    def load(self, design: Design) -> None:
        """Put a design on the bench, and make its data the current data set."""
        self._place = Place()
        self.replaced.emit()
        self._propose(_Change(f"Simulate {design.name}", design, new=True))

    def load_if_empty(self) -> None:
        """Simulate the present design, if no data set is open or on its way."""
        if self._documents.document.dataset is None and not self.busy:
            self.load(self.design)

    def edit(self, label: str, change: Callable[[Design], Design], merge: str = "") -> bool:
        """Apply ``change`` to the design, undoably. If it is refused, ``problem`` says why."""
        return self._attempt(_Change(label, self.design, merge), change)

    def draw_random(self, order: int) -> None:
        """Replace W by a random one of the same size."""
        self._jobs.submit(
            _DRAW, partial(_random_like, self.design, order), self._take_random, on_error=self.refuse
        )

    def start_drag(self, handle: Handle) -> None:
        self._drag = _Drag(handle, self.design, uuid4().hex)
        self._drag_timer.start()

    def drag_to(self, z: complex) -> None:
        if self._drag and (handle := self._drag.handle):
            self._hold(self._drag, lambda design: edits.move_root(design, handle, z, self.linked))

    def start_turning(self) -> None:
        """The knob's slider is held until ``end_drag``."""
        self._drag = _Drag(None, self.design, uuid4().hex)
        self._drag_timer.start()

    def turn_knob(self, value: float) -> None:
        if self.design.knob is None:
            return
        if self._drag:
            self._hold(self._drag, partial(with_knob, value=value))
        else:
            self.edit(_TURN, partial(with_knob, value=value), merge=_TURN)

    def _hold(self, drag: _Drag, alter: Callable[[Design], Design]) -> None:
        self._attempt(_Change(drag.label, drag.start, drag.key, held=True), alter)
        self._moved, self._unannounced = True, False
        self.changed.emit()

    def end_drag(self) -> None:
        self._drag = None
        self._drag_timer.stop()
        self._advance()

    def cancel_drag(self) -> None:
        """Put the root back where the drag began."""
        if drag := self._drag:
            self._forget()
            if self._stored != drag.start and self._documents.undo_label == drag.label:
                self._documents.undo()
            self._announce()

    def export_data(self, path: Path) -> None:
        """Save the design's data as CSV. The file says nothing of the system that made them."""
        self._jobs.submit(_EXPORT, partial(_export, self.design, path), self.exported.emit, label="Exporting")

    def refuse(self, error: LowRankError) -> None:
        self.problem = error
        self._announce()

    def update_picture(self) -> None:
        """Update ``picture``. A running job is not cancelled, or none would finish during a drag."""
        if self._drag is None or self.block != ENTRY:
            self._start_picture()

    def _start_picture(self) -> None:
        scene = Scene(
            self.design, self.place, self.block, self._fitting.result if self._fits_design() else None
        )
        if scene != self._scene and not self._jobs.busy(_PICTURE):
            self._scene = scene
            self._jobs.submit(_PICTURE, partial(make_picture, scene), self._show, on_error=self._show_nothing)

    def _fits_design(self) -> bool:
        """Whether the latest result is of this design, or of the one just before it while a fit runs."""
        fit, dataset = self._fitting.fit, self._documents.document.dataset
        if fit is None or dataset is None or dataset.design is None or fit.dataset.key != dataset.key:
            return False
        return not self._fitting.stale or self._fitting.state == "fitting"

    def _show(self, picture: BenchPicture | None) -> None:
        self.picture = picture
        self._announce()

    def _show_nothing(self, error: LowRankError) -> None:
        self.problem = error
        self._show(None)

    def _take_random(self, design: Design) -> None:
        self.replaced.emit()
        self._propose(_Change("Draw a random system", design))

    def _attempt(self, change: _Change, alter: Callable[[Design], Design]) -> bool:
        try:
            design = _marked_edited(change.design, alter(change.design))
        except LowRankError as error:
            self.refuse(error)
            return False
        if design != self.design or self.problem:
            self._propose(replace(change, design=design))
        return True

    def _propose(self, change: _Change) -> None:
        self.problem = None
        if self._waiting and self._waiting.new:
            change = replace(change, new=True)
        self._waiting = change
        self._advance()

    def _announce(self) -> None:
        """Emit ``changed``. During a drag, wait for the next mouse move or timer tick."""
        self._unannounced = self._drag is not None
        if not self._unannounced:
            self.changed.emit()

    def _catch_up(self) -> None:
        if self._unannounced and not self._moved:
            self._unannounced = False
            self.changed.emit()
        self._moved = False
        if self._fitting.state != "fitting":
            self._start_simulation()
        self._start_picture()

    def _advance(self) -> None:
        if self._drag is None:
            self._start_simulation()
        self._announce()

    def _start_simulation(self) -> None:
        if self._waiting and not self._running:
            self._running, self._waiting = self._waiting, None
            work = partial(_simulate, self._running.design)
            self._jobs.submit(_SIMULATE, work, self._store, on_error=self._failed)

    def _store(self, dataset: DataSet) -> None:
        change, self._running = self._running, None
        if change and (change.new or change.design != self._stored or not self.simulated):
            replaced, self._stored = change.design if change.new else self._stored, change.design
            document = with_simulation(self._documents.document, dataset, replaced)
            self._documents.edit(change.label, document, change.merge, held=change.held)
        self._advance()

    def _failed(self, error: LowRankError) -> None:
        self._running, self.problem = None, error
        self._advance()

    def _follow_document(self) -> None:
        """Drop pending edits when undo, a project or another data set changes the design."""
        design = design_of(self._documents.document)
        if design != self._stored:
            self._stored = design
            self._forget()
            self.replaced.emit()
        self._announce()

    def _forget(self) -> None:
        self._waiting = self._running = self._drag = self.problem = None
        self._drag_timer.stop()
        self._jobs.cancel(_SIMULATE)
        self._jobs.cancel(_DRAW)


def _marked_edited(old: Design, new: Design) -> Design:
    """Mark an edited example's name, so that it is not taken for the original."""
    if (old.W, old.F_u) == (new.W, new.F_u) or new.knob or new.name.endswith(_EDITED):
        return new
    return new.replace(name=new.name + _EDITED)


def _simulate(design: Design, progress: Progress) -> DataSet:
    return simulated_dataset(design)


def _random_like(design: Design, order: int, progress: Progress) -> Design:
    """A random design from the same seed, or from the next seed if that repeats the system."""
    m, p = design.rank, len(design.W) - design.rank
    drawn = Design.random(m, p, order, design.seed)
    if drawn.W == design.W:
        drawn = Design.random(m, p, order, (design.seed + 1) % MAX_SEED)
    return design.replace(W=drawn.W, seed=drawn.seed, name=drawn.name, knob=None)


def _export(design: Design, path: Path, progress: Progress) -> Path:
    write_recording(path, simulated_recording(design), progress)
    return path
