"""``identify``: from a record to a model, with every choice that is not given made from the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.arguments import checked, names_of, table_of
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.blocks import Model
from lowrank_gui.core.cache import StageCache, fingerprint
from lowrank_gui.core.derivation import normalised_alike
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimation.analysis import Analysis
from lowrank_gui.core.estimation.estimate import Estimate
from lowrank_gui.core.estimation.remarks import remarks
from lowrank_gui.core.estimation.series import Series, complete_rows, disturbance_series, standardise
from lowrank_gui.core.estimation.stationarity import doubts
from lowrank_gui.core.evidence import RankEvidence
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.inputs import InputFit, fit_input
from lowrank_gui.core.lti.inverse import quotient
from lowrank_gui.core.lti.reduction import channel_gains
from lowrank_gui.core.partitions import assess, ranked
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.recording import checked_dt, default_names, listed
from lowrank_gui.core.result import Identification
from lowrank_gui.core.settings import Criterion, Method, Settings
from lowrank_gui.core.uncertainty import Uncertainty


def identify(
    y: Any,
    u: Any = None,
    rank: int | None = None,
    y1: Sequence[int] | None = None,
    method: Method = "joint",
    *,
    order: int | None = None,
    max_order: int | None = None,
    h_orders: tuple[int, int] | None = None,
    g_orders: tuple[int, int] | None = None,
    input_orders: tuple[int, ...] | None = None,
    criterion: Criterion = "bic",
    refine: bool | None = None,
    dt: float | None = None,
    names: Sequence[str] | None = None,
    input_names: Sequence[str] | None = None,
    progress: Progress = silent,
    cache: StageCache | None = None,
) -> Identification:
    """Identify ``y = means + F_u u + W e + sensor noise``, where e has fewer channels than y.

    ``y`` and the measured inputs ``u`` are recordings or arrays, samples × channels; they are never
    modified. ``y1`` holds column indexes and fixes the rank. ``method`` is ``"joint"``, which estimates W
    at once with ``order`` states, or the paper's ``"two-step"``, with ``h_orders = (q, r)`` and
    ``g_orders = (AR, MA)``. Orders that are not given minimise ``criterion``, up to ``max_order``.
    ``refine`` fits sensor noise by likelihood; by default a joint estimate does so unless the relation is
    exact. ``progress(fraction, text)`` is called often, and may raise to cancel.

    Raises ``LowRankError``, a ``ValueError`` whose message names the cause, if there can be no result.
    """
    values = table_of(y, "y")
    labels = names_of(y, names, values.shape[1], default_names)
    given: Any = y1
    settings = Settings(
        rank, given, method, order, max_order, h_orders, g_orders, input_orders, criterion, refine
    )
    settings = checked(settings, labels)
    sample_time = checked_dt(getattr(y, "dt", 1.0) if dt is None else dt)
    try:
        record = _record(values, labels, u, input_names, settings, cache or StageCache(), progress)
        estimate, tied = record.analysis.estimate(_among_varying(settings, record))
        return _result(record, estimate, tied, settings, sample_time, span(progress, 0.95, 1.0))
    except np.linalg.LinAlgError as error:
        raise LowRankError(
            f"The computation broke down ({error}): the data are too close to degenerate for these choices. "
            "Try a lower order or rank, another partition, or the other estimator.",
            "orders",
            "breakdown",
        ) from error


def rank_evidence(
    y: Any, u: Any = None, cache: StageCache | None = None, progress: Progress = silent
) -> RankEvidence:
    """The evidence on the rank alone, which exists even when some choice of ``identify`` fails."""
    values = table_of(y, "y")
    labels = names_of(y, None, values.shape[1], default_names)
    return _record(values, labels, u, None, Settings(), cache or StageCache(), progress).analysis.evidence


@dataclass(frozen=True, eq=False)
class _Record:
    """The time series left once the measured inputs' part is taken out."""

    analysis: Analysis
    names: tuple[str, ...]
    means: Array
    inputs: InputFit | None
    input_names: tuple[str, ...]
    findings: tuple[Finding, ...]


