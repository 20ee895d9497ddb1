"""What the live plots ask a worker for, and what they get back."""

from dataclasses import dataclass

from lowrank_gui.model.fit import Fit
from lowrank_gui.presenters.block_names import Entry
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.curves import BodeCurve, HeatRows, Overlay, ResponseView, RootSet, TimePanel


@dataclass(frozen=True)
class PlotRequest:
    """``leader`` sets the channels, the partition and the sample time, whether or not it is in ``models``.

    ``measured`` is the fit whose data give the nonparametric estimate, if that is wanted.
    """

    leader: ShownModel
    models: tuple[ShownModel, ...]
    block: str
    entry: Entry | None = None
    overlays: tuple[Overlay, ...] = ()
    measured: Fit | None = None
    bands: bool = True
    response: ResponseView = "bode"
    sketch: bool = False
    """The model has no errors yet, so its roots are not drawn: one outside would look like a finding."""

    @property
    def timed(self) -> bool:
        return self.leader.timed


@dataclass(frozen=True, eq=False)
class LivePicture:
    """All that the two docks draw.

    ``entry`` is None for singular values. ``message`` says why there is nothing to draw, and ``notes``
    what was left out. A picture that is not ``complete`` lacks something slow to compute. The response is in
    one of ``curves``, ``panels`` and ``heat``.
    """

    request: PlotRequest
    labels: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
    entry: Entry | None = None
    curves: tuple[BodeCurve, ...] = ()
    roots: tuple[RootSet, ...] = ()
    message: str = ""
    notes: tuple[str, ...] = ()
    complete: bool = True
    panels: tuple[TimePanel, ...] = ()
    heat: HeatRows | None = None
