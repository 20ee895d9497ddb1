"""What the Data step shows of a prepared recording. It is computed in a worker."""

from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.core.data.preparation.stationary import Treatment, last_place, treatments_of
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import stretches
from lowrank_gui.core.data.timing import pauses, timing_findings
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.signals import prepared


@dataclass(frozen=True, eq=False)
class Overview:
    """``gaps`` has each channel's (start, stop) stretches of NaN. ``paused``: a run's clock pauses.

    ``remarks`` are what the reader left out or changed.
    """

    dataset: DataSet
    recording: Recording
    envelope: Envelope
    gaps: tuple[Array, ...]
    missing: tuple[int, ...]
    paused: bool
    timing: tuple[Finding, ...]
    remarks: tuple[str, ...]
    treatments: tuple[Treatment, ...] = ()
    """What the last step that makes channels stationary chose."""

    def shows(self, dataset: DataSet | None) -> bool:
        """Whether this is up to date for ``dataset``. Roles and ranges do not matter."""
        return dataset is not None and dataset.raw is self.dataset.raw and dataset.steps == self.dataset.steps


def overview(dataset: DataSet, progress: Progress) -> Overview:
    recording = prepared(dataset, span(progress, 0, 0.5))
    gaps = []
    for channel, column in enumerate(recording.values.T):
        progress(0.5 + 0.3 * channel / recording.channels, "Checking the channels")
        gaps.append(stretches(np.isnan(column)))
    timing = timing_findings(recording)
    # The notes tell of the raw stamps' faults too, which steps may have mended since.
    raw_faults = {finding.text for finding in (timing_findings(dataset.raw) if dataset.steps else timing)}
    return Overview(
        dataset,
        recording,
        Envelope.of(recording.values, span(progress, 0.8, 1)),
        tuple(gaps),
        tuple(int(np.diff(channel_gaps).sum()) for channel_gaps in gaps),
        bool(set(pauses(recording)) - set(recording.starts)),
        timing,
        tuple(note for note in dataset.raw.remarks if note not in raw_faults),
        _treatments(dataset, span(progress, 1, 1)),
    )


def _treatments(dataset: DataSet, progress: Progress) -> tuple[Treatment, ...]:
    if (place := last_place(dataset.steps)) is None:
        return ()
    before = prepared(replace(dataset, steps=dataset.steps[:place]), progress)
    return treatments_of(dataset.steps[place], before, progress)
