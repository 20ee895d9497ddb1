"""What is doubtful about a data set, each with the edits that would mend it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.wording.findings.record import LongDelay, Oversampled
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.model.dataset import EVERYTHING, DataSet, rows
from lowrank_gui.model.first_look import MOSTLY_GAPS
from lowrank_gui.presenters.overview import Overview
from lowrank_gui.presenters.step_words import departs_from_truth, is_uneven, step_effect

_LEFT_OUT = ("constant", "trimmed")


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
    items += [_mendable(item, dataset, overview) for item in found]
    return items + [Advice(remark, "info") for remark in (overview.remarks if overview else ())]


def _of_overview(dataset: DataSet, overview: Overview) -> Iterator[Advice]:
    yield from _of_gaps(dataset, overview)
    for finding in overview.timing:
        yield _mendable(finding, dataset, overview)


def _of_gaps(dataset: DataSet, overview: Overview) -> Iterator[Advice]:
    """Gaps that the fit does not meet, because the range avoids them or a step has filled them."""
    start, stop = rows(dataset.estimation, overview.recording.samples)
    bounding = [k for k, gaps in enumerate(overview.gaps) if start in gaps[:, 1] or stop in gaps[:, 0]]
    beside = [k for k in dataset.used if k in bounding]
    if bounding and dataset.used and dataset.validation is None:
        yield from _of_needless_cut(dataset, overview, bounding)
    if beside and dataset.validation is None:
        text = f"The estimation range ends at gaps in {listed([dataset.names[k] for k in beside], 3)}."
        filled = _step("Fill them and use all", replace(dataset, estimation=EVERYTHING), "fill_gaps")
        yield Advice(text, "info", (filled,), pinned=True)
    if made_up := sum(overview.filled[k] for k in dataset.used):
        text = f"Gaps hold {counted(made_up, 'made-up value')}, so an exact relation looks approximate."
        trim = PreparationStep.of("trim_gaps", dataset.used)
        steps = tuple(trim if step.kind == "fill_gaps" else step for step in dataset.steps)
        yield Advice(text, "warning", (Remedy("Trim instead", replace(dataset, steps=steps)),))


def _of_needless_cut(dataset: DataSet, overview: Overview, bounding: list[int]) -> Iterator[Advice]:
    """The range stops at gaps of the ``bounding`` channels, but those that are ticked go further."""
    samples = overview.recording.samples
    start, stop = rows(dataset.estimation, samples)
    gaps = [gap for k in dataset.used for gap in overview.gaps[k].tolist()]
    first = max((min(end, start) for begin, end in gaps if begin < start), default=0)
    last = min((max(begin, stop) for begin, end in gaps if end > stop), default=samples)
    unticked = [dataset.names[k] for k in bounding if k not in dataset.used]
    if unticked and (gain := (last - first) - (stop - start)):
        text = f"The estimation range still ends at gaps in {listed(unticked, 3)}, now unticked."
        wider = replace(dataset, estimation=(first / samples, last / samples))
        yield Advice(text, "info", (Remedy(f"Use {gain:,} more", wider),), pinned=True)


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
        case LongDelay(delay=delay):
            return [_step(f"Shift by {delay}", dataset, "shift", channels[1:], samples=delay)]
    match item.code:
        case "gaps":
            return _gap_remedies(dataset, overview, channels)
        case "trimmed" if overview:
            return _untick(dataset, _gappy(overview, channels) or channels, len(channels))
        case "empty" | "constant" | "deterministic":
            return _untick(dataset, channels)
        case "zero-gaps":
            return [_step("Mark 0 as missing", dataset, "mark_missing", channels, value=0)]
        case "step-test":
            return [Remedy("Mark as inputs", dataset.with_role(channels, "input"))]
        case "trend":
            kinds = {"difference": "Difference", "remove_trend": "Remove trend"}
            done = {step.kind for step in dataset.steps}
            return [_step(label, dataset, kind) for kind, label in kinds.items() if kind not in done]
        case "range":
            return [_step("Scale", dataset, "scale")]
        case "time_order":
            return [_step("Sort rows", dataset, "sort")]
        case "time_duplicates":
            return [_step("Merge rows", dataset, "merge_duplicates")]
        case "time_gaps" | "time_jitter":
            even = _step("Even grid", dataset, "even_grid")
            return [
                _step("Fill in the rows", even.dataset, "fill_gaps") if item.code == "time_gaps" else even
            ]
        case "no_outputs":
            unused = [k for k in range(len(dataset.roles)) if k not in dataset.used]
            return [Remedy("Tick all", dataset.with_role(unused or dataset.used, "output"))]
        case "too-few-samples" if dataset.estimation != EVERYTHING:
            return [Remedy("Use all samples", replace(dataset, estimation=EVERYTHING, validation=None))]
        case "step" if dataset.steps:
            return [Remedy("Remove the last step", dataset.without_step(len(dataset.steps) - 1))]
    return []


def _gappy(overview: Overview, channels: list[int]) -> list[int]:
    return [k for k in channels if overview.missing[k] > MOSTLY_GAPS * overview.recording.samples]


def _gap_remedies(dataset: DataSet, overview: Overview | None, channels: list[int]) -> list[Remedy]:
    untick = _untick(dataset, _gappy(overview, channels), len(channels)) if overview else []
    return [
        _step("Fill gaps", dataset, "fill_gaps"),
        *(untick or [_step("Trim", dataset, "trim_gaps", dataset.used)]),
    ]
