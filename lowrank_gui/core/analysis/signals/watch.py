"""``monitor``: when a relation broke, and which channels may have broken it.

The score is the mean squared relation error over a moving window, a χ² test on the parity residual. A
channel is suspected if the error goes when that channel is treated as missing.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.analysis.signals.observed import Observed, observe
from lowrank_gui.core.analysis.signals.relation_error import moving_sum, relation_error
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.runs import present_means, starts_within, stretches
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.numerics.blas import threads_for
from lowrank_gui.core.numerics.smoother import smooth
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import WATCH_EXPLAINED, WATCH_WINDOW
from lowrank_gui.core.wording.findings.signals import MostlyAlarmed, NothingToWatch, RaisedLimit
from lowrank_gui.core.wording.signals import Blame, event_text, watch_summary

_MOST_EXAMINED = 20
_MOST_CANDIDATES = 8
_MOST_TOGETHER = 3
_EXAMINED_SAMPLES = 600
_WARM_UP = 150


@dataclass(frozen=True)
class Event:
    """An alarm from sample ``start`` up to ``stop``. The fault probably began at ``onset``.

    ``channels`` are the suspects, and ``blame`` says in what sense: see ``wording.signals.Blame``.
    ``peak`` is the highest score.
    """

    start: int
    stop: int
    onset: int
    peak: float
    channels: tuple[int, ...] = ()
    blame: Blame = "unexamined"
    text: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Watch:
    """``score`` by sample is about 1 while the model holds, and 0 where too few channels are present.

    A record that the model describes passes ``limit`` somewhere with a chance of at most ``false_alarms``.
    """

    score: Array
    limit: float
    events: tuple[Event, ...]
    false_alarms: float
    window: int
    relations: int
    notes: tuple[Finding, ...]

    def summary(self) -> str:
        """The verdict, and a line for each event."""
        lines = [f"Samples {event.start:,} to {event.stop:,}: {event.text}" for event in self.events]
        return "\n".join([watch_summary(len(self.events), self.false_alarms), *lines, *map(str, self.notes)])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Watch: {len(self.events)} events in {len(self.score)} samples>"


def monitor(
    model: Model,
    y: Any,
    u: Any = None,
    *,
    false_alarms: float = 0.01,
    reference: Any = None,
    progress: Progress = silent,
) -> Watch:
    """Test the model's relations along y.

    ``reference`` is a record that is mostly healthy, as ``y`` or ``(y, u)``. If its score is higher or more
    scattered than the model expects, as on most real data, the limit is raised to suit.
    """
    from scipy.special import ndtri

    if not 0 < false_alarms < 1:
        raise LowRankError(f"false_alarms is a chance between 0 and 1, not {false_alarms!r}.")
    with threads_for(0):
        seen = _observe(model, y, u)
        squares, freedom = relation_error(
            seen.state, seen.sources, seen.values, seen.starts, span(progress, 0.0, 0.4)
        )
        if not freedom.any():
            raise LowRankError(
                f"No sample has more than {seen.sources} channels present, so no relation can be tested.",
                code="too-few-channels",
            )
        relations, notes = int(freedom.max()), list(seen.notes)
        score = _score(squares, freedom, relations)
        centre, scatter = _expected(model.delay_free, relations)
        sigmas = float(-ndtri(false_alarms / len(score)))
        limit = (centre + sigmas * scatter) ** 3
        if reference is not None:
            pair = reference if model.input_names and isinstance(reference, tuple) else (reference, None)
            usual = score if pair[0] is y else _reference_score(model, pair[0], pair[1], seen, relations)
            centre, scatter = _calibrated(usual, centre, scatter)
            limit, theory = (centre + sigmas * scatter) ** 3, limit
            notes += [RaisedLimit(limit / theory)] if limit > 1.5 * theory else []
        events = _events(score, limit, squares - 0.5 * (centre**3 + limit) * freedom)
        worst = sorted(range(len(events)), key=lambda k: -events[k].peak)[:_MOST_EXAMINED]
        for done, k in enumerate(worst):
            progress(0.4 + 0.6 * done / len(worst), "Looking for the channel at fault")
            events[k] = _examine(seen, events[k], len(model.names), centre**3, scatter / centre, relations)
    notes += [] if model.y2 else [NothingToWatch()]
    notes += [MostlyAlarmed()] if np.mean(score > limit) > 0.9 else []
    worded = (
        replace(
            one,
            # A fault ahead of a dead time shows only when the other channels have answered.
            onset=max(0, one.onset - max((seen.alignment.lags[k] for k in one.channels), default=0)),
            text=event_text(one.blame, [model.names[k] for k in one.channels]),
        )
        for one in events
    )
    return Watch(
        score, limit, tuple(worded), false_alarms, WATCH_WINDOW, relations * bool(model.y2), tuple(notes)
    )


def _observe(model: Model, y: Any, u: Any) -> Observed:
    """Without a relation, the whole prediction error of the outputs is watched."""
    seen = observe(model, y, u, faulty=True)
    return seen if model.y2 else replace(seen, sources=len(model.input_names))


def _reference_score(model: Model, y: Any, u: Any, like: Observed, relations: int) -> Array:
    seen = _observe(model, y, u)
    state = replace(seen.state, R=like.state.R)
    return _score(*relation_error(state, seen.sources, seen.values, seen.starts), relations)


def _score(squares: Array, freedom: Array, relations: int) -> Array:
    """The moving mean square. Where values are missing it is put on the scale of a complete window.

    The cube root of a mean χ² is close to normal, with variance 2 / (9 dof) (Wilson and Hilferty, 1931).
    """
    total, count = moving_sum(squares, WATCH_WINDOW), moving_sum(freedom, WATCH_WINDOW)
    own, full = 2 / (9 * np.maximum(count, 1.0)), 2 / (9 * WATCH_WINDOW * relations)
    roots = np.cbrt(total / np.maximum(count, 1.0))
    return np.asarray(np.maximum(1 - full + (roots - 1 + own) * np.sqrt(full / own), 0.0) ** 3 * (count > 0))


def _expected(model: Model, relations: int) -> tuple[float, float]:
    """The mean and scatter of the score's cube root, allowing for the errors of a fitted model."""
    inflation = 1.0
    if samples := getattr(model, "samples", 0):
        W, response = model.spectral_factor, model.input_response
        parameters = (W.order + 1) * sum(W.shape) + (response.order * sum(response.shape) if response else 0)
        # An estimate's errors add to new residuals what they took from the fitted ones.
        inflation += 2.0 * parameters / (samples * relations) + 2.0 * np.sqrt(2 / (samples * relations))
    variance = 2 / (9 * WATCH_WINDOW * relations)
    return float(np.cbrt(inflation) * (1 - variance)), float(np.cbrt(inflation) * np.sqrt(variance))


