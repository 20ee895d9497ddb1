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


@dataclass(frozen=True, eq=False)
class Fit:
    """A result with its verdicts and texts computed, so that the GUI thread only shows them.

    ``partition`` is the one in use. ``signal_to_noise`` is in dB for each channel, and infinite with no
    noise. ``final`` is false for a quick estimate that a refined one will follow. ``input_remark`` says
    why the estimate of F_u is not minimum phase, and is empty if it is or there is none.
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
    input_remark: str = ""


@dataclass(frozen=True, eq=False)
class FitFailure:
    """Why there is no result, with the evidence on the rank if the data got that far."""

    error: LowRankError
    evidence: RankEvidence | None = None
    dt: float = 1.0


def fit_stages(
    dataset: DataSet, settings: Settings, cache: StageCache, progress: Progress
) -> Iterator[Fit | FitFailure]:
    """The quick estimate, then the refined one if there is one. This is slow, imports included."""
    from lowrank_gui.core.identify import identify
    from lowrank_gui.model.signals import estimation_signals

    signals = estimation_signals(dataset, span(progress, 0, 0.05))

    def estimate(choices: Settings, start: float, stop: float) -> Identification:
        stage = span(progress, start, stop)
        return identify(signals.y, signals.u, **choices.keywords(), progress=stage, cache=cache)

    try:
        quick = estimate(replace(settings, refine=False), 0.05, _QUICK_SHARE)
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
    from lowrank_gui.core.results.partitions import assess

    return Fit(
        dataset,
        settings,
        signals,
        result,
        headline=result.summary(),
        partition=assess(result, result.y1),
        partitions=result.partitions,
        verdicts={block: result.verdict(block) for block in result.phase},
        signal_to_noise=_signal_to_noise(signals.y.values, result.noise),
        final=final,
        input_remark=_input_remark(result),
    )


def _input_remark(result: Identification) -> str:
    if result.input_response is None:
        return ""
    from lowrank_gui.core.analysis.diagnosis.status import loop_status

    status = loop_status(result, "F_u", None)
    return "" if status.phase == "minimum" else f"The estimate of F_u is not minimum phase. {status.reason}"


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
