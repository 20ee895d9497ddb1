"""The models that the plots draw together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.model.dataset import DataSet
    from lowrank_gui.model.document import Document
    from lowrank_gui.model.fit import Fit


@dataclass(frozen=True, eq=False)
class ShownModel:
    """A model on the board. ``colour`` is a key of the theme: 0, a kept model's number, or ``"truth"``."""

    key: str
    name: str
    model: Model
    colour: int | str
    kind: Literal["current", "kept", "truth"]
    shown: bool = True
    dataset: DataSet | None = None

    def same_as(self, other: ShownModel) -> bool:
        look = (self.key, self.name, self.shown)
        return self.model is other.model and look == (other.key, other.name, other.shown)


def board_models(document: Document, fit: Fit | None, current_shown: bool) -> tuple[ShownModel, ...]:
    """The current model, the kept ones and the true system, as far as there are any."""
    models = []
    if fit is not None:
        models.append(ShownModel("current", "current", fit.result, 0, "current", current_shown, fit.dataset))
    for kept in document.kept:
        key = f"kept-{kept.colour}"
        models.append(ShownModel(key, kept.name, kept.model, kept.colour, "kept", kept.shown, kept.dataset))
    if document.dataset is not None and document.dataset.truth is not None:
        truth = document.dataset.truth
        models.append(ShownModel("truth", "true system", truth, "truth", "truth", True, document.dataset))
    return tuple(models)


def suggested_name(fit: Fit) -> str:
    """The estimator and its orders, such as ``two-step (1,1) (1,1)``."""
    orders = [table.chosen for table in fit.result.order_tables.values() if table.setting != "input_orders"]
    brackets = " ".join(f"({','.join(map(str, chosen))})" for chosen in orders if chosen)
    return f"{fit.result.method} {brackets}{' refined' if fit.result.refined else ''}"
