"""From the caller's arrays to the time series that is analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.arguments import names_of, runs_of
from lowrank_gui.core.data.coverage import filled_channels, usable_rows
from lowrank_gui.core.data.runs import present_means
from lowrank_gui.core.data.series import Series, disturbance_series, standardise
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.factor.limits import check_size
from lowrank_gui.core.estimators.input_response import InputFit, fit_input
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.numerics.cache import StageCache, fingerprint
from lowrank_gui.core.pipeline.routing import analysis_of, check_samples, input_fit
from lowrank_gui.core.pipeline.stages import Analysis
from lowrank_gui.core.pipeline.stationarity import doubts, faulty_samples, gaps_as_zeros
from lowrank_gui.core.pipeline.step_tests import allowing_for_steps
from lowrank_gui.core.pipeline.time_base import Rebasing, Samples, rebase, rebase_disturbance
from lowrank_gui.core.pipeline.time_base_results import allowing_for_tone, still_true
from lowrank_gui.core.progress import Progress, check_cancelled, span
from lowrank_gui.core.settings import Settings


@dataclass(frozen=True, eq=False)
class PreparedRecord:
    """The time series left once the measured inputs' part is taken out."""

    analysis: Analysis
    names: tuple[str, ...]
    means: Array
    inputs: InputFit | None
    input_names: tuple[str, ...]
    findings: tuple[Finding, ...]
    rebasing: Rebasing
    """What was done to the time base of the analysed series."""
    input_rebasing: Rebasing
    """The same for the samples that ``inputs`` was fitted to."""


def prepared_record(
    y: Any,
    names: tuple[str, ...],
    u: Any,
    input_names: Sequence[str] | None,
    settings: Settings,
    cache: StageCache,
    progress: Progress,
    dt: float = 1.0,
) -> PreparedRecord:
    """Check and standardise the data, and take out the response to ``u``."""
    progress(0.0, "Checking the data")
    values, driven, all_starts = runs_of(y, u)
    check_size(*values.shape)
    driving: tuple[str, ...] = ()
    key: Any = (fingerprint(values), names, all_starts)
    key = (key, settings.delays, settings.input_delays, settings.band and (settings.band, dt))
    if driven is not None:
        driving = names_of(u, input_names, driven.shape[1], lambda n: tuple(f"u{k + 1}" for k in range(n)))
        key = (key, fingerprint(driven), driving, settings.method, settings.input_orders, settings.criterion)

    def prepare() -> tuple[Series, Array, InputFit | None, tuple[Finding, ...], Rebasing, Rebasing]:
        rows, starts, findings = usable_rows(values, driven, all_starts, names + driving)
        check_cancelled()
        series = standardise(values[rows], names, starts)
        check_samples(series)
        findings += gaps_as_zeros(values[rows], names) + faulty_samples(values[rows], names)
        given = Samples(values[rows], None if driven is None else driven[rows], series)
        plain, work, first = rebase(given, settings, dt)
        means, inputs, last = present_means(plain.y), None, first
        if plain.u is not None:
            inputs, rest = _without_inputs(work, names, driving, settings, span(progress, 0.0, 0.4))
            # Warped samples are fewer, so the recorded ones give the better mean.
            recorded = means - inputs.response.at(1.0).real @ present_means(plain.u)
            means = recorded if first.stretch > 1.0 else present_means(rest.y)
            findings += inputs.findings
            plain, work, last = rebase_disturbance(rest, first, settings, dt)
        findings += work.series.findings + allowing_for_steps(doubts(plain.series), values, driven, names)
        findings = still_true(findings, first, last) + last.findings
        if inputs is None:
            findings, last = allowing_for_tone(findings, last, plain.series, settings, dt)
        return work.series, means, inputs, findings, last, first

    series, means, inputs, findings, *rebasings = cache.get((key, "series"), prepare, large=True)
    analysis = analysis_of(series, means, key, cache, span(progress, 0.4 if driving else 0.0, 1.0))
    findings += filled_channels((y, u), names + driving)
    return PreparedRecord(analysis, names, means, inputs, driving, findings, *rebasings)


def _without_inputs(
    given: Samples, names: tuple[str, ...], driving: tuple[str, ...], settings: Settings, progress: Progress
) -> tuple[InputFit, Samples]:
    """F_u, and the disturbance that it leaves."""
    y, u, series = given
    assert u is not None
    choices = (settings.method, settings.input_orders, settings.criterion)
    by_channel = estimator_named(settings.method).inputs_by_channel
    inputs = input_fit(
        series, y, u, lambda part: fit_input(part, u, *choices, progress, driving, series.starts), by_channel
    )
    rest = inputs.disturbance
    left = disturbance_series(rest, series, names, inputs.starts)
    check_samples(left)
    return replace(inputs, disturbance=rest[:0].copy()), Samples(rest, None, left)


def among_varying(settings: Settings, record: PreparedRecord) -> Settings:
    """The settings with y1 counted among the channels that vary."""
    columns = record.analysis.series.columns
    for channel in settings.y1 or ():
        if channel not in columns:
            message = f"y1 cannot hold {record.names[channel]}, which is constant."
            raise LowRankError(message, "partition", "constant", (channel,))
    return replace(settings, y1=settings.y1 and tuple(columns.index(channel) for channel in settings.y1))
