"""The report's section on each block: its formula, Bode plot and roots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import counted, listed
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.spectra import Spectra
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.bands import Region, response_band, root_regions
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.files.export.contents import (
    MEANINGS,
    reads_as_fractions,
    signed_terms,
)
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.figures import COLOURS, GREY, Curve
from lowrank_gui.files.export.report.markup import (
    Markup,
    cell,
    folded,
    join,
    number,
    scrolling,
    symbol,
    table,
    tag,
)
from lowrank_gui.files.export.tables import Table
from lowrank_gui.files.export.work import Work

_MOST_MATRIX_STATES = 16


def frequency_unit(dt: float) -> tuple[float, str]:
    """What turns rad/sample into the report's unit, and that unit."""
    return (1.0, "rad/sample") if dt == 1.0 else (1 / (2 * np.pi * dt), "Hz")


def block_section(
    work: Work, name: str, system: System, spectra: Spectra | None, progress: Progress
) -> Markup:
    model = work.model
    outputs, inputs = (listed(labels, 8) for labels in model.labels(name))
    about = f"{MEANINGS[name]} From {inputs} to {outputs}, with {counted(system.order, 'state')}."
    verdict = model.verdict(name) if name in ("W1", "W2") else None
    return tag(
        "article",
        tag("h3", symbol(name)),
        tag("p", about, " ", verdict and tag("strong", f"{verdict.text}.", class_=verdict.phase)),
        _fractions(name, system) if reads_as_fractions(system) else _matrices(system),
        _figure(work, name, system, spectra, progress),
        _root_list(model, name),
    )


def _figure(work: Work, name: str, system: System, spectra: Spectra | None, progress: Progress) -> Markup:
    model = work.model
    factor, unit = frequency_unit(model.dt)
    omega = np.union1d(
        np.geomspace(0.01, np.pi, 120), np.linspace(0.01, np.pi, min(400, 60 + 8 * system.order))
    )
    own = _curve("this model", COLOURS[0], omega * factor, system.response(omega))
    regions: tuple[Region, ...] = ()
    remark = ""
    if band := response_band(model, name, omega, progress=span(progress, 0, 0.5)):
        gain_band = band.singular_values if own.phase is None else band.magnitude[:, 0]
        own = replace(own, gain_band=gain_band, phase_band=band.phase[:, 0])
        regions = root_regions(model, name, progress=span(progress, 0.5, 1))
        remark = "Shading is 95 % confidence."
    curves = [own, *(_aligned(curve, own) for curve in _overlays(work, name, omega, spectra))]
    picture = figures.bode_and_roots(
        curves, unit, model.roots(name), regions, f"Bode plot and roots of {name}"
    )
    keys = (tag("span", c.name, class_="key", style=f"--line: 2px {c.style} {c.colour}") for c in curves)
    return tag(
        "figure", picture, tag("figcaption", *keys, "× pole, ○ zero; red is outside the circle. ", remark)
    )


def _overlays(work: Work, name: str, omega: Array, spectra: Spectra | None) -> Iterator[Curve]:
    """The estimate of H from spectra, and the other models whose block joins the same channels."""
    model = work.model
    factor, _ = frequency_unit(model.dt)
    if name == "H" and spectra is not None:
        shown = spectra.omega >= omega[0]
        measured = spectra.relation(model.y1, model.y2)[shown]
        yield _curve("from measured spectra", GREY, spectra.omega[shown] * factor, measured)
    for position, (label, other) in enumerate(work.others):
        system = other.block(name)
        if system is not None and other.dt == model.dt and other.labels(name) == model.labels(name):
            colour = COLOURS[1 + position % (len(COLOURS) - 1)]
            yield replace(_curve(label, colour, omega * factor, system.response(omega)), style="dashed")


def _curve(name: str, colour: str, frequency: Array, response: Array) -> Curve:
    if response[0].size > 1:
        return Curve(name, colour, frequency, np.linalg.svd(np.nan_to_num(response), compute_uv=False))
    phase = np.unwrap(np.angle(response[:, 0]), axis=0)
    return Curve(
        name, colour, frequency, np.abs(response[:, 0]), phase + 2 * np.pi * (phase[0] < -0.75 * np.pi)
    )


def _aligned(curve: Curve, reference: Curve) -> Curve:
    """With each phase moved by whole turns to lie beside the reference's."""
    if curve.phase is None or reference.phase is None:
        return curve
    beside = np.interp(curve.frequency, reference.frequency, reference.phase[:, 0])[:, None]
    turns = np.round((beside - curve.phase) / (2 * np.pi))
    return replace(curve, phase=curve.phase + 2 * np.pi * (turns if curve.colour == GREY else turns[0]))


def _polynomial(coefficients: Array, advance: int = 0) -> Markup:
    parts: list[object] = []
    for negative, size, power in signed_terms(coefficients, advance):
        parts.append((" − " if negative else " + ") if parts else "−" * negative)
        if not (power and number(size) == "1"):
            parts += [number(size), "\N{THIN SPACE}" * bool(power)]
        if power:
            parts += [tag("i", "z"), tag("sup", number(power)) if power != 1 else None]
    return join(parts)


def _fractions(name: str, system: System) -> Markup:
    lines = []
    for row, column in np.ndindex(system.shape):
        numerator, denominator = entry_polynomials(system, row, column)
        value, below = _polynomial(numerator, system.advance), _polynomial(denominator)
        if below != "1":
            value = tag("span", tag("span", value), tag("span", below), class_="fraction")
        index = f"[{row + 1}, {column + 1}]" * (system.D.size > 1)
        lines.append(tag("div", symbol(name), f"{index} = ", value, class_="formula"))
    return scrolling(join(lines))


def _matrices(system: System) -> Markup:
    if system.order > _MOST_MATRIX_STATES:
        return tag("p", "The MAT and JSON exports hold its matrices.", class_="muted")
    formula = "D + C (zI − A)⁻¹ B"
    formula = f"z^{system.advance} ({formula})" if system.advance else formula
    shown = [
        tag(
            "div",
            tag("i", key),
            " = ",
            tag("table", *(tag("tr", *map(cell, row)) for row in matrix)),
            class_="matrix",
        )
        for key in "ABCD"
        if (matrix := getattr(system, key)).size
    ]
    return folded(f"State space: {formula}", scrolling(join(shown)))


def _root_list(model: Model, name: str) -> Markup | None:
    roots = model.roots(name)
    rows = [
        (kind, z.real, z.imag, abs(z))
        for kind, values in (("pole", roots.poles), ("zero", roots.zeros))
        for z in values
    ]
    title = f"{counted(len(roots.poles), 'pole')} and {counted(len(roots.zeros), 'zero')}"
    return folded(title, table(Table(("", "real", "imaginary", "radius"), rows))) if rows else None
