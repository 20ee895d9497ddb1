"""What is doubtful about a data set, each with the edits that would mend it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.factor.limits import FEWEST_CHANNELS
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.findings.record import Oversampled, Tone
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.model.dataset import EVERYTHING, DataSet
from lowrank_gui.presenters.overview import Overview
from lowrank_gui.presenters.step_words import departs_from_truth, is_uneven, step_effect

_LEFT_OUT = ("constant", "trimmed")
_SMEARING = ("difference", "filter", "decimate", "resample", "remove_trend")
_MOSTLY_GAPS = 0.05
"""An input that misses more than this share at the ends is worth unticking."""


@dataclass(frozen=True)
class Remedy:
    """``dataset`` is the data set once mended."""

    label: str
    dataset: DataSet


@dataclass(frozen=True)
class Advice:
    """``pinned`` advice tells of data that the fit leaves out, which must stay in sight."""

    text: str
    level: Literal["info", "warning", "error"]
    remedies: tuple[Remedy, ...] = ()
    pinned: bool = False


def advice(
    dataset: DataSet, overview: Overview | None, found: Iterable[Finding | LowRankError]
) -> list[Advice]:
    """``found`` is what identification said of this data set. ``overview`` is ``None`` until it is ready."""
    items = [*_of_choices(dataset), *(_of_overview(dataset, overview) if overview else ())]
    found = list(found)
    repeated = "outliers" if any(item.code == "spikes" for item in found) else None
    items += [_mendable(item, dataset, overview) for item in found if item.code != repeated]
    return items + [Advice(remark, "info") for remark in (overview.remarks if overview else ())]


def _of_overview(dataset: DataSet, overview: Overview) -> Iterator[Advice]:
    for finding in overview.timing:
        yield _mendable(finding, dataset, overview)


def _of_choices(dataset: DataSet) -> Iterator[Advice]:
    for position, step in enumerate(dataset.steps):
        if is_uneven(step, dataset) and step.kind != "shift":  # a shift is meant to be uneven
            steps = (
                *dataset.steps[:position],
                replace(step, channels=dataset.used),
                *dataset.steps[position + 1 :],
            )
            yield Advice(
                step_effect(step, dataset), "info", (Remedy("Apply to all", replace(dataset, steps=steps)),)
            )
            break
    if departs_from_truth(dataset):
        yield Advice("The true system is that of the raw data, so the estimate will differ from it.", "info")
    (start, stop), held = dataset.estimation, dataset.validation
    if held and max(start, held[0]) < min(stop, held[1]):
        text = "The validation range overlaps the estimation range, so the fit on it will look too good."
        rest = max((start, held[0]), (held[1], stop), key=lambda part: part[1] - part[0])
        apart = replace(dataset, estimation=rest) if rest[0] < rest[1] else dataset.holding_out()
        yield Advice(text, "warning", (Remedy("Separate them", apart),))


def _step(
    label: str, dataset: DataSet, kind: str, channels: Iterable[int] | None = None, **parameters: float
) -> Remedy:
    return Remedy(label, dataset.with_step(PreparationStep.of(kind, channels, **parameters)))


def _marking(label: str, dataset: DataSet, kind: str, channels: list[int]) -> list[Remedy]:
    """Faulty samples are marked before any step can smear them. Nothing, if they were marked already."""
    step = PreparationStep.of(kind, channels)
    smearing = (k for k, old in enumerate(dataset.steps) if old.kind in _SMEARING)
    position = next(smearing, len(dataset.steps))
    steps = (*dataset.steps[:position], step, *dataset.steps[position:])
    return [] if step in dataset.steps else [Remedy(label, replace(dataset, steps=steps))]


def _untick(dataset: DataSet, channels: list[int], among: int = 0) -> list[Remedy]:
    """Nothing, if no output would be left. ``among`` counts the channels that the finding names."""
    mended = dataset.with_role(channels, "unused")
    which = f"the worst {len(channels)}" if len(channels) < among else counted(len(channels), "channel")
    return [Remedy(f"Untick {which}", mended)] if channels and mended.outputs else []


def _mendable(item: Finding | LowRankError, dataset: DataSet, overview: Overview | None) -> Advice:
    level: Literal["info", "warning", "error"] = item.level if isinstance(item, Finding) else "error"
    return Advice(str(item), level, tuple(_remedies(item, dataset, overview)), item.code in _LEFT_OUT)


def _remedies(item: Finding | LowRankError, dataset: DataSet, overview: Overview | None) -> list[Remedy]:
    columns = (*dataset.outputs, *dataset.inputs)
    channels = [columns[k] for k in item.channels if k < len(columns)]
    match item:
        case Oversampled(factor=factor):
            return [_step(f"Decimate by {factor}", dataset, "decimate", factor=factor)]
        case Tone(period=period):
            return [_step("Remove the tone", dataset, "remove_tone", frequency=2.0 / period)]
    match item.code:
        case "filled":
            steps = tuple(step for step in dataset.steps if step.kind != "fill_gaps")
            return [Remedy("Leave the gaps", replace(dataset, steps=steps))] if steps != dataset.steps else []
        case "clipped":
            return _marking("Mark clipping as missing", dataset, "mark_clipped", channels)
        case "outliers" | "spikes":
            return _marking("Mark outliers as missing", dataset, "mark_outliers", list(dataset.outputs))
        case "slow-outputs":
            return [_step("Drop the empty rows", dataset, "drop_empty_rows", dataset.outputs)]
        case "no-runs":
            return [Remedy("Use all runs", replace(dataset, set_aside=()))]
        case "too-few-samples" if channels:
            return _untick(dataset, channels)
        case "trimmed" if overview:
            return _untick(dataset, _gappy(overview, channels) or channels, len(channels))
        case "empty" | "constant" | "deterministic" | "no-overlap":
            return _untick(dataset, channels)
        case "zero-gaps":
            return [_step("Mark 0 as missing", dataset, "mark_missing", channels, value=0)]
        case "step-test":
            return [Remedy("Mark as inputs", dataset.with_role(channels, "input"))]
        case "trend":
            kinds = {"difference": "Difference", "remove_trend": "Remove trend"}
            if len(dataset.outputs) >= FEWEST_CHANNELS:  # the channels of a panel seldom trend alike
                kinds = {"make_stationary": "Make stationary", "difference": "Difference all"}
            done = {step.kind for step in dataset.steps}
            return [_step(label, dataset, kind) for kind, label in kinds.items() if kind not in done]
        case "range":
            return [_step("Scale", dataset, "scale")]
        case "time_order":
            return [_step("Sort rows", dataset, "sort")]
        case "time_duplicates":
            return [_step("Merge rows", dataset, "merge_duplicates")]
        case "time_jitter":
            return [_step("Even grid", dataset, "even_grid")]
        case "time_gaps" if overview and overview.paused:
            return [_step("Split into runs at pauses", dataset, "split_runs")]
        case "time_gaps":
            return [_step("Insert them as gaps", dataset, "even_grid")]
        case "no_outputs":
            unused = [k for k in range(len(dataset.roles)) if k not in dataset.used]
            return [Remedy("Tick all", dataset.with_role(unused or dataset.used, "output"))]
        case "too-few-samples" if dataset.estimation != EVERYTHING:
            return [Remedy("Use all samples", replace(dataset, estimation=EVERYTHING, validation=None))]
        case "step" if dataset.steps:
            return [Remedy("Remove the last step", dataset.without_step(len(dataset.steps) - 1))]
    return []


def _gappy(overview: Overview, channels: list[int]) -> list[int]:
    return [k for k in channels if overview.missing[k] > _MOSTLY_GAPS * overview.recording.samples]
