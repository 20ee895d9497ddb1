"""What a result says of its dead times, its band and its tone, in the recording's own terms."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.time_base.tones import dominant_tone
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.delayed import Delays
from lowrank_gui.core.numerics.laguerre import warped_frequency
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.pipeline.time_base import WHOLE_BAND, Rebasing
from lowrank_gui.core.results.evidence import RankEvidence
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.time_base import TimeBase
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import LONG_DEAD_TIME
from lowrank_gui.core.wording.findings.time_base import (
    DeadTime,
    ToneSignal,
    frequency,
)

_AROUND_TONE = 1.25
"""The band of a tone reaches this factor to either side of it."""


def still_true(findings: tuple[Finding, ...], first: Rebasing, last: Rebasing) -> tuple[Finding, ...]:
    """The findings less those that a warp makes void, since they count samples or shares of the band."""
    void = {"long-delay"} if last.stretch > 1.0 else set()
    if first.stretch > 1.0 and len(first.held.inputs):
        void.add("tone")
    if first.unfocused is not None:
        void.add("poor-excitation")
    return tuple(finding for finding in findings if finding.code not in void)


def allowing_for_tone(
    findings: tuple[Finding, ...], done: Rebasing, series: Series, settings: Settings, dt: float
) -> tuple[tuple[Finding, ...], Rebasing]:
    """A tone that is the signal is no fault of the record, and the band that holds signal is its own."""
    if not any(finding.code == "tone" for finding in findings) or (tone := dominant_tone(series)) is None:
        return findings, done
    named = ToneSignal(frequency(tone.omega / (2.0 * np.pi * dt), dt), tone.share)
    others = tuple(
        finding for finding in findings if finding.code not in ("tone", "long-delay", "band-limited")
    )
    if settings.band is None:
        done = replace(done, band=(tone.omega / _AROUND_TONE, min(tone.omega * _AROUND_TONE, WHOLE_BAND[1])))
    return (*others, named), done


def described(done: Rebasing, driven: Rebasing) -> TimeBase:
    """What a result keeps of the rebasing of its series and of its inputs."""

    def resolved(onsets: Array, stretch: float) -> Delays:
        """A narrow band cannot show a lag of a few samples."""
        return tuple((onsets * (onsets >= min(stretch, LONG_DEAD_TIME))).tolist())

    to_first_answer = driven.found.inputs + driven.found.outputs.min()
    return TimeBase(
        done.stretch, resolved(done.found.outputs, done.stretch), resolved(to_first_answer, driven.stretch)
    )


def dead_time_finding(model: PartitionedFactor) -> tuple[Finding, ...]:
    """The remark that names each dead time held apart, if there is any."""
    return (DeadTime(late),) if (late := lateness(model)) else ()


def lateness(model: PartitionedFactor) -> list[str]:
    """A clause for each channel and each input that has a dead time."""
    late = [
        f"{name} is {delay:,} samples late"
        for name, delay in zip(model.names, model.delays, strict=True)
        if delay
    ]
    for name, column in zip(model.input_names, model.dead_times("F_u").T, strict=True):
        if column.any():
            span = " to ".join(f"{delay:,}" for delay in sorted({column.min(), column.max()}))
            late.append(f"{name} acts after {span} samples")
    return late


def restored_evidence(evidence: RankEvidence, done: Rebasing) -> RankEvidence:
    """The evidence on the recording's frequency axis, with what a chosen band leaves out still in sight."""
    # A relation between channels of different dead times does not hold sample by sample.
    late = done.delays
    instant = [one for one in evidence.identities if all(late[k] == late[one.channel] for k in one.terms)]
    evidence = replace(evidence, identities=tuple(instant))
    if done.unfocused is not None and done.unfocused.channels == evidence.eigenvalues.shape[1]:
        whole = done.unfocused
        density = welch(whole.values, 2 * len(evidence.omega), starts=whole.starts).density
        if len(density) == len(evidence.omega):
            evidence = replace(evidence, eigenvalues=np.maximum(np.linalg.eigvalsh(density)[:, ::-1], 1e-18))
    if done.stretch == 1.0:
        return evidence
    return replace(evidence, omega=warped_frequency(evidence.omega, 1.0 / done.stretch))
