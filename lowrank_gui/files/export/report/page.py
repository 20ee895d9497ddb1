"""The report as a whole: findings, data, choices and their evidence, blocks, validation."""

from collections.abc import Iterator
from datetime import date
from string import Template

import numpy as np

from lowrank_gui import __version__
from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.numerics.spectra import Spectra, welch
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.core.settings import Criterion
from lowrank_gui.files.export.contents import blocks_of, headline
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.blocks import block_section, frequency_unit
from lowrank_gui.files.export.report.data import data_section, validation_section
from lowrank_gui.files.export.report.markup import Markup, facts, folded, join, scrolling, table, tag
from lowrank_gui.files.export.results import coefficient_table, partition_table, rank_table
from lowrank_gui.files.export.work import Work
from lowrank_gui.files.resources import resource_path

_METHODS = {"joint": "joint (subspace)", "two-step": "two-step (H by least squares, then G1)"}
_HEAT_COLUMNS = 14


def report_html(work: Work, progress: Progress = silent) -> str:
    """One page that needs no other file, no network and no script."""
    sections = [(title, content) for title, content in _sections(work, progress) if content]
    template = Template(resource_path("report", "report.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=join([work.title or "Model"]),
        version=__version__,
        date=date.today().isoformat(),
        headline=join([headline(work.model)]),
        contents=join(tag("a", title, href=f"#{title.lower()}") for title, _ in sections),
        sections="\n".join(
            tag("section", tag("h2", title), part, id=title.lower()) for title, part in sections
        ),
    )


def _sections(work: Work, progress: Progress) -> Iterator[tuple[str, Markup | None]]:
    model = work.model
    yield "Findings", _findings(model, span(progress, 0, 0.05))
    yield "Notes", tag("p", work.notes, class_="notes") if work.notes.strip() else None
    yield "Data", data_section(work, span(progress, 0.05, 0.1))
    if isinstance(model, Identification):
        yield "Choices", _choices(work, model)
        progress(0.1, "Drawing the evidence")
        yield "Rank", _rank(model)
        yield "Partition", table(partition_table(model)) if model.y2 and model.partitions else None
        criterion = work.settings.criterion
        yield "Orders", join(_orders(name, entry, criterion) for name, entry in model.order_tables.items())
    yield "Validation", validation_section(work, span(progress, 0.15, 0.2))
    yield "Blocks", _blocks(work, span(progress, 0.2, 1))


def _findings(model: Model, progress: Progress) -> Markup:
    warnings = model.warnings if isinstance(model, Identification) else ()
    sentences = (tag("p", sentence) for sentence in diagnose(model, progress).sentences)
    return join([*sentences, *(tag("p", finding, class_=finding.level) for finding in warnings)])


def _choices(work: Work, model: Identification) -> Markup:
    given = work.settings.keywords()

    def origin(*settings: str, otherwise: str = "chosen from the data") -> str:
        return " (set by hand)" if given.keys() & settings else f" ({otherwise})"

    by_criterion = f"chosen by {work.settings.criterion.upper()}"
    orders = [
        (
            f"Orders of {name}",
            ", ".join(f"{axis} = {order}" for axis, order in zip(entry.axes, entry.chosen, strict=True))
            + origin(entry.setting, otherwise=by_criterion),
        )
        for name, entry in model.order_tables.items()
        if entry.chosen
    ]
    noise = "modelled, and refined by likelihood" if model.refined else "not modelled"
    return facts(
        [
            ("Rank", f"{model.rank}{origin('rank', 'y1')}"),
            ("y1", ", ".join(model.names[k] for k in model.y1) + origin("y1")),
            ("y2", ", ".join(model.names[k] for k in model.y2)),
            ("Estimator", _METHODS[model.method]),
            *orders,
            ("Largest order tried", work.settings.max_order),
            ("Sensor noise", "none: the relation is exact" if model.exact and model.y2 else noise),
        ]
    )


def _rank(model: Identification) -> Markup:
    evidence = model.rank_evidence
    factor, unit = frequency_unit(model.dt)
    picture = figures.eigenvalues(
        evidence.omega * factor, evidence.eigenvalues, unit, evidence.singular_values, model.rank
    )
    caption = tag("figcaption", "Of the standardised channels. The directions that the model keeps are blue.")
    numbers = folded("The numbers", table(rank_table(evidence)))
    return join([tag("p", evidence.text), tag("figure", picture, caption), numbers])


def _orders(name: str, orders: OrderTable, criterion: Criterion) -> Markup | None:
    """A heat table of the criterion above its minimum. One order is wrapped into rows."""
    values = orders.bic if criterion == "bic" else orders.aic
    if not np.isfinite(values).any():
        return None
    excess = values - values[np.isfinite(values)].min()

    def heat(*cell: int) -> Markup:
        if not np.isfinite(excess[cell]):
            return tag("td", "·")
        chosen = tuple(axis[k] for axis, k in zip(orders.orders, cell, strict=True)) == orders.chosen
        shade = f"background: rgb(0 114 178 / {0.5 / (1 + excess[cell] / 12):.2f})"
        text = f"{excess[cell]:.1f}" if excess[cell] < 100 else f"{excess[cell]:.0f}"
        return tag("td", text, class_=chosen and "chosen", style=shade)

    def heading(corner: str, labels: tuple[int, ...]) -> Markup:
        return tag("tr", *(tag("th", label) for label in (corner, *labels)))

    first, last = orders.orders[0], orders.orders[-1]
    if values.ndim == 2:
        rows = [heading(" \\ ".join(orders.axes), last)]
        rows += [
            tag("tr", tag("th", q), *(heat(i, j) for j in range(len(last)))) for i, q in enumerate(first)
        ]
    else:
        rows = []
        for start in range(0, len(first), _HEAT_COLUMNS):
            part = range(len(first))[start : start + _HEAT_COLUMNS]
            rows += [
                heading(orders.axes[0], first[start : part.stop]),
                tag("tr", tag("th"), *map(heat, part)),
            ]
    about = f"{criterion.upper()} above its minimum." + " The order in use is framed." * bool(orders.chosen)
    return join(
        [tag("h3", name), tag("p", about, class_="muted"), scrolling(tag("table", *rows, class_="heat"))]
    )


def _blocks(work: Work, progress: Progress) -> Markup:
    blocks = blocks_of(work.model)
    if not work.model.y2:  # With no y2, the blocks of y1 only repeat W.
        blocks = {name: system for name, system in blocks.items() if name in ("W", "F_u")}
    spectra = _spectra(work, span(progress, 0, 0.05))
    parts: list[Markup | None] = []
    for done, (name, system) in enumerate(blocks.items()):
        stage = span(progress, 0.05 + 0.85 * done / len(blocks), 0.05 + 0.85 * (done + 1) / len(blocks))
        stage(0.0, f"Drawing {name}")
        parts.append(block_section(work, name, system, spectra, stage))
    errors = coefficient_table(work.model, span(progress, 0.9, 1)) if work.model.uncertainty else None
    if errors and errors.rows:
        parts += [tag("h3", "Standard errors"), folded("Every coefficient, with its error", table(errors))]
    return join(parts)


def _spectra(work: Work, progress: Progress) -> Spectra | None:
    """With a measured input, y1 and y2 alone do not show H."""
    if work.raw is None or work.inputs or not work.model.y2:
        return None
    values = work.signals(work.estimation)[0].values
    whole = values[np.isfinite(values).all(axis=1)]
    return welch(whole, progress=progress) if len(whole) >= 64 else None
