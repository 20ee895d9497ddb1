"""What the live plots and the Model step show of the models. These compute: call them in workers."""

from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.picture import LivePicture, PlotRequest


def draw_picture(request: PlotRequest, with_uncertainty: bool, progress: Progress) -> LivePicture:
    """Unless ``with_uncertainty``, whatever is slow and not yet computed is left out."""
    from lowrank_gui.presenters.live.drawing import Drawing  # Late, because it loads scipy.

    return Drawing(request, with_uncertainty, progress).picture()
