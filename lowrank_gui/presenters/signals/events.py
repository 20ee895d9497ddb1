"""The score along a record, and a close look at each event."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.analysis.signals.rebuild import reconstruct
from lowrank_gui.core.analysis.signals.watch import Event, Watch, monitor
from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.wording.signals import watch_summary
from lowrank_gui.presenters.signals.record import WorkRecord
from lowrank_gui.presenters.signals.traces import Trace

_SHOWN_SAMPLES = 2000
_LEAD_IN = 50


@dataclass(frozen=True, eq=False)
class CloseLook:
    """A suspected ``channel`` around an event, beside what the others say. The view opens on ``rows``."""

    channel: int
    rows: tuple[int, int]
    traces: list[Trace]


@dataclass(frozen=True, eq=False)
class Watched:
    """``looks`` has an entry for each event that was examined, by its index."""

    record: WorkRecord
    watch: Watch
    score: Trace
    summary: str
    looks: dict[int, CloseLook]

    @property
    def notes(self) -> tuple[Finding, ...]:
        return self.watch.notes


def watched(record: WorkRecord, progress: Progress) -> Iterator[Watched]:
    fit = record.fit
    reference = fit.signals.y if fit.signals.u is None else (fit.signals.y, fit.signals.u)
    watch = monitor(fit.result, record.y, record.u, reference=reference, progress=span(progress, 0.0, 0.8))
    score = Envelope.of(np.where(watch.score > 0, watch.score, np.nan)[:, None])
    looks = {}
    for k, event in enumerate(watch.events):
        progress(0.8 + 0.2 * k / len(watch.events), "Rebuilding the suspects")
        if event.blame != "unexamined":
            looks[k] = _close_look(record, event)
    summary = watch_summary(len(watch.events), watch.false_alarms)
    yield Watched(record, watch, Trace("score", score), summary, looks)


def _close_look(record: WorkRecord, event: Event) -> CloseLook:
    model = record.fit.result
    channel = (event.channels or model.y2 or model.y1)[-1]
    stop = min(event.stop, event.onset + _SHOWN_SAMPLES)
    start, end = max(0, event.onset - 2 * _LEAD_IN), min(record.y.samples, stop + _LEAD_IN)
    y, u = record.part(start, end)
    values = y.values.copy()
    # The samples before the fault stay, since they fix the channel's level.
    suspects = list(event.channels) if event.blame == "together" else [channel]
    values[max(1, (event.onset - start) // 2) :, suspects] = np.nan
    found = reconstruct(model, replace(y, values=values), u)
    measured, rebuilt, errors = (
        Envelope.of(one[:, [channel]]) for one in (y.values, found.values, found.errors)
    )
    traces = [
        Trace("measured", measured, 0, "data", None, start),
        Trace("rebuilt from the others", rebuilt, 0, 0, errors, start),
    ]
    return CloseLook(channel, (max(0, event.onset - _LEAD_IN), min(end, event.start + 2 * _LEAD_IN)), traces)