def _record(
    values: Array,
    names: tuple[str, ...],
    u: Any,
    input_names: Sequence[str] | None,
    settings: Settings,
    cache: StageCache,
    progress: Progress,
) -> _Record:
    progress(0.0, "Checking the data")
    parts, driving = [values], ()
    key: Any = (fingerprint(values), names)
    if u is not None:
        parts.append(table_of(u, "u"))
        driving = names_of(u, input_names, parts[1].shape[1], lambda n: tuple(f"u{k + 1}" for k in range(n)))
        if len(parts[1]) != len(values):
            raise LowRankError(f"y has {len(values):,} samples and u has {len(parts[1]):,}; they must match.")
        key = (
            key,
            fingerprint(parts[1]),
            driving,
            settings.method,
            settings.input_orders,
            settings.criterion,
        )

    def prepare() -> tuple[Series, Array, InputFit | None, tuple[Finding, ...]]:
        rows, findings = complete_rows(parts, names + driving)
        series, rest, inputs = standardise(values[rows], names), values[rows], None
        if driving:
            choices = (settings.method, settings.input_orders, settings.criterion)
            inputs = fit_input(rest, parts[1][rows], *choices, span(progress, 0.0, 0.4), driving)
            series, rest = disturbance_series(inputs.disturbance, series, names), inputs.disturbance
            inputs, findings = replace(inputs, disturbance=rest[:0].copy()), findings + tuple(inputs.findings)
        return series, rest.mean(axis=0), inputs, findings + series.findings + doubts(series)

    series, means, inputs, findings = cache.get((key, "series"), prepare, large=True)
    analysis = Analysis(series, key, cache, span(progress, 0.4 if driving else 0.0, 1.0))
    return _Record(analysis, names, means, inputs, driving, findings)


def _among_varying(settings: Settings, record: _Record) -> Settings:
    """The settings with y1 counted among the channels that vary."""
    columns = record.analysis.series.columns
    for channel in settings.y1 or ():
        if channel not in columns:
            message = f"y1 cannot hold {record.names[channel]}, which is constant."
            raise LowRankError(message, "partition", "constant", (channel,))
    return replace(settings, y1=settings.y1 and tuple(columns.index(channel) for channel in settings.y1))


def _result(
    record: _Record,
    estimate: Estimate,
    tied: tuple[int, ...] | None,
    settings: Settings,
    dt: float,
    progress: Progress,
) -> Identification:
    """Put the estimate back into the data's columns and units, and choose or check the partition."""
    analysis, series, inputs = record.analysis, record.analysis.series, record.inputs
    units = np.eye(len(record.names))[:, list(series.columns)] * series.scales

    if silent_ones := [
        series.columns[k] for k in np.flatnonzero(channel_gains(estimate.joint) < 1e-7) if estimate.exact
    ]:
        raise LowRankError(
            f"No noise source drives {listed([record.names[k] for k in silent_ones])}: a counter, a pure tone or a "
            "repeating pattern is predicted exactly by its own past. Leave it out, or mark it as an input.",
            code="deterministic",
            channels=tuple(silent_ones),
        )

    def in_units(levels: Array | None) -> Array:
        return np.zeros(len(units)) if levels is None else np.asarray(units @ levels)

    def whole() -> tuple[Any, ...]:
        scaled = [system.scaled(units) for system in (estimate.joint, *estimate.moved)]
        joint, *moved = normalised_alike(scaled, scaled[0])
        model = Model(joint, series.columns[: joint.shape[1]], series.columns[joint.shape[1] :], record.names)
        return model, tuple(moved), ranked(model, progress)

    model, moved, partitions = analysis.stage(("whole", estimate), whole)
    y1 = settings.y1 or (partitions[0].y1 if tied is None else tuple(series.columns[k] for k in tied))
    partition = assess(model, y1)
    if not partition.admissible:
        raise LowRankError(partition.text, "partition", "inadmissible")
    relation = estimate.relation
    if estimate.image is not None and partition.y2:
        first, second = ([series.columns.index(k) for k in part] for part in (y1, partition.y2))
        relation = quotient(estimate.image, first, second, scale=1.0)
    if relation is not None:
        spreads = units.sum(axis=1)
        relation = relation.scaled(spreads[list(partition.y2)], 1.0 / spreads[list(y1)])
    result = Identification(
        model.joint,
        y1,
        partition.y2,
        record.names,
        dt,
        input_response=inputs and inputs.response,
        input_names=record.input_names,
        noise=in_units(estimate.noise),
        noise_error=in_units(estimate.noise_error),
        means=record.means,
        uncertainty=Uncertainty(moved, inputs.moved if inputs else ()),
        relation=relation,
        exact=estimate.exact,
        method=settings.method,
        samples=series.samples,
        rank_evidence=analysis.evidence,
        partitions=partitions,
        order_tables={**estimate.tables, **(inputs.tables if inputs else {})},
        refined=estimate.refined,
        refinable=estimate.refinable,
    )
    return replace(result, warnings=record.findings + estimate.findings + remarks(result, partition))
