"""The models that the plots draw together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from lowrank_gui.core.wording.numbers import listed

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.model.dataset import DataSet
    from lowrank_gui.model.document import Document, KeptModel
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

    @property
    def timed(self) -> bool:
        """Whether the sample time is known, so that times are in seconds."""
        return self.model.dt != 1.0 or (self.dataset is not None and self.dataset.raw.dt_known)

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


def suggested_name(fit: Fit, kept: Sequence[KeptModel] = ()) -> str:
    """The estimator and its orders, such as ``two-step (1,1) (1,1)`` or ``Fᵤ (3), joint (2)``.

    If a kept model has that name, what tells the two apart is added.
    """
    result, tables = fit.result, fit.result.order_tables.values()
    plant, rest = (
        " ".join(
            f"({','.join(map(str, table.chosen))})"
            for table in tables
            if table.chosen and (table.setting == "input_orders") == of_inputs
        )
        for of_inputs in (True, False)
    )
    name = f"{f'Fᵤ {plant}, ' if plant else ''}{result.method} {rest}{' refined' if result.refined else ''}"
    namesake = next((other for other in kept if other.name == name), None)
    return name if namesake is None else f"{name}{_difference(fit, namesake)}"


def _difference(fit: Fit, other: KeptModel) -> str:
    """The first thing in which the fit differs from a kept model, after a comma, or nothing."""
    model, data, theirs = fit.result, fit.dataset, other.dataset
    if theirs is None or theirs.key != data.key:
        return f", {data.name}"
    steps = listed([step.kind.replace("_", " ") for step in data.steps], 2)
    start, stop = data.estimation
    differences = (
        (data.inputs != theirs.inputs, f"from {listed(model.input_names, 2)}"),
        (data.outputs != theirs.outputs, f"of {listed(model.names, 2)}"),
        (data.steps != theirs.steps, f"after {steps}" if steps else "as recorded"),
        (data.estimation != theirs.estimation, f"on {100 * start:.0f}–{100 * stop:.0f} %"),
        (model.rank != other.model.rank, f"rank {model.rank}"),
        (model.y1 != other.model.y1, f"y1 = {listed([model.names[k] for k in model.y1], 2)}"),
    )
    return next((f", {text}" for differs, text in differences if differs), "")
