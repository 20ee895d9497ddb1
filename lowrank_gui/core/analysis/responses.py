"""A block's step figures in words, the same for the window, ``lowrank-id`` and the report."""

import math

import numpy as np

from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.step_figures import ReducedForm, StepFigures, step_figures
from lowrank_gui.core.tolerances import SETTLED
from lowrank_gui.core.wording import response as words

GOOD_FORM = 85.0
"""A reduced form that fits less well than this, in percent, misses a visible part of the response."""


def plant_blocks(model: PartitionedFactor) -> tuple[str, ...]:
    """The block that answers a measured cause: F_u if there are inputs, or else an H that has dynamics."""
    return ("F_u",) if model.input_response is not None else ("H",) if model.y2 and not model.static else ()


def entry_figures(
    model: PartitionedFactor, block: str, most: int | None = None, progress: Progress = silent
) -> dict[tuple[int, int], StepFigures]:
    """Of every entry, row by row, or of the first ``most``."""
    outputs, inputs = model.labels(block)
    entries = [(row, column) for row, column in np.ndindex(len(outputs), len(inputs))]
    aside = model.set_aside if outputs == model.names else ()
    entries, found = [entry for entry in entries if entry[0] not in aside][:most], {}
    for done, entry in enumerate(entries):
        progress(done / len(entries), "Reading the step responses")
        found[entry] = step_figures(model, block, entry)
    return found


def gain_text(figures: StepFigures) -> str:
    if figures.course in words.ENDINGS:
        return {"zero": "no response", "drifts": "never settles", "grows": "grows"}[figures.course]
    return f"gain {words.measured(figures.gain, figures.gain_error)}"


def figures_text(figures: StepFigures, timed: bool = True) -> str:
    """The gain and the times. Those that are measured against the gain are left out if it is unsure."""
    parts = []
    if figures.course in ("settles", "returns"):
        parts.append(gain_text(figures))
    if lags := figures.time_constants:
        parts.append(f"time constant{'s' * (len(lags) > 1)} {words.times(lags, timed)}")
    if figures.dead_time > 0:
        parts.append(f"dead time {words.times([figures.dead_time], timed)}")
    elif figures.dead_time <= 0:
        parts.append(
            f"{words.times([-figures.dead_time], timed)} early" if figures.dead_time else "no dead time"
        )
    if figures.sure or figures.course == "returns":
        if math.isfinite(figures.settling_time):
            parts.append(f"settles in {words.times([figures.settling_time], timed)}")
        shares = (("overshoot", figures.overshoot), ("undershoot", figures.undershoot))
        parts += [f"{name} {100 * share:.0f} %" for name, share in shares if share > SETTLED]
    listed = "; ".join(parts)
    return " ".join(filter(None, [listed and f"{listed[0].upper()}{listed[1:]}.", caution(figures)]))


def caution(figures: StepFigures) -> str:
    """Why the figures are missing or less sure than they look, or nothing."""
    if figures.doubtful_poles:
        return words.DOUBTFUL_GROWTH if figures.course == "grows" else words.SPARE_POLES
    if figures.course in words.ENDINGS:
        return words.ENDINGS[figures.course]
    if figures.course == "settles" and not figures.sure:
        return words.OPEN_GAIN if figures.extrapolated else words.UNSURE_GAIN
    return words.EXTRAPOLATED if figures.extrapolated else ""


def reduced_text(form: ReducedForm) -> str:
    formula = words.first_order_form(form.gain, form.time_constant, form.dead_time)
    verdict = "" if form.fit >= GOOD_FORM else "only "
    return f"Reduced form {formula}, which fits the step {verdict}to {math.floor(form.fit)} %."
