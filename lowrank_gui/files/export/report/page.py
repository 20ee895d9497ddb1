"""The report as a whole: findings, data, choices and their evidence, blocks, validation."""

from datetime import date

import numpy as np

from lowrank_gui import __version__
from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.pipeline.time_base_results import lateness
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.wording.findings.time_base import frequency_range
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.files.export.contents import headline
from lowrank_gui.files.export.report.blocks import blocks_section
from lowrank_gui.files.export.report.data import data_section, validation_section
from lowrank_gui.files.export.report.markup import Section, render
from lowrank_gui.files.export.report.meaning import modes_section, response_section
from lowrank_gui.files.export.report.rank import orders_section, rank_section
from lowrank_gui.files.export.results import partition_table
from lowrank_gui.files.export.work import Work


def report_html(work: Work, progress: Progress = silent) -> str:
    """One page that needs no other file, no network and no script. An empty section is left out."""
    model = work.model
    sections: dict[str, object] = {
        "findings": {
            "sentences": diagnose(model, span(progress, 0, 0.05)).sentences,
            "warnings": model.warnings if isinstance(model, Identification) else (),
        },
        "notes": work.notes.strip() and work.notes,
        "data": data_section(work, span(progress, 0.05, 0.1)),
    }
    sections["response"] = response_section(work, span(progress, 0.1, 0.13))
    sections["modes"] = modes_section(work, span(progress, 0.13, 0.14))
    if isinstance(model, Identification):
        progress(0.14, "Drawing the evidence")
        sections["choices"] = _choices(work, model)
        sections["rank"] = rank_section(model)
        sections["partition"] = model.y2 and model.partitions and partition_table(model)
        sections["orders"] = orders_section(model, work.settings.criterion)
    sections["validation"] = checked = validation_section(work, span(progress, 0.15, 0.2))
    own, poor = getattr(model, "poor_fit", ""), str((checked or {}).get("poor", ""))
    sections["blocks"] = blocks_section(work, span(progress, 0.2, 1))
    return render(
        "report.html",
        title=work.title or "Model",
        version=__version__,
        date=date.today().isoformat(),
        headline=" · ".join(filter(None, [headline(model), "" if own else poor])),
        poor=bool(own or poor),
        sections={name: content for name, content in sections.items() if content},
    )


def _choices(work: Work, model: Identification) -> Section:
    given = work.settings.keywords()

    def origin(*settings: str, otherwise: str = "chosen from the data") -> str:
        return " (set by hand)" if given.keys() & settings else f" ({otherwise})"

    by_criterion = f"chosen by {work.settings.criterion.upper()}"
    orders = {
        f"Orders of {written(name)}": ", ".join(map("{} = {}".format, entry.axes, entry.chosen))
        + origin(entry.setting, otherwise=by_criterion)
        for name, entry in model.order_tables.items()
        if entry.chosen
    }
    band = "" if model.signal_band == (0.0, np.pi) else frequency_range(*model.signal_band_hz, model.dt)
    late = ", ".join(lateness(model))
    noise = "modelled, and refined by likelihood" if model.refined else "not modelled"
    return {
        "Rank": f"{model.rank}{origin('rank', 'y1')}",
        "y1": ", ".join(model.names[k] for k in model.y1) + origin("y1"),
        "y2": ", ".join(model.names[k] for k in model.y2),
        "Estimator": f"{model.method} ({estimator_named(model.method).description})",
        "Band": band and band + origin("band"),
        "Dead times": late and late + origin("delays", "input_delays"),
        **orders,
        "Largest order tried": work.settings.max_order,
        "Sensor noise": "none: the relation is exact" if model.exact and model.y2 else noise,
    }
