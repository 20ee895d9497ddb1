"""Run preparation steps on a recording."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.arguments import recording_of
from lowrank_gui.core.data.preparation import mending, shaping, stationary
from lowrank_gui.core.data.preparation.steps import BY_RUN, PreparationStep, step_error
from lowrank_gui.core.data.preparation.tones import remove_tone
from lowrank_gui.core.data.recording import Recording, joined
from lowrank_gui.core.data.runs import stretches
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent, span

_OPERATIONS: dict[str, Callable[..., Recording]] = {
    "remove_mean": shaping.remove_mean,
    "remove_trend": shaping.remove_trend,
    "difference": shaping.difference,
    "shift": shaping.shift,
    "log": shaping.log,
    "make_stationary": stationary.make_stationary,
    "scale": shaping.scale,
    "filter": shaping.butterworth,
    "remove_tone": remove_tone,
    "decimate": shaping.decimate,
    "resample": shaping.resample,
    "rename": shaping.rename,
    "mark_missing": mending.mark_missing,
    "mark_range": mending.mark_range,
    "mark_outliers": mending.mark_outliers,
    "mark_clipped": mending.mark_clipped,
    "split_runs": mending.split_runs,
    "fill_gaps": mending.fill_gaps,
    "trim_gaps": mending.trim_gaps,
    "drop_empty_rows": mending.drop_empty_rows,
    "sort": mending.sort,
    "merge_duplicates": mending.merge_duplicates,
    "even_grid": mending.even_grid,
}
_BRIDGING = ("filter", "decimate", "resample")
"""These run across gaps on straight lines, which their memory carries into the measured samples."""


def prepare(
    data: Recording | Array | Sequence[Recording | Array],
    steps: Iterable[PreparationStep | Mapping[str, Any]],
    *,
    progress: Progress = silent,
) -> Recording:
    """A new recording: ``data`` after ``steps``, in order. ``data`` itself is left alone.

    A step is a dictionary such as ``{"step": "difference", "channels": [0, 2]}``. Channels go by name
    or column index; without them the step acts on all. A list of runs gives one recording of them all.
    """
    recording = recording_of(data)
    given = [steps] if isinstance(steps, Mapping) else steps
    checked = [
        step if isinstance(step, PreparationStep) else PreparationStep.from_json(step) for step in given
    ]
    for done, step in enumerate(checked):
        if recording.samples == 0:
            raise step_error("The recording has no samples to prepare.")
        columns = shaping.StepInput.of(recording, step.channels, progress).channels
        runs, prepared = recording.runs if step.kind in BY_RUN else (recording,), []
        for k, run in enumerate(runs):
            share = span(
                progress, (done + k / len(runs)) / len(checked), (done + (k + 1) / len(runs)) / len(checked)
            )
            try:
                prepared.append(
                    _OPERATIONS[step.kind](shaping.StepInput(run, columns, share), **dict(step.parameters))
                )
            except LowRankError as error:
                if len(runs) == 1:
                    raise
                raise step_error(f"In run {k + 1}: {error}", error.channels) from None
        bridged = _with_inner_gaps(recording, columns) if step.kind in _BRIDGING else []
        recording = joined(prepared)
        if bridged:
            recording = replace(recording, filled=tuple(dict.fromkeys([*recording.filled, *bridged])))
    return recording


def _with_inner_gaps(recording: Recording, columns: list[int]) -> list[str]:
    return [
        recording.names[k]
        for k in columns
        if any(len(stretches(~np.isnan(run.values[:, k]))) > 1 for run in recording.runs)
    ]


def settled(data: Recording, steps: Sequence[PreparationStep]) -> tuple[PreparationStep, ...]:
    """The steps with the choices that they make on ``data`` written in, to prepare other recordings alike."""
    fixed = list(steps)
    for k, step in enumerate(steps):
        if step.kind == "make_stationary":
            codes = [one.code for one in stationary.treatments_of(step, prepare(data, fixed[:k]))]
            fixed[k] = PreparationStep.of(step.kind, step.channels, choices=",".join(codes))
    return tuple(fixed)
