"""Which function makes each chart. They are imported late, to keep start-up quick."""

from importlib import import_module

from lowrank_gui.core.progress import Progress
from lowrank_gui.presenters.charts.chart import Chart, ChartRequest

CHARTS = {
    "traces": "records",
    "validation": "records",
    "spectrum": "evidence",
    "gap": "evidence",
    "shares": "evidence",
    "fits": "full_rank",
    "criterion": "full_rank",
    "rebuilt": "records",
    "closeup": "slow_roots",
    "poles": "slow_roots",
    "modes": "modal",
    "shapes": "modal",
    "response": "responses",
}
"""For each chart, the module that has a function of its name."""


def make_chart(request: ChartRequest, progress: Progress) -> Chart:
    module = import_module(f"{__package__}.{CHARTS[request.kind]}")
    chart: Chart = getattr(module, request.kind)(request, progress)
    return chart
