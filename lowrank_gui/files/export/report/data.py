"""The report's sections on the data and on how well the model fits them."""

from pathlib import PurePath

import numpy as np

from lowrank_gui.core.progress import Progress
from lowrank_gui.core.recording import Recording, counted
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.markup import Markup, bullets, facts, join, table, tag
from lowrank_gui.files.export.tables import Table
from lowrank_gui.files.export.work import Rows, Work


def data_section(work: Work, progress: Progress) -> Markup | None:
    if work.raw is None:
        return None
    raw, prepared = work.raw, work.prepared
    options = ", ".join(f"{name} = {value!r}" for name, value in work.options.keywords().items())
    about = [
        ("File", PurePath(work.source).name or "none: simulated or pasted data"),
        ("Size", f"{counted(raw.samples, 'sample')} of {counted(raw.channels, 'channel')}"),
        ("Sample time", f"{prepared.dt:.6g} s" if prepared.dt_known else "not given: time counts samples"),
        ("Import options", options),
        ("Reading", " ".join(raw.notes)),
        ("Preparation", bullets((step.to_json() for step in work.steps), "ol") or "none"),
        ("Estimation", _range(work.estimation or (0, prepared.samples), prepared)),
        ("Validation", work.validation and _range(work.validation, prepared)),
    ]
    caption = tag("p", "The channels over the estimation range:", class_="muted")
    return join([facts(about), caption, table(_channels(work, progress))])


def _range(rows: Rows, prepared: Recording) -> str:
    return f"samples {rows[0] + 1:,} to {rows[1]:,} of {prepared.samples:,}"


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
        noise = [model.noise[k] if signals is y else None] * noisy
        trace = figures.trace((values, figures.COLOURS[0]))
        rows.append((name, role, trace, np.nanmean(values), np.nanstd(values), *noise))
    return Table(("channel", "role", "trace", "mean", "std. dev.", *["sensor noise"] * noisy), rows)


def validation_section(work: Work, progress: Progress) -> Markup | None:
    return None