def _calibrated(usual: Array, centre: float, scatter: float) -> tuple[float, float]:
    """The same from a reference's lower half, which faults leave alone, if that shows more."""
    roots = np.cbrt(usual[usual > 0])
    if not len(roots):
        return centre, scatter
    low, middle = np.quantile(roots, [0.1587, 0.5])
    return max(centre, float(middle)), max(scatter, float(middle - low))


def _events(score: Array, limit: float, excess: Array) -> list[Event]:
    """Alarms less than two windows apart are one event. Its ends are those of the greatest summed excess."""
    spans: list[list[int]] = []
    for start, stop in stretches(score > limit).tolist():
        if spans and start - spans[-1][1] < 2 * WATCH_WINDOW:
            spans[-1][1] = stop
        else:
            spans.append([start, stop])
    events = []
    for start, stop in spans:
        onset = start - int(np.argmax(np.cumsum(excess[max(0, start - WATCH_WINDOW + 1) : start + 1][::-1])))
        tail = max(onset, stop - WATCH_WINDOW)
        end = stop if stop == len(score) else tail + 1 + int(np.argmax(np.cumsum(excess[tail:stop])))
        events.append(Event(start, max(end, start + 1), onset, float(score[start:stop].max())))
    return events


def _examine(
    seen: Observed, event: Event, channels: int, usual: float, scatter: float, relations: int
) -> Event:
    """Leave channels out, one and then a few, until the error is gone."""
    begin, stop = max(0, event.onset - WATCH_WINDOW), min(event.stop, event.start + _EXAMINED_SAMPLES)
    first = max(0, begin - _WARM_UP)
    values, starts = seen.values[first:stop], starts_within(seen.starts, first, stop)
    judged = slice(event.onset - first, None)

    def excess(left_out: tuple[int, ...]) -> tuple[float, float]:
        """The mean square above the usual, and what chance allows of that."""
        rest = values.copy()
        rest[begin - first :, list(left_out)] = np.nan
        squares, freedom = (
            part[judged].sum() for part in relation_error(seen.state, seen.sources, rest, starts)
        )
        if not freedom:
            return 0.0, np.inf
        allowed = (1 + 3.5 * scatter * np.sqrt(WATCH_WINDOW * relations / freedom)) ** 3 - 1
        return float(squares / freedom / usual - 1), float(allowed)

    residuals = (values - smooth(seen.state, values, starts).means)[judged, :channels]
    sizes = present_means(residuals**2) / seen.state.noise[:channels] ** 2
    present = [k for k in np.argsort(-sizes).tolist() if not np.isnan(residuals[:, k]).all()]
    whole = excess(())[0]
    together: tuple[int, ...] = ()
    for _ in range(_MOST_TOGETHER):
        trials = {k: excess((*together, k)) for k in present[:_MOST_CANDIDATES] if k not in together}
        if not trials or all(allowed == np.inf for _, allowed in trials.values()):
            if together:
                break
            return replace(event, channels=tuple(sorted(present)), blame="too-few-relations")
        best = min(trials, key=lambda k: trials[k][0])
        least, allowed = trials[best]
        if least <= max(allowed, (1 - WATCH_EXPLAINED) * whole):
            rivals = [k for k, (left, chance) in trials.items() if left <= max(chance, 2 * least)] or [best]
            blame: Blame = "together" if together else "one" if len(rivals) == 1 else "one-of"
            return replace(event, channels=tuple(sorted({*together, best, *rivals})), blame=blame)
        together = (*together, best)
    return replace(event, blame="system")
