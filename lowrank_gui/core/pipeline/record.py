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


def prepared_record(
    y: Any,
    names: tuple[str, ...],
    u: Any,
    input_names: Sequence[str] | None,
    settings: Settings,
    cache: StageCache,
    progress: Progress,
) -> PreparedRecord:
    """Check and standardise the data, and take out the response to ``u``."""
    progress(0.0, "Checking the data")
    values, driven, all_starts = runs_of(y, u)
    check_size(*values.shape)
    driving: tuple[str, ...] = ()
    key: Any = (fingerprint(values), names, all_starts)
    if driven is not None:
        driving = names_of(u, input_names, driven.shape[1], lambda n: tuple(f"u{k + 1}" for k in range(n)))
        key = (key, fingerprint(driven), driving, settings.method, settings.input_orders, settings.criterion)

    def prepare() -> tuple[Series, Array, InputFit | None, tuple[Finding, ...]]:
        rows, starts, findings = usable_rows(values, driven, all_starts, names + driving)
        check_cancelled()
        series, rest, inputs = standardise(values[rows], names, starts), values[rows], None
        check_samples(series)
        findings += gaps_as_zeros(rest, names) + faulty_samples(rest, names)
        if driven is not None:
            choices = (settings.method, settings.input_orders, settings.criterion)
            given, share = driven[rows], span(progress, 0.0, 0.4)
            by_channel = estimator_named(settings.method).inputs_by_channel
            inputs = input_fit(
                series,
                rest,
                given,
                lambda part: fit_input(part, given, *choices, share, driving, starts),
                by_channel,
            )
            series, rest = (
                disturbance_series(inputs.disturbance, series, names, inputs.starts),
                inputs.disturbance,
            )
            check_samples(series)
            inputs, findings = replace(inputs, disturbance=rest[:0].copy()), findings + tuple(inputs.findings)
        doubted = allowing_for_steps(doubts(series), values, driven, names)
        return series, present_means(rest), inputs, findings + series.findings + doubted

    series, means, inputs, findings = cache.get((key, "series"), prepare, large=True)
    analysis = analysis_of(series, means, key, cache, span(progress, 0.4 if driving else 0.0, 1.0))
    findings += filled_channels((y, u), names + driving)
    return PreparedRecord(analysis, names, means, inputs, driving, findings)


def among_varying(settings: Settings, record: PreparedRecord) -> Settings:
    """The settings with y1 counted among the channels that vary."""
    columns = record.analysis.series.columns
    for channel in settings.y1 or ():
        if channel not in columns:
            message = f"y1 cannot hold {record.names[channel]}, which is constant."
            raise LowRankError(message, "partition", "constant", (channel,))
    return replace(settings, y1=settings.y1 and tuple(columns.index(channel) for channel in settings.y1))
