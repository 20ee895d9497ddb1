"""What a user should know about a finished identification."""

import numpy as np

from lowrank_gui.core.estimators.factor.limits import FEWEST_CHANNELS
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.findings import Finding, Level
from lowrank_gui.core.numerics.autoregression import affordable_lags
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.partitions import Partition
from lowrank_gui.core.wording.findings.noise import Biased
from lowrank_gui.core.wording.findings.orders import ShortRecord
from lowrank_gui.core.wording.findings.panels import Identities, MoreChannelsThanSamples
from lowrank_gui.core.wording.findings.partition import NonCausal, PoorPartition
from lowrank_gui.core.wording.findings.rank import FullRank, NoClearGap, RankOverridden
from lowrank_gui.core.wording.findings.record import Oversampled

_QUOTED = 2
_ON_BAND = ("band-limited", "band-chosen", "tone-signal")
"""The findings that already say where the signal lies."""


def remarks(
    result: Identification, partition: Partition, drifting: bool, reduced: bool
) -> tuple[Finding, ...]:
    """Doubts about the sampling, the rank, the partition and the orders.

    The channels of a ``reduced`` record were modelled through a few combinations of them.
    """
    in_band = any(finding.code in _ON_BAND for finding in result.warnings)
    # A trend looks like oversampling, but decimation would not help, so do not suggest it.
    sampling = [] if drifting or in_band or reduced else _on_bandwidth(result)
    rank = [*_on_identities(result), *_on_rank(result)]
    return (*sampling, *rank, *_on_partition(result, partition), *_on_orders(result, reduced))


def _on_bandwidth(result: Identification) -> list[Finding]:
    """Whether the signal has died out well below the Nyquist frequency."""
    level, gains = result.derivation.level, result.derivation.gains
    omega = midpoint_grid(64)
    strength = np.linalg.norm(level.response(omega), axis=(1, 2))
    floor = max(float(np.max(result.noise / gains)), 1e-5)
    edge = float(omega[strength > floor].max(initial=omega[0]) / np.pi)
    if edge > 0.5:
        return []
    factor = max(2, min(int(0.9 / edge), result.samples // 300))
    return [Oversampled(100.0 * edge, result.exact, factor)]


def _on_identities(result: Identification) -> list[Finding]:
    """The identities, unless they are the whole of a small H, which shows them."""
    identities, evidence = result.rank_evidence.identities, result.rank_evidence
    if not identities or (result.rank == evidence.rank and len(result.names) < FEWEST_CHANNELS):
        return []
    shortest = sorted(identities, key=lambda identity: len(identity.terms))[:_QUOTED]
    quoted = [identity.equation(result.names) for identity in shortest]
    quoted += [f"and {len(identities) - _QUOTED:,} more"] * (len(identities) > _QUOTED)
    return [Identities(len(identities), "; ".join(quoted), tuple(one.channel for one in identities))]


def _on_rank(result: Identification) -> list[Finding]:
    evidence = result.rank_evidence
    if evidence.identities and result.rank == evidence.shared != evidence.rank:
        return []
    if result.rank != evidence.rank:
        level: Level = "warning" if evidence.clear else "info"
        return [RankOverridden(result.rank, evidence.rank, evidence.text, level)]
    if not evidence.clear:
        return [NoClearGap(evidence.text)]
    if evidence.verdict == "full" and len(result.y1) > 1:
        return [FullRank(evidence.text)]
    return []


def _on_partition(result: Identification, partition: Partition) -> list[Finding]:
    best = result.partitions[0]
    better = [result.names[k] for k in best.y1 if best != partition]
    if not partition.causal:
        return [NonCausal(better)]
    return [PoorPartition(better)] if partition.poor else []


def _on_orders(result: Identification, reduced: bool) -> list[Finding]:
    findings: list[Finding] = []
    channels = len(result.y1 + result.y2)
    if reduced:
        findings += [MoreChannelsThanSamples(channels, result.samples)] * (channels > result.samples)
    elif (lags := affordable_lags(result.samples, channels)) < 4 and result.samples < 20 * channels:
        findings.append(ShortRecord(result.samples, channels, lags))
    if estimator_named(result.method).biased_by_noise and result.refinable:
        findings.append(Biased())
    return findings
