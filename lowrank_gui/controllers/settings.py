"""The user's choices of rank, partition, estimator and orders."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.fitting import FitController
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.model.fit import Fit

if TYPE_CHECKING:
    from lowrank_gui.core.results.evidence import RankEvidence

ORDER_SETTINGS = ("order", "h_orders", "g_orders", "input_orders")
DEAD_TIMES = ("delays", "input_delays")


class SettingsController(QObject):
    """Every choice can be undone. ``None`` leaves a choice to the data."""

    def __init__(self, documents: DocumentController, fitting: FitController) -> None:
        super().__init__(fitting)
        self.documents, self.fitting = documents, fitting

    @property
    def names(self) -> list[str]:
        """The names of the output channels, which y1 and y2 index."""
        dataset = self.documents.document.dataset
        return [dataset.names[column] for column in dataset.outputs] if dataset else []

    @property
    def fit(self) -> Fit | None:
        """The latest fit, stale or not, unless it is of other channels than the present ones."""
        fit, dataset = self.fitting.fit, self.documents.document.dataset
        if fit and dataset and (fit.dataset.key, fit.dataset.roles) == (dataset.key, dataset.roles):
            return fit
        return None

    @property
    def evidence(self) -> RankEvidence | None:
        """The evidence for the rank, which a fit that failed at a later stage has too."""
        if self.fitting.failure and self.fitting.failure.evidence:
            return self.fitting.failure.evidence
        return self.fit.result.rank_evidence if self.fit else None

    def choose_rank(self, rank: int | None) -> None:
        label, merge = (f"Rank {rank}", "rank") if rank else ("Automatic rank", "")
        suggested = self.evidence.rank if self.evidence else None
        self.documents.edit(label, self.documents.document.with_rank(rank, suggested), merge)

    def choose_y1(self, y1: tuple[int, ...] | None) -> None:
        label = f"y1 = {listed([self.names[k] for k in y1])}" if y1 else "Automatic partition"
        suggested = self.fit.result.rank_evidence.rank if self.fit else None
        self.documents.edit(label, self.documents.document.with_y1(y1, suggested))

    def choose_method(self, method: str) -> None:
        self.documents.edit(f"Use the {method} estimator", self.documents.document.with_method(method))

    def choose_criterion(self, criterion: str) -> None:
        self.documents.change_settings(f"Choose by {criterion.upper()}", criterion=criterion)

    def choose_refinement(self, refine: bool | None) -> None:
        self.documents.change_settings("Sensor noise", refine=refine)

    def choose_highest_order(self, order: int) -> None:
        """Zero leaves it to the data."""
        self.documents.change_settings("Highest order", merge="highest", max_order=order or None)

    def choose_orders(self, block: str, setting: str, orders: tuple[int, ...] | None) -> None:
        label = f"{'Orders' if orders else 'Automatic orders'} of {written(block)}"
        value = orders[0] if orders and setting == "order" else orders
        self.documents.change_settings(label, "", **{setting: value})

    def choose_band(self, band: tuple[float, float | None] | None) -> None:
        """In Hz. An upper edge of None is the Nyquist frequency."""
        self.documents.change_settings("Band" if band else "Automatic band", "", band=band)

    def choose_dead_times(self, setting: str, delays: tuple[int, ...]) -> None:
        self.documents.change_settings("Dead time", setting, **{setting: delays})

    def release_dead_times(self) -> None:
        self.documents.change_settings("Automatic dead times", "", **dict.fromkeys(DEAD_TIMES))

    def release_orders(self) -> None:
        self.documents.change_settings(
            "Automatic orders", "", **dict.fromkeys((*ORDER_SETTINGS, *DEAD_TIMES, "max_order"))
        )
