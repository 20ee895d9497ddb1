"""The Model step's tables, as headers and rows."""

import cmath
import math

import numpy as np

from lowrank_gui.core.lti.system import System
from lowrank_gui.presenters.curves import FrequencyUnit, frequency_factor
from lowrank_gui.presenters.entry_map import EntryMap
from lowrank_gui.presenters.root_notes import STATE_WORDS, NotedRoot
from lowrank_gui.presenters.sheet import Sheet

Rows = tuple[list[str], list[list[object]]]


def listed_roots(sheet: Sheet) -> list[NotedRoot]:
    """One of each conjugate pair, with those that need attention first."""
    upper = [root for root in sheet.roots if root.value.imag >= 0]
    return sorted(upper, key=lambda root: (root.kind == "entry zero", root.state == "inside"))


def root_rows(sheet: Sheet, unit: FrequencyUnit) -> Rows:
    """Frequency and damping are those of s = ln(z) / dt."""
    header = ["Root", "Where", "Real", "± Imag.", "|z|", "± 95 %", unit, "Damping"]
    rows: list[list[object]] = []
    for root in listed_roots(sheet):
        s = cmath.log(root.value) if root.value else complex(math.nan)
        name = root.kind + (" pair" if root.value.imag else "")
        name += f" ×{root.multiplicity}" if root.multiplicity > 1 else ""
        error = root.radial_error if root.radial_error and root.radial_error > 1e-9 else None
        damping = -s.real / abs(s) if root.value.imag else None
        frequency = (
            abs(s) * frequency_factor(unit, sheet.model.dt)
            if root.value.imag or root.value.real > 0
            else None
        )
        where = "this entry only" if root.kind == "entry zero" else STATE_WORDS[root.state]
        z = root.value
        rows.append([name, where, z.real, z.imag or None, abs(z), error, frequency, damping])
    if sheet.delays:
        kind, meaning = ("zero", "a delay") if sheet.delays > 0 else ("pole", "not causal")
        times = f" ×{abs(sheet.delays)}" if abs(sheet.delays) > 1 else ""
        rows.append([kind + times, f"at ∞: {meaning}", *[None] * 6])
    return header, rows


def coefficient_rows(sheet: Sheet) -> Rows:
    rows: list[list[object]] = []
    for transfer in sheet.transfers:
        for part, values, errors, top in (
            ("numerator", transfer.num, transfer.num_error, transfer.advance),
            ("denominator", transfer.den, transfer.den_error, 0),
        ):
            for lag, value in enumerate(values.tolist()):
                error = None if errors is None else float(errors[lag]) or None
                rows.append([transfer.name, part, top - lag, value, error])
    return ["Entry", "Part", "Power of z", "Value", "Standard error"], rows


def noise_rows(sheet: Sheet) -> Rows:
    rows: list[list[object]] = []
    for level in sheet.noise:
        ratio = 20 * math.log10(level.signal / level.noise) if level.noise > 0 else None
        rows.append([level.channel, level.noise, level.error, level.signal, ratio])
    return ["Channel", "Noise (std. dev.)", "Standard error", "W e (std. dev.)", "Ratio (dB)"], rows


def matrix_rows(system: System, labels: tuple[tuple[str, ...], tuple[str, ...]]) -> Rows:
    """[A B; C D], for matrices too large to typeset."""
    states = [f"x{k + 1}" for k in range(system.order)]
    values = np.block([[system.A, system.B], [system.C, system.D]]).tolist()
    rows = [[name, *line] for name, line in zip([*states, *labels[0]], values, strict=True)]
    return ["[A B; C D]", *states, *labels[1]], rows


def map_rows(sheet: Sheet, overview: EntryMap) -> tuple[list[str], list[list[object]], list[list[float]]]:
    """A row for each output, with its shades. Shares of variance get their sum."""
    (outputs, inputs), sizes, shades = sheet.labels, overview.sizes, overview.shades
    header = ["Output", *inputs]
    if overview.shares and len(inputs) > 1:
        sizes, shades = (np.column_stack([part.sum(axis=1), part]) for part in (sizes, shades))
        header.insert(1, "All")
    rows: list[list[object]] = [[name, *line] for name, line in zip(outputs, sizes.tolist(), strict=True)]
    return header, rows, [[0.0, *line] for line in np.minimum(shades, 1.0).tolist()]
