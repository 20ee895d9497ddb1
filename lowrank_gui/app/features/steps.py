"""The Rank, Partition and Orders steps, and the status marks of the steps that findings point to."""

from typing import get_args

from PySide6.QtWidgets import QWidget

from lowrank_gui.app.shell import Shell
from lowrank_gui.controllers.look_ahead import LookAhead
from lowrank_gui.controllers.settings import SettingsController
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Topic


def install(shell: Shell) -> None:
    controller = SettingsController(shell.documents, shell.fitting)
    ahead = LookAhead(shell.documents, shell.fitting, shell.jobs)
    shell.page_changed.connect(lambda key: ahead.set_wanted(key == "partition"))

    def rank() -> QWidget:
        from lowrank_gui.controllers.rank import RankController
        from lowrank_gui.views.pages.rank.page import RankPage

        return RankPage(RankController(shell.documents, shell.fitting, shell.jobs), shell.selection)

    def partition() -> QWidget:
        from lowrank_gui.views.pages.partition.page import PartitionPage

        return PartitionPage(controller)

    def orders() -> QWidget:
        from lowrank_gui.views.pages.orders.page import OrdersPage

        return OrdersPage(controller)

    shell.add_page("rank", "Rank", rank, tip="How many noise sources drive the channels")
    shell.add_page("partition", "Partition", partition, tip="Which channels are y1 and which y2")
    shell.add_page("orders", "Orders", orders, tip="The estimator, its orders, and sensor noise")
    shell.fitting.changed.connect(lambda: _mark_steps(shell))


def _mark_steps(shell: Shell) -> None:
    fitting = shell.fitting
    if fitting.state == "fitting" and fitting.fit is not None:
        return  # the marks would flicker at every click
    for topic in get_args(Topic):
        remarks = fitting.messages(topic)
        errors = [item for item in remarks if isinstance(item, LowRankError)]
        warnings = [
            str(item) for item in remarks if not isinstance(item, LowRankError) and item.level == "warning"
        ]
        if topic == "data" and (dataset := shell.documents.document.dataset) and dataset.raw.dt_doubt:
            warnings.insert(0, dataset.raw.dt_doubt)
        tip = "\n".join(map(str, errors or warnings))
        if errors or warnings:
            shell.set_mark(topic, "error" if errors else "warning", tip)
        else:
            shell.set_mark(topic, "ok" if fitting.current else None)
