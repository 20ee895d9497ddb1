"""The models of the board, made comparable with the one that leads the plot."""

import re
from dataclasses import dataclass

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.partitions import assess
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.presenters.block_names import SPECTRUM, Entry, block_labels, why_missing
from lowrank_gui.presenters.board import ShownModel
from lowrank_gui.presenters.curves import Colour

_RATES_APART = 1000.0
"""Sample times further apart than this leave two curves no frequencies in common."""
_NUMBERED = re.compile(r"([a-z]|ch|channel|col|column|data|var|signal|unnamed:?)?[\W_]*\d*\W*", re.IGNORECASE)
"""A name such as ch1 or y[2], which two files share whatever they hold."""


@dataclass(frozen=True, eq=False)
class PlotSubject:
    """A model as it is plotted, with the entry that matches the leader's."""

    name: str
    model: Model
    colour: Colour
    kind: str
    entry: Entry | None
    dt: float


def subject_of(shown: ShownModel, leader: ShownModel, block: str, entry: Entry | None) -> PlotSubject:
    """Raises ``LowRankError``, saying why, for a model that cannot be drawn with the leader."""
    _check_related(shown, leader)
    model = comparable_model(shown, leader)
    if why_missing(model, block):
        raise LowRankError("it has no such block")
    own, wanted = block_labels(model, block), block_labels(leader.model, block)
    name = shown.name
    if own != wanted and not _renamed(shown, model, leader):
        entry = _matching_entry(own, wanted, entry)
        if block not in ("W", "F_u", SPECTRUM) and _first(model) != _first(leader.model):
            name += f" (y1 = {listed(_first(model))})"
    resampled = not (_same_data(shown, leader) and _steps(shown) == _steps(leader))
    return PlotSubject(
        name, model, shown.colour, shown.kind, entry, model.dt if resampled else leader.model.dt
    )


def comparable_model(shown: ShownModel, leader: ShownModel) -> Model:
    """A true system is cut to the leader's channels and partition. Any other model stays as it is."""
    truth, dataset, y1 = shown.model, leader.dataset, leader.model.y1
    if shown.kind != "truth" or shown is leader or dataset is None or not _same_data(shown, leader):
        return truth
    channels, outputs = len(truth.names), dataset.outputs
    if max(outputs) >= channels or any(column < channels for column in dataset.inputs):
        raise LowRankError("its inputs and outputs are not those marked in the Data step")
    if len(outputs) < channels:
        whole = truth
        truth = whole.remember(("channels", outputs), lambda: _of_channels(whole, outputs))
    if y1 == truth.y1 or len(y1) != truth.rank:
        return truth
    return truth.remember(("partition", y1), lambda: _partitioned(truth, y1))


def _check_related(shown: ShownModel, leader: ShownModel) -> None:
    """A model kept from another recording is worth comparing only if that could be of the same system."""
    if shown.kind != "kept" or shown is leader or not (shown.dataset and leader.dataset):
        return
    if _same_data(shown, leader):
        return
    if not (shared := set(shown.model.names) & set(leader.model.names)):
        raise LowRankError(f"it is of other channels, from {shown.dataset.name}")
    if all(map(_NUMBERED.fullmatch, shared)) and not _same_origin(shown.dataset, leader.dataset):
        raise LowRankError(
            f"it is from {shown.dataset.name}. Name the channels alike in both to compare them"
        )
    short, long = sorted((shown.model.dt, leader.model.dt))
    if shown.dataset.raw.dt_known and leader.dataset.raw.dt_known and long > _RATES_APART * short:
        raise LowRankError(f"it is of another time scale, from {shown.dataset.name}")


def _same_origin(one: DataSet, other: DataSet) -> bool:
    if one.design and other.design:
        return one.design.W == other.design.W
    return bool(one.source) and one.source == other.source


def _of_channels(truth: Model, rows: tuple[int, ...]) -> Model:
    response = truth.input_response.rows(rows) if truth.input_response else None
    names = [truth.names[k] for k in rows]
    return Model.of(
        truth.spectral_factor.rows(rows),
        names=names,
        dt=truth.dt,
        noise=truth.noise[list(rows)],
        input_response=response,
        input_names=truth.input_names,
    )


def _partitioned(truth: Model, y1: tuple[int, ...]) -> Model:
    return truth.with_partition(y1) if assess(truth, y1).admissible else truth


def _first(model: Model) -> list[str]:
    return [model.names[k] for k in model.y1]


def _same_data(one: ShownModel, other: ShownModel) -> bool:
    return one.dataset is not None and other.dataset is not None and one.dataset.key == other.dataset.key


def _steps(shown: ShownModel) -> object:
    return () if shown.kind == "truth" or shown.dataset is None else shown.dataset.steps


def _renamed(shown: ShownModel, model: Model, leader: ShownModel) -> bool:
    """Whether the two are the same channels in the same places, whatever they are called now."""
    if not (shown.dataset and leader.dataset and _same_data(shown, leader)):
        return False
    alike = model.y1 == leader.model.y1 and len(model.input_names) == len(leader.model.input_names)
    return alike and model.y2 == leader.model.y2 and shown.dataset.roles == leader.dataset.roles


def _matching_entry(
    own: tuple[tuple[str, ...], ...], wanted: tuple[tuple[str, ...], ...], entry: Entry | None
) -> Entry | None:
    """Entries match by their channels' names. A scalar block is compared with any other scalar block."""
    if entry is None:
        return None
    if all(len(names) == 1 for names in (*own, *wanted)):
        return 0, 0
    output, source = wanted[0][entry[0]], wanted[1][entry[1]]
    if output not in own[0] or source not in own[1]:
        raise LowRankError(f"it has no entry from {source} to {output}")
    return own[0].index(output), own[1].index(source)
