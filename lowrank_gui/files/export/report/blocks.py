"""The report's section on each block: its formula, Bode plot and roots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.time_base.dead_times import aligned
from lowrank_gui.core.lti.delayed import delay_free, entry_delays
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.printing import matrix_digits
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.numerics.imputation import imputed
from lowrank_gui.core.numerics.spectra import Spectra, welch
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.bands import Region, response_band, root_regions
from lowrank_gui.core.results.block_table import BLOCKS, PLANTS
from lowrank_gui.core.wording.numbers import counted, listed
from lowrank_gui.core.wording.symbols import written
from lowrank_gui.files.export.contents import blocks_of, reads_as_fractions
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.figures import COLOURS, GREY, Curve
from lowrank_gui.files.export.report.markup import HTML, Section
from lowrank_gui.files.export.results import coefficient_table
from lowrank_gui.files.export.tables import Table
from lowrank_gui.files.export.work import Work

_MOST_MATRIX_STATES = 16


def frequency_unit(dt: float) -> tuple[float, str]:
    """What turns rad/sample into the report's unit, and that unit."""
    return (1.0, "rad/sample") if dt == 1.0 else (1 / (2 * np.pi * dt), "Hz")


def blocks_section(work: Work, progress: Progress) -> Section:
    blocks = blocks_of(work.model)
    if not work.model.y2:  # With no y2, the blocks of y1 only repeat W.
        blocks = {name: system for name, system in blocks.items() if name in ("W", "F_u")}
    spectra = _spectra(work, span(progress, 0, 0.05))
    parts = []
    for done, (name, system) in enumerate(blocks.items()):
        stage = span(progress, 0.05 + 0.85 * done / len(blocks), 0.05 + 0.85 * (done + 1) / len(blocks))
        stage(0.0, f"Drawing {written(name)}")
        parts.append(_block(work, name, system, spectra, stage))
    errors = coefficient_table(work.model, span(progress, 0.9, 1)) if work.model.uncertainty else None
    return {"blocks": parts, "errors": errors}


def _spectra(work: Work, progress: Progress) -> Spectra | None:
    """With a measured input, y1 and y2 alone do not show H."""
    if work.raw is None or work.inputs or not work.model.y2:
        return None
    y = work.signals(work.estimation)[0]
    if y.samples < 64:
        return None
    values, starts = aligned(y.values, y.starts, np.array(work.model.delays))
    return welch(imputed(values, starts)[0], progress=progress, starts=starts)


def _block(work: Work, name: str, system: System, spectra: Spectra | None, progress: Progress) -> Section:
    model, roots = work.model, work.model.roots(name)
    outputs, inputs = (listed(labels, 8) for labels in model.labels(name))
    kinds = (("pole", roots.poles), ("zero", roots.zeros))
    rows = [(kind, z.real, z.imag, abs(z)) for kind, values in kinds for z in values]
    return {
        "name": name,
        "about": f"{BLOCKS[name].meaning} From {inputs} to {outputs}, with {counted(system.order, 'state')}.",
        "verdict": model.verdict(name) if name in ("W1", "W2", *PLANTS) else None,
        "fractions": reads_as_fractions(system) and list(_fractions(system)),
        "matrices": system.order <= _MOST_MATRIX_STATES and {key: getattr(system, key) for key in "ABCD"},
        "digits": matrix_digits(system) if system.order <= _MOST_MATRIX_STATES else 4,
        "advance": system.advance,
        "root_counts": " and ".join(counted(len(values), kind) for kind, values in kinds),
        "roots": Table(("", "real", "imaginary", "radius"), rows),
        **_figure(work, name, system, spectra, progress),
    }


def _figure(work: Work, name: str, system: System, spectra: Spectra | None, progress: Progress) -> Section:
    model = work.model
    factor, unit = frequency_unit(model.dt)
    omega = frequency_grid(min(0.01, model.signal_band[1] / 30), np.linalg.eigvals(delay_free(system).A))
    own = _system_curve("this model", COLOURS[0], system, omega, factor)
    regions: tuple[Region, ...] = ()
    if band := response_band(model, name, omega, progress=span(progress, 0, 0.5)):
        gain_band = band.singular_values if own.phase is None else band.magnitude[:, 0]
        own = replace(own, gain_band=gain_band, phase_band=band.phase[:, 0])
        regions = root_regions(model, name, progress=span(progress, 0.5, 1))
    curves = [own, *(_aligned(curve, own) for curve in _overlays(work, name, omega, spectra))]
    picture = figures.bode_and_roots(
        curves, unit, model.roots(name), regions, f"Bode plot and roots of {written(name)}"
    )
    return {"picture": picture, "curves": curves}


def _overlays(work: Work, name: str, omega: Array, spectra: Spectra | None) -> Iterator[Curve]:
    """The estimate of H from spectra, and the other models whose block joins the same channels."""
    model = work.model
    factor, _ = frequency_unit(model.dt)
    if name == "H" and spectra is not None:
        shown = spectra.omega >= omega[0]
        measured = spectra.relation(model.y1, model.y2)[shown]
        curve = _curve("from measured spectra", GREY, spectra.omega[shown] * factor, measured)
        yield _later(curve, spectra.omega[shown] * model.dead_times("H")[0, 0])
    for position, (label, other) in enumerate(work.others):
        system = other.block(name)
        if system is not None and other.dt == model.dt and other.labels(name) == model.labels(name):
            colour = COLOURS[1 + position % (len(COLOURS) - 1)]
            yield replace(_system_curve(label, colour, system, omega, factor), style="dashed")


def _system_curve(name: str, colour: str, system: System, omega: Array, factor: float) -> Curve:
    curve = _curve(name, colour, omega * factor, delay_free(system).response(omega))
    return _later(curve, omega * entry_delays(system)[0, 0])


def _later(curve: Curve, turn: Array) -> Curve:
    """With the phase of a dead time, which turns too fast to be unwrapped."""
    return curve if curve.phase is None else replace(curve, phase=curve.phase - turn[:, None])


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


def _fractions(system: System) -> Iterator[tuple[str, Markup, Markup]]:
    """Each entry's index, numerator and denominator."""
    for row, column in np.ndindex(system.shape):
        above, below = entry_polynomials(system, row, column)
        index = f"[{row + 1}, {column + 1}]" * (system.D.size > 1)
        yield index, Markup(HTML.text(above, system.advance)), Markup(HTML.text(below))
