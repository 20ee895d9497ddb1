"""The record that the current model is put to work on."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.analysis.signals.matching import matched
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.model.dataset import DataSet, rows
from lowrank_gui.model.fit import Fit
from lowrank_gui.model.runs import runs_of
from lowrank_gui.model.signals import prepared, signals
from lowrank_gui.presenters.time_axis import TimeAxis


@dataclass(frozen=True, eq=False)
class WorkRecord:
    """A whole data set, with its channels in the model's order.

    Errors are measured on the rows ``judged``, which the model has not seen if they are ``held_out``.
    """

    fit: Fit
    dataset: DataSet
    y: Recording
    u: Recording | None
    axis: TimeAxis
    judged: slice
    held_out: bool

    @property
    def standing(self) -> str:
        return "held out" if self.held_out else "in-sample"

    @property
    def prepared_otherwise(self) -> bool:
        """Whether steps that reshape the signals differ from those of the model's data."""
        ours, theirs = (
            [step for step in one.steps if step.kind != "rename" and not step.kind.startswith("mark_")]
            for one in (self.dataset, self.fit.dataset)
        )
        return ours != theirs

    def part(self, start: int, stop: int) -> tuple[Recording, Recording | None]:
        return self.y.select(None, start, stop), self.u and self.u.select(None, start, stop)

    def label(self, channel: int) -> str:
        """A channel's name and unit, for an axis."""
        name, unit = self.y.names[channel], self.y.units[channel]
        return f"{name} ({unit})" if unit and not name.endswith((f"({unit})", f"[{unit}]")) else name


def side_by_side(y: Recording, u: Recording | None) -> Array:
    return y.values if u is None else np.hstack([y.values, u.values])


def work_record(fit: Fit, dataset: DataSet) -> WorkRecord:
    """Raises ``LowRankError`` if the channels or the sample time differ from the model's."""
    model, whole, ticked = fit.result, prepared(dataset), signals(dataset)
    y, u = ticked.y, ticked.u
    if dataset.key == fit.dataset.key:
        part = dataset.validation or dataset.estimation
        apart = part[0] >= dataset.estimation[1] or part[1] <= dataset.estimation[0]
        if held := [run.part for run in runs_of(dataset, whole) if run.role == "validate"]:
            part, apart = held[-1], True
        return WorkRecord(fit, dataset, y, u, TimeAxis.of(whole), slice(*rows(part, y.samples)), apart)
    by_name = {*model.names, *model.input_names} <= set(whole.names)
    values, starts = matched(model, whole) if by_name else matched(model, y, u)
    channels, units = len(model.names), fit.signals.y.units
    y = Recording(values[:, :channels], model.names, whole.dt, units=units, starts=starts)
    u = Recording(values[:, channels:], model.input_names, whole.dt, starts=starts) if fit.signals.u else None
    unseen = not np.array_equal(dataset.raw.values, fit.dataset.raw.values, equal_nan=True)
    unseen &= all(member.key != dataset.key for member in fit.dataset.members)
    return WorkRecord(fit, dataset, y, u, TimeAxis.of(whole), slice(0, y.samples), unseen)
