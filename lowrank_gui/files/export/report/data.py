"""The report's sections on the data and on how well the model fits them."""

from pathlib import PurePath

import numpy as np
from markupsafe import Markup

from lowrank_gui.core.analysis.validation import Validation, validate
from lowrank_gui.core.analysis.validation.poor import poor_validation
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import duration
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.wording.fit_kinds import KINDS, Kind
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.markup import Section, number
from lowrank_gui.files.export.tables import Table
from lowrank_gui.files.export.work import Rows, Work

_SHOWN_SAMPLES = 240


def data_section(work: Work, progress: Progress) -> Section | None:
    if work.raw is None:
        return None
    raw, prepared = work.raw, work.prepared
    facts = {
        "File": ", ".join(PurePath(source).name for source in (work.source, *work.more_sources))
        or "none: simulated, pasted or combined data",
        "Size": f"{counted(raw.samples, 'sample')} of {counted(raw.channels, 'channel')}",
        "Sample time": duration(prepared.dt) if prepared.dt_known else "not given: time counts samples",
        "Import options": _keywords(work.options.keywords()),
        "Reading": " ".join(raw.notes),
        "Preparation": list(work.step_texts or map(_step_text, work.steps)) or "none",
        "Estimation": _range(work.estimation or (0, prepared.samples), prepared),
        "Runs": len(prepared.starts) > 1 and _runs(work),
        "Validation": _run_list(work.held_runs) or (work.validation and _range(work.validation, prepared)),
    }
    return {"facts": facts, "channels": _channels(work, progress)}


def _keywords(values: dict[str, object]) -> str:
    return ", ".join(f"{name} = {value!r}" for name, value in values.items())


def _step_text(step: PreparationStep) -> str:
    """For work from the command line, whose steps come with no words of their own."""
    details = step.to_json()
    title = details.pop("step").replace("_", " ").capitalize()
    return f"{title}: {_keywords(details)}" if details else title


def _range(rows: Rows, prepared: Recording) -> str:
    return f"samples {rows[0]:,} to {rows[1] - 1:,} of {prepared.samples:,}, counted from 0"


def _runs(work: Work) -> str:
    fitted = "all are fitted" if work.runs is None else f"the fit uses {_run_list(work.runs)}"
    return f"{len(work.prepared.starts):,}; {fitted}"


def _run_list(runs: tuple[int, ...]) -> str:
    return f"run{'s' * (len(runs) > 1)} {listed([str(run + 1) for run in runs], 20)}" if runs else ""


def _channels(work: Work, progress: Progress) -> Table:
    model = work.model
    y, u = work.signals(work.estimation)
    channels = [
        (y, k, "y1" if k in model.y1 else "y2" if k in model.y2 else "constant") for k in range(y.channels)
    ]
    channels += [(u, k, "input") for k in range(u.channels)] if u else []
    noisy = bool(model.noise.any())
    rows = []
    for done, (signals, k, role) in enumerate(channels):
        progress(done / len(channels), "Drawing the data")
        values, unit = signals.values[:, k], signals.units[k]
        name = signals.names[k] + (f" ({unit})" if unit and unit not in signals.names[k] else "")
        noise = [_noise(model, k) if signals is y else None] * noisy
        trace = figures.trace((values, figures.COLOURS[0]))
        rows.append((name, role, trace, np.nanmean(values), np.nanstd(values), *noise))
    return Table(("channel", "role", "trace", "mean", "std. dev.", *["sensor noise"] * noisy), rows)


def _noise(model: Model, channel: int) -> Markup:
    errors = model.noise_error if isinstance(model, Identification) else None
    if errors is None or np.isnan(errors[channel]):
        return number(model.noise[channel])
    return number(model.noise[channel]) + " ± " + number(errors[channel], 2)


def validation_section(work: Work, progress: Progress) -> Section | None:
    """Each kind of fit, on the held-out runs or range or else, with a warning, on the estimation range."""
    if work.raw is None:
        return None
    estimation = work.estimation or (0, work.prepared.samples)
    rows = work.validation or estimation
    held = bool(work.held_runs)
    try:
        result = validate(work.model, *work.signals(None if held else rows, held), progress=progress)
    except LowRankError as error:
        return {"error": error}
    return {
        "range": _run_list(work.held_runs) or _range(rows, work.prepared),
        "overlaps": not held and rows[0] < estimation[1] and estimation[0] < rows[1],
        "poor": poor_validation(work.model, result),
        "kinds": [_fits(result, kind) for kind in result.fit],
    }


def _fits(result: Validation, kind: Kind) -> tuple[str, str, Table]:
    shown = slice(_SHOWN_SAMPLES)
    header = ["channel", "fit (%)", f"measured (grey) and model, first {len(result.measured[shown])} samples"]
    rows = []
    for k in np.flatnonzero(np.isfinite(result.fit[kind])):
        lines = (
            (result.measured[shown, k], figures.GREY),
            (result.outputs[kind][shown, k], figures.COLOURS[0]),
        )
        row = [result.names[k], round(result.fit[kind][k], 1), figures.trace(*lines, width=480, height=56)]
        rows.append(row + [result.whiteness[k]] * (kind == "predicted"))
    header += ["whiteness p-value"] * (kind == "predicted")
    label = KINDS[kind].label + ", two-sided" * (kind == "rebuilt" and result.two_sided)
    return label, KINDS[kind].meaning, Table(header, rows)
