"""Run preparation steps on a recording."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.preparation import mending, shaping
from lowrank_gui.core.data.preparation.steps import PreparationStep, step_error
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.progress import Progress, silent, span

_OPERATIONS: dict[str, Callable[..., Recording]] = {
    "remove_mean": shaping.remove_mean,
    "remove_trend": shaping.remove_trend,
    "difference": shaping.difference,
    "shift": shaping.shift,
    "log": shaping.log,
    "scale": shaping.scale,
    "filter": shaping.butterworth,
    "decimate": shaping.decimate,
    "resample": shaping.resample,
    "rename": shaping.rename,
    "mark_missing": mending.mark_missing,
    "fill_gaps": mending.fill_gaps,
    "trim_gaps": mending.trim_gaps,
    "sort": mending.sort,
    "merge_duplicates": mending.merge_duplicates,
    "even_grid": mending.even_grid,
}


def prepare(
    data: Recording | Array,
    steps: Iterable[PreparationStep | Mapping[str, Any]],
    *,
    progress: Progress = silent,
) -> Recording:
    """A new recording: ``data`` after ``steps``, in order. ``data`` itself is left alone.

    A step is a dictionary such as ``{"step": "difference", "channels": [0, 2]}``. Channels go by name
    or column index; without them the step acts on all.
    """
    recording = data if isinstance(data, Recording) else Recording(np.asarray(data))
    given = [steps] if isinstance(steps, Mapping) else steps
    checked = [
        step if isinstance(step, PreparationStep) else PreparationStep.from_json(step) for step in given
    ]
    for done, step in enumerate(checked):
        if recording.samples == 0:
            raise step_error("The recording has no samples to prepare.")
        channels = range(recording.channels) if step.channels is None else step.channels
        work = shaping.StepInput(
            recording,
            list(dict.fromkeys(recording.index(channel) for channel in channels)),
            span(progress, done / len(checked), (done + 1) / len(checked)),
        )
        recording = _OPERATIONS[step.kind](work, **dict(step.parameters))
    return recording
