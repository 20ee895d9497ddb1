"""The base of controllers that derive something from the fitted models in the background."""

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.controllers.selection import SelectionController
from lowrank_gui.presenters.board import ShownModel


class FitFollower(QObject):
    """``problem`` says why there is no result, if there is none."""

    changed = Signal()

    def __init__(self, fitting: FitController, jobs: JobRunner, selection: SelectionController) -> None:
        super().__init__(fitting)
        self.problem = ""
        self._fitting, self._jobs, self._selection = fitting, jobs, selection

    @property
    def entries(self) -> list[ShownModel]:
        """The models of the board, less the true system while it is hidden."""
        return [one for one in self._fitting.board if one.kind != "truth" or self._selection.truth_shown]
