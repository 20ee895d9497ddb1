"""An estimate put back into the data's columns and units, with its partition and remarks."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.estimators.estimate import Estimate
from lowrank_gui.core.lti.delayed import with_delays
from lowrank_gui.core.lti.inverse import quotient
from lowrank_gui.core.lti.reduction import channel_gains
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.lti.warping import unwarp
from lowrank_gui.core.pipeline.record import PreparedRecord
from lowrank_gui.core.pipeline.remarks import remarks
from lowrank_gui.core.pipeline.time_base import Rebasing
from lowrank_gui.core.pipeline.time_base_results import dead_time_finding, described, restored_evidence
from lowrank_gui.core.progress import Progress, check_cancelled
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.derivation import normalised_alike
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.partitions import Partition, assess, rank_partitions
from lowrank_gui.core.results.uncertainty import Uncertainty
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.wording.numbers import listed


def assemble(
    record: PreparedRecord,
    estimate: Estimate,
    fixed_y1: tuple[int, ...] | None,
    settings: Settings,
    dt: float,
    progress: Progress,
) -> Identification:
    """The result. ``fixed_y1`` is the y1 that the estimator used, if any, among the varying channels."""
    analysis, series, inputs = record.analysis, record.analysis.series, record.inputs
    model, perturbed, partitions = analysis.stage(
        ("before partition", estimate), lambda: _before_partition(record, estimate, progress)
    )
    y1 = settings.y1 or (partitions[0].y1 if fixed_y1 is None else tuple(series.columns[k] for k in fixed_y1))
    partition = assess(model, y1)
    if not partition.admissible:
        raise LowRankError(partition.text, "partition", "inadmissible")

    done, driven = record.rebasing, record.input_rebasing
    result = Identification(
        model.spectral_factor,
        y1,
        partition.y2,
        record.names,
        dt,
        input_response=driven.restore(inputs.response) if inputs else None,
        input_names=record.input_names,
        noise=_levels(record, estimate.noise),
        noise_error=_levels(record, estimate.noise_error),
        means=record.means,
        uncertainty=Uncertainty(perturbed, tuple(map(driven.restore, inputs.perturbed)) if inputs else ()),
        relation=_relation(estimate, series, partition, done),
        exact=estimate.exact,
        method=settings.method,
        samples=done.samples,
        signal_band=done.band,
        time_base=described(done, driven),
        rank_evidence=restored_evidence(analysis.evidence, done),
        partitions=partitions,
        order_tables={**estimate.tables, **(inputs.tables if inputs else {})},
        refined=estimate.refined,
        refinable=estimate.refinable,
        warnings=record.findings,
    )
    drifting = any(finding.code in ("trend", "step-test", "unexplained-drift") for finding in record.findings)
    said = record.findings + dead_time_finding(result) + estimate.findings
    return replace(
        result,
        warnings=said + remarks(result, partition, drifting, analysis.reduced),
    )


def _before_partition(
    record: PreparedRecord, estimate: Estimate, progress: Progress
) -> tuple[Model, tuple[System, ...], tuple[Partition, ...]]:
    """What does not depend on the partition: W, its perturbed models, and the ranked partitions."""
    columns, rank = record.analysis.series.columns, estimate.spectral_factor.shape[1]
    undriven = tuple(columns[k] for k in np.flatnonzero(channel_gains(estimate.spectral_factor) < 1e-7))
    if undriven and estimate.exact:
        raise LowRankError(
            f"No noise source drives {listed([record.names[k] for k in undriven])}: a counter, a pure tone "
            "or a repeating pattern is predicted exactly by its past. Leave it out, or mark it as an input.",
            code="deterministic",
            channels=undriven,
        )
    scaled = [_in_units(record, system) for system in (estimate.spectral_factor, *estimate.perturbed)]
    W, *perturbed = normalised_alike(scaled, scaled[0])
    model = Model(
        with_delays(W, record.rebasing.delays),
        columns[:rank],
        columns[rank:],
        record.names,
        noise=_levels(record, estimate.noise),
        exact=estimate.exact,
    )
    return model, tuple(perturbed), rank_partitions(model, progress)


def _rows_in_units(record: PreparedRecord, rows: Array) -> Array:
    """A row for each of the data's columns, from those of the standardised channels that vary."""
    series, whole = record.analysis.series, np.zeros((len(record.names), rows.shape[1]))
    whole[list(series.columns)] = rows * series.scales[:, None]
    return whole


def _in_units(record: PreparedRecord, system: System) -> System:
    check_cancelled()
    system = unwarp(system, record.rebasing.stretch)
    return System(system.A, system.B, _rows_in_units(record, system.C), _rows_in_units(record, system.D))


def _levels(record: PreparedRecord, levels: Array | None) -> Array:
    return np.zeros(len(record.names)) if levels is None else _rows_in_units(record, levels[:, None])[:, 0]


def _relation(estimate: Estimate, series: Series, partition: Partition, done: Rebasing) -> System | None:
    """H in the data's units, where the estimate has a more direct one than ``W2 W1⁻¹``."""
    first, second = (np.searchsorted(series.columns, part).tolist() for part in (partition.y1, partition.y2))
    relation = estimate.relation
    if relation is not None and done.stretch > 1.0:
        relation = None if relation.advance else unwarp(relation, done.stretch)
    if estimate.image is not None and second:
        relation = quotient(unwarp(estimate.image, done.stretch), first, second, scale=1.0)
    if relation is None:
        return None
    later, earlier = [done.delays[k] for k in partition.y2], [-done.delays[k] for k in partition.y1]
    return with_delays(relation.scaled(series.scales[second], 1.0 / series.scales[first]), later, earlier)
