"""What a user should know about a finished identification."""

import numpy as np

from lowrank_gui.core.data.recording import counted, listed
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.numerics.autoregression import affordable_lags
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.partitions import Partition
from lowrank_gui.core.tolerances import POOR_CONDITIONING


def remarks(result: Identification, partition: Partition, drifting: bool) -> tuple[Finding, ...]:
    """Doubts about the sampling, the rank, the partition and the orders."""
    # A trend also crowds the power into the lowest band, but decimating does not mend that.
    sampling = [] if drifting else _on_bandwidth(result)
    return (*sampling, *_on_rank(result), *_on_partition(result, partition), *_on_orders(result))


def _on_bandwidth(result: Identification) -> list[Finding]:
    """Whether the signal has died out well below the Nyquist frequency."""
    level, gains = result.derivation.level, result.derivation.gains
    omega = np.pi * (np.arange(64) + 0.5) / 64
    strength = np.linalg.norm(level.response(omega), axis=(1, 2))
    floor = max(float(np.max(result.noise / gains)), 1e-5)
    edge = float(omega[strength > floor].max(initial=omega[0]) / np.pi)
    if edge > 0.5:
        return []
    text = (
        f"Above {100.0 * edge:.0f} % of the Nyquist frequency the signal is lost in "
        f"{'round-off' if result.exact else 'noise'}. There the blocks are extrapolated, and so are "
        "the zeros that shape them."
    )
    factor = max(2, min(int(0.9 / edge), result.samples // 300))
    return [Finding("oversampled", text, "data", f"Decimate by {factor}.")]


def _on_rank(result: Identification) -> list[Finding]:
    evidence = result.rank_evidence
    if result.rank != evidence.rank:
        text = f"Rank {result.rank} was chosen, where the data suggest {evidence.rank}. {evidence.text}"
        return [Finding("rank-overridden", text, "rank", level="warning" if evidence.clear else "info")]
    if not evidence.clear:
        advice = "Set the rank yourself, and compare how well each choice rebuilds held-out data."
        return [Finding("no-clear-gap", evidence.text, "rank", advice)]
    if evidence.verdict == "full" and len(result.y1) > 1:
        advice = "W is an ordinary innovation model. Set a lower rank to approximate the data with one."
        return [Finding("full-rank", evidence.text, "rank", advice, "info")]
    return []


def _on_partition(result: Identification, partition: Partition) -> list[Finding]:
    best = result.partitions[0]
    better = f"y1 = {listed([result.names[k] for k in best.y1])} is the best choice." * (best != partition)
    if not partition.causal:
        return [Finding("non-causal", partition.text, "partition", better, "info")]
    if partition.conditioning < POOR_CONDITIONING:
        text = "This partition is poorly conditioned: H magnifies errors in y1, and may have lost digits."
        return [Finding("poor-partition", text, "partition", better)]
    return []


def _on_orders(result: Identification) -> list[Finding]:
    findings, channels = [], len(result.y1 + result.y2)
    if (lags := affordable_lags(result.samples, channels)) < 4 and result.samples < 20 * channels:
        text = (
            f"With only {result.samples} samples for {counted(channels, 'channel')}, the orders are "
            f"capped: the model can look back {counted(lags, 'sample')}, and is uncertain."
        )
        findings.append(Finding("short-record", text, "orders", "Use a longer record or fewer channels."))
    if estimator_named(result.method).biased_by_noise and result.refinable:
        text = "The relation is not exact, and noise in y1 biases the least-squares estimate of H."
        advice = "Use the joint estimator, or switch on the refinement for sensor noise."
        findings.append(Finding("biased", text, "orders", advice))
    return findings
