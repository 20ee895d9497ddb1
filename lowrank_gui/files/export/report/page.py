"""The report as a whole: findings, data, choices and their evidence, blocks, validation."""

from datetime import date

import numpy as np

from lowrank_gui import __version__
from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.estimators.table import estimator_named
from lowrank_gui.core.pipeline.time_base import lateness
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Criterion
from lowrank_gui.core.wording.findings.time_base import frequency_range
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.files.export.contents import headline
from lowrank_gui.files.export.ranks import rank_table
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.blocks import blocks_section, frequency_unit
from lowrank_gui.files.export.report.data import data_section, validation_section
from lowrank_gui.files.export.report.markup import Section, render
from lowrank_gui.files.export.report.meaning import modes_section, response_section
from lowrank_gui.files.export.results import partition_table
from lowrank_gui.files.export.work import Work

_HEAT_COLUMNS = 14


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
        sections["rank"] = _rank(model)
        sections["partition"] = model.y2 and model.partitions and partition_table(model)
        sections["orders"] = _orders(model, work.settings.criterion)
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


def _rank(model: Identification) -> Section:
    evidence = model.rank_evidence
    factor, unit = frequency_unit(model.dt)
    picture = figures.eigenvalues(
        evidence.omega * factor, evidence.eigenvalues, unit, evidence.singular_values, model.rank
    )
    return {"text": evidence.text, "picture": picture, "numbers": rank_table(evidence)}


def _orders(model: Identification, criterion: Criterion) -> Section | None:
    tables = {
        written(name): strips
        for name, table in model.order_tables.items()
        if (strips := _heat(table, criterion))
    }
    in_use = [written(name) for name, chosen in model.orders.items() if chosen]
    return {"criterion": criterion, "tables": tables, "in_use": in_use} if tables else None


def _heat(table: OrderTable, criterion: Criterion) -> list[tuple[object, object]]:
    """The criterion above its minimum, in strips of a heading and labelled rows. A single row is wrapped."""
    values = table.bic if criterion == "bic" else table.aic
    if not np.isfinite(values).any():
        return []
    excess = table.excess(criterion)

    def cell(*at: int) -> tuple[float | None, bool]:
        chosen = tuple(axis[k] for axis, k in zip(table.orders, at, strict=True)) == table.chosen
        return float(excess[at]) if np.isfinite(excess[at]) else None, chosen

    first, last = table.orders[0], table.orders[-1]
    if values.ndim == 2:
        rows = [(q, [cell(i, j) for j in range(len(last))]) for i, q in enumerate(first)]
        return [((" \\ ".join(table.axes), *last), rows)]
    parts = (
        range(len(first))[start : start + _HEAT_COLUMNS] for start in range(0, len(first), _HEAT_COLUMNS)
    )
    return [((table.axes[0], *(first[k] for k in part)), [("", list(map(cell, part)))]) for part in parts]
