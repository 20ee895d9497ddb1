"""The equivalent feedback pair that is explored, and the direct estimates of F_plus."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.model.fit import Fit
from lowrank_gui.model.loop_choice import PAPER_PAIRS, LoopChoice, Start
from lowrank_gui.presenters.board import ShownModel

if TYPE_CHECKING:
    from lowrank_gui.presenters.direct_picture import DirectPicture
    from lowrank_gui.presenters.loop_picture import LoopPicture

EXAMPLE = "example1"
_LOOP, _DIRECT = "feedback pair", "direct F_plus"


def _draw_loop(entry: ShownModel | None, choice: LoopChoice, progress: Progress) -> LoopPicture:
    from lowrank_gui.presenters.loop_picture import example1, loop_picture

    return loop_picture(entry.model if entry else example1(), choice, entry.colour if entry else 0)


def _estimate(fit: Fit, orders: dict[str, tuple[int, ...]], progress: Progress) -> DirectPicture:
    from lowrank_gui.presenters.direct_picture import direct_picture

    return direct_picture(fit, orders, progress)


class LoopController(FitFollower):
    """The chosen pair of a model of the board, or of Example 1. It works only when asked to ``update``."""

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting, jobs, selection)
        self.choice = LoopChoice()
        self.picture: LoopPicture | None = None
        self._system = "current"
        self._asked: tuple[object, LoopChoice] | None = None
        self._drawn: object = None
        self._dataset = self._dataset_key()
        fitting.result_changed.connect(self._follow_data)

    @property
    def entry(self) -> ShownModel | None:
        """The model explored, or None for Example 1."""
        entries = [] if self._system == EXAMPLE else self.entries
        return next(
            (entry for entry in entries if entry.key == self._system), entries[0] if entries else None
        )

    @property
    def stale(self) -> bool:
        """Whether the picture is of another model. One that lags a slider by a frame is not stale."""
        entry = self.entry
        outdated = entry is not None and entry.kind == "current" and self._fitting.stale
        return outdated or self._drawn is not (entry and entry.model)

    def update(self) -> None:
        if self._system != EXAMPLE and self._fitting.fit is None and self._fitting.state == "fitting":
            self._jobs.cancel(_LOOP)  # the picture is of another data set
            self.picture, self._asked, self.problem = None, None, ""
            return
        entry = self.entry
        model = entry and entry.model
        # A drag must not cancel the frame under way, or none would ever be shown.
        waiting = self._jobs.busy(_LOOP) and self._asked is not None and self._asked[0] is model
        if waiting or self._asked == (model, self.choice):
            return
        self._asked = model, self.choice
        work = partial(_draw_loop, entry, self.choice)
        self._jobs.submit(_LOOP, work, partial(self._receive, model), on_error=self._fail)

    def choose_system(self, key: str) -> None:
        self._system = key
        if key != EXAMPLE and self.choice.start in PAPER_PAIRS:
            self.choice = LoopChoice()
        self.changed.emit()

    def choose_pair(self, start: Start) -> None:
        """The paper's three pairs belong to Example 1, so they choose that system too."""
        self._system = EXAMPLE if start in PAPER_PAIRS else self._system
        self.choice = LoopChoice(start, gain=0.0, entry=self.choice.entry)
        self.changed.emit()

    def leave_example(self) -> None:
        """Go back to the user's own model, if Example 1 stands in for it."""
        if self._system == EXAMPLE and self.entries:
            self.choose_system("current")

    def adjust(self, **changes: Any) -> None:
        """Change fields of the choice."""
        self.choice = replace(self.choice, **changes)
        self.changed.emit()

    def _dataset_key(self) -> str:
        return self._fitting.fit.dataset.key if self._fitting.fit else ""

    def _follow_data(self) -> None:
        """Leave Example 1 when another data set is fitted, unless one of the example's presets is shown."""
        before, self._dataset = self._dataset, self._dataset_key()
        if before != self._dataset and self.choice.start not in PAPER_PAIRS:
            self.choose_system("current")

    def _receive(self, model: object, picture: LoopPicture) -> None:
        self.picture, self._drawn, self.problem = picture, model, ""
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.picture, self.problem = None, str(error)
        self.changed.emit()


class DirectController(FitFollower):
    """Estimates F_plus from the current fit's data while that block is plotted, or while it is ``wanted``.

    The estimates are overlaid in the live plots.
    """

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting, jobs, selection)
        self.picture: DirectPicture | None = None
        self.orders: dict[str, tuple[int, ...]] = {}
        self._wanted = False
        self._asked: tuple[Fit | None, dict[str, tuple[int, ...]]] = (None, {})
        for signal in (fitting.result_changed, selection.block_changed, selection.layers_changed):
            signal.connect(self._update)

    @property
    def stale(self) -> bool:
        return self._fitting.stale or self._jobs.busy(_DIRECT)

    def set_wanted(self, wanted: bool) -> None:
        if wanted != self._wanted:
            self._wanted = wanted
            self._update()

    def fix_orders(self, method: str, orders: tuple[int, ...] | None) -> None:
        """With None, BIC chooses again."""
        others = {name: fixed for name, fixed in self.orders.items() if name != method}
        self.orders = {**others, method: orders} if orders else others
        self._update()

    def _update(self) -> None:
        fit = self._fitting.fit
        if fit is not self._asked[0]:
            self._jobs.cancel(_DIRECT)
            self._asked, self.picture, self.problem = (None, {}), None, ""
        watched = self._wanted or (self._selection.block == "F_plus" and self._selection.measured_shown)
        if watched and fit is not None and self._asked != (fit, self.orders):
            self._asked = fit, self.orders
            self._jobs.submit(
                _DIRECT, partial(_estimate, fit, self.orders), self._receive, on_error=self._fail
            )
        self._announce()

    def _receive(self, picture: DirectPicture) -> None:
        self.picture, self.problem = picture, ""
        self._announce()

    def _fail(self, error: LowRankError) -> None:
        self.picture, self.problem = None, str(error)
        self._announce()

    def _announce(self) -> None:
        shown = self.picture.overlays if self.picture and self._selection.measured_shown else ()
        self._selection.set_overlays("direct", "F_plus", shown)
        self.changed.emit()
