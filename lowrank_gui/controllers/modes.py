"""Keeps the Modes step in step with the current model, and ties the selected mode to the docks."""

from functools import partial

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.follower import FitFollower
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectedRoot, SelectionController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.presenters.modes import ModePicture, modal_blocks, mode_stages

CHANNEL = "modes"


class ModesController(FitFollower):
    """It works only when ``update`` is called, which the page does while it is in sight."""

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting, jobs, selection)
        self.picture: ModePicture | None = None
        self._block: tuple[str, str] | None = None
        self._request: tuple[object, ...] = ()
        selection.root_changed.connect(self.changed)

    @property
    def stale(self) -> bool:
        return self.picture is not None and (self._fitting.stale or self.picture.fit is not self._fitting.fit)

    @property
    def selected(self) -> int | None:
        """The position among the picture's poles of the root that is selected, here or in a dock."""
        root, poles = self._selection.root, self.picture.poles if self.picture else ()
        if root is None or not poles:
            return None
        gaps = [abs(mode.pole - complex(root.value.real, abs(root.value.imag))) for mode in poles]
        return gaps.index(min(gaps)) if min(gaps) < 1e-4 else None

    def choose_block(self, block: str) -> None:
        """For this data set."""
        if fit := self._fitting.fit:
            self._block = (fit.dataset.key, block)
            self._selection.set_block(block)
            self.changed.emit()

    def select(self, position: int | None) -> None:
        """Ring a pole in the docks, and mark its frequency there."""
        if self.picture is None or position is None:
            self._selection.set_root(None)
            return
        block = self.picture.modes.block
        if block != "W" or self._selection.block not in ("W", "W1", "W2", "spectrum"):
            self._selection.set_block(block)
        self._selection.set_root(SelectedRoot(block, "pole", self.picture.poles[position].pole))

    def update(self) -> None:
        fit = self._fitting.fit
        if self.picture and (fit is None or fit.dataset.key != self.picture.fit.dataset.key):
            self.picture = None
        if fit is None:
            self._request, self.problem = (), ""
            self._jobs.cancel(CHANNEL)
            return
        key, block = self._block or ("", "")
        request = (fit, block if key == fit.dataset.key and block in modal_blocks(fit) else None)
        if request != self._request:
            self._request, self.problem = request, ""
            self._jobs.stream(CHANNEL, partial(mode_stages, *request), self._receive, on_error=self._fail)

    def stop(self) -> None:
        """Give up any work that is under way. The next ``update`` takes it up again."""
        if self._jobs.busy(CHANNEL):
            self._request = ()
            self._jobs.cancel(CHANNEL)

    def _receive(self, picture: ModePicture) -> None:
        self.picture = picture
        self.changed.emit()

    def _fail(self, error: LowRankError) -> None:
        self.picture, self.problem = None, str(error)
        self.changed.emit()
