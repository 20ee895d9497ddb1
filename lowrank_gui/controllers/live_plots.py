"""Keeps the picture in the Bode and pole-zero docks in step with the models and the selection."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.live import draw_picture
from lowrank_gui.presenters.picture import LivePicture, PlotRequest

CURVES, BANDS = "plot-curves", "plot-bands"


class LivePlotController(QObject):
    """Curves come first. Bands follow on a channel of their own, once no fit needs the processor.

    Nothing is computed while no dock is in sight.
    """

    changed = Signal()

    def __init__(
        self,
        fitting: FitController,
        selection: SelectionController,
        jobs: JobRunner,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self.picture: LivePicture | None = None
        self._fitting, self._selection, self._jobs = fitting, selection, jobs
        self._request: PlotRequest | None = None
        self.watchers: set[str] = set()
        for signal in (
            fitting.changed,
            fitting.models_changed,
            selection.block_changed,
            selection.entry_changed,
            selection.truth_changed,
            selection.layers_changed,
            selection.overlays_changed,
            selection.view_changed,
        ):
            signal.connect(self._follow)

    @property
    def stale(self) -> bool:
        """Whether the picture is of an earlier model than the settings call for."""
        if self.picture is None or self._request is None:
            return False
        # A kept model is the very object that was current, so the board entry must match as well.
        drawn, wanted = self.picture.request.leader, self._request.leader
        return self._fitting.stale or drawn.model is not wanted.model or drawn.key != wanted.key

    def watch(self, dock: str, in_sight: bool) -> None:
        (self.watchers.add if in_sight else self.watchers.discard)(dock)
        self._follow()

    def _wanted(self) -> PlotRequest | None:
        fitting, selection = self._fitting, self._selection
        if sketch := fitting.sketch:
            first = ShownModel("sketch", "first look", sketch.result, 0, "current", True, sketch.dataset)
            return PlotRequest(
                first,
                (first,),
                selection.block,
                selection.entry,
                bands=False,
                sketch=True,
                response=selection.response,
            )
        board = [entry for entry in fitting.board if entry.kind != "truth" or selection.truth_shown]
        shown = tuple(entry for entry in board if entry.shown)
        if not board or (fitting.fit is None and fitting.state == "fitting"):
            return None
        return PlotRequest(
            board[0] if fitting.fit or not shown else shown[0],
            shown,
            selection.block,
            selection.entry,
            selection.overlays(),
            fitting.fit if selection.measured_shown else None,
            selection.bands_shown,
            selection.response,
        )

    def _follow(self) -> None:
        request = self._wanted() if self.watchers else None
        if not _alike(request, self._request):
            self._request = request
            self._jobs.cancel(BANDS)
            if request is None:
                self._jobs.cancel(CURVES)
                self.picture = None
            else:
                self._submit(CURVES, request)
        self._pace_bands()
        self.changed.emit()

    def _submit(self, channel: str, request: PlotRequest) -> None:
        work = partial(draw_picture, request, channel == BANDS)
        self._jobs.submit(channel, work, self._receive, on_error=partial(self._fail, request))

    def _pace_bands(self) -> None:
        picture = self.picture
        if self._fitting.state in ("fitting", "refining"):
            self._jobs.cancel(BANDS)
        elif (
            picture and picture.request is self._request and not (picture.complete or self._jobs.busy(BANDS))
        ):
            self._submit(BANDS, picture.request)

    def _receive(self, picture: LivePicture) -> None:
        self.picture = picture
        self._pace_bands()
        self.changed.emit()

    def _fail(self, request: PlotRequest, error: LowRankError) -> None:
        """Curves that are already drawn stay when only their bands fail."""
        drawn = self.picture
        if drawn and drawn.request is request:
            self._receive(
                replace(drawn, complete=True, notes=(*drawn.notes, f"No confidence bands. {error}"))
            )
        else:
            self._receive(LivePicture(request, message=str(error)))


def _alike(one: PlotRequest | None, other: PlotRequest | None) -> bool:
    """The board makes new entries at every change, so they are compared by what they show."""
    if one is None or other is None:
        return one is other
    ours, theirs = (one.leader, *one.models), (other.leader, *other.models)
    return (
        len(ours) == len(theirs)
        and all(a.same_as(b) and a.dataset is b.dataset for a, b in zip(ours, theirs, strict=True))
        and one == replace(other, leader=one.leader, models=one.models)
    )
