"""The identification of one data set, in the stages at which the window shows it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.settings import Settings

if TYPE_CHECKING:
    from lowrank_gui.core.numerics.cache import StageCache
    from lowrank_gui.core.results.blocks import PhaseVerdict
    from lowrank_gui.core.results.evidence import RankEvidence
    from lowrank_gui.core.results.identification import Identification
    from lowrank_gui.core.results.partitions import Partition
    from lowrank_gui.model.dataset import DataSet
    from lowrank_gui.model.signals import Signals

_QUICK_SHARE = 0.5
_SKETCHED_SIZE = 40
"""States times channels. The errors and verdicts of a smaller model come too soon to be worth a sketch."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A result with its verdicts and texts computed, so that the GUI thread only shows them.

    ``partition`` is the one in use. ``signal_to_noise`` is in dB for each channel, and infinite with no
    noise. ``final`` is false for a quick estimate that a refined one will follow. ``poor_fit`` is a
    sentence, or empty. ``likely_inputs`` are the data set's channels that look like inputs. ``panel``
    says that the headline is about identities or shared sources, and quotes no verdict.
    """

    dataset: DataSet
    settings: Settings
    signals: Signals
    result: Identification
    headline: str
    partition: Partition
    partitions: tuple[Partition, ...]
    verdicts: dict[str, PhaseVerdict]
    signal_to_noise: Array
    final: bool
    poor_fit: str = ""
    likely_inputs: tuple[int, ...] = ()
    panel: bool = False

    @property
    def plain(self) -> bool:
        """Whether no verdict needs attention. A delay in the plant needs none, but one in W1 does."""
        known = (verdict for verdict in self.verdicts.values() if not verdict.missing)
        return self.verdicts["W1"].phase == "minimum" and all(
            one.kind in ("minimum", "delay") for one in known
        )


@dataclass(frozen=True, eq=False)
class Sketch:
    """A first estimate, to look at while its errors and verdicts are worked out. It claims none."""

    dataset: DataSet
    result: Identification

    @property
    def headline(self) -> str:
        result = self.result
        return f"First look: rank {result.rank} of {len(result.names)}, order {result.states}"


@dataclass(frozen=True, eq=False)
class FitFailure:
    """Why there is no result, with the evidence on the rank if the data got that far."""

    error: LowRankError
    evidence: RankEvidence | None = None
    dt: float = 1.0


def fit_stages(
    dataset: DataSet, settings: Settings, cache: StageCache, progress: Progress, sketched: bool = False
) -> Iterator[Sketch | Fit | FitFailure]:
    """A sketch if asked for, the quick estimate, then any refined one. This is slow, imports included."""
    from lowrank_gui.core.identify import identify_with
    from lowrank_gui.model.signals import estimation_signals

    signals = estimation_signals(dataset, span(progress, 0, 0.05))

    def estimate(choices: Settings, start: float, stop: float, rough: bool = False) -> Identification:
        stage = span(progress, start, stop)
        return identify_with(choices, signals.y, signals.u, progress=stage, cache=cache, rough=rough)

    unrefined, begun = replace(settings, refine=False), 0.05
    try:
        if sketched and settings.method == "joint":
            first, begun = estimate(unrefined, begun, 0.3, rough=True), 0.3
            if first.states * len(first.names) >= _SKETCHED_SIZE:
                yield Sketch(dataset, first)
        quick = estimate(unrefined, begun, _QUICK_SHARE)
    except LowRankError as error:
        yield _failure(error, signals, cache)
        return
    final = settings.refine is False or not (settings.refine or quick.refinable)
    yield _described(dataset, settings, signals, quick, final)
    if not final:
        yield _described(dataset, settings, signals, estimate(settings, _QUICK_SHARE, 1), True)


def _described(
    dataset: DataSet, settings: Settings, signals: Signals, result: Identification, final: bool
) -> Fit:
    from lowrank_gui.core.analysis.diagnosis.inputs import likely_inputs
    from lowrank_gui.core.results.headline import judged_partitions, panel_lines, partition_in_use

    partition, poor = partition_in_use(result), _poor_validation(dataset, result)
    blocks = ["F_u"] * bool(result.input_names) + ["H"] * bool(result.y2) + ["W1", "W2"]
    return Fit(
        dataset,
        settings,
        signals,
        result,
        headline=" · ".join(filter(None, [result.summary(), "" if result.poor_fit else poor])),
        partition=partition,
        partitions=judged_partitions(result, result.partitions),
        verdicts={block: result.verdict(block) for block in blocks},
        signal_to_noise=_signal_to_noise(signals.y.values, result.noise),
        final=final,
        poor_fit=poor or result.poor_fit,
        likely_inputs=tuple(dataset.outputs[k] for k in likely_inputs(result)),
        panel=bool(result.y2 and not result.input_names and panel_lines(result, result.rank_evidence)),
    )


def _poor_validation(dataset: DataSet, result: Identification) -> str:
    from lowrank_gui.core.analysis.validation import validate
    from lowrank_gui.core.analysis.validation.poor import poor_validation
    from lowrank_gui.model.signals import signals

    if not (dataset.validation or dataset.holds_out_runs) or not (result.y2 or result.input_names):
        return ""
    try:
        if dataset.validation and not dataset.holds_out_runs:
            held = signals(dataset, dataset.validation, role="fit")
        else:
            held = signals(dataset, role="validate")
        return poor_validation(result, validate(result, held.y, held.u))
    except LowRankError:
        return ""  # The Validate step says why.


def _signal_to_noise(values: Array, noise: Array) -> Array:
    ratios = np.full(len(noise), np.inf)
    for channel in np.flatnonzero(noise):
        power = np.nanvar(values[:, channel] / noise[channel]) - 1
        ratios[channel] = 10 * np.log10(power) if power > 0 else -np.inf
    return ratios


def _failure(error: LowRankError, signals: Signals, cache: StageCache) -> FitFailure:
    from lowrank_gui.core.identify import rank_evidence

    try:
        evidence = None if error.topic == "data" else rank_evidence(signals.y, signals.u, cache=cache)
    except LowRankError:
        evidence = None
    return FitFailure(error.with_traceback(None), evidence, signals.y.dt)
