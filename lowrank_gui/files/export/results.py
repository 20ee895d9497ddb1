"""A model's numbers as tables."""

import numpy as np

from lowrank_gui.core.analysis.responses import plant_blocks
from lowrank_gui.core.lti.delayed import unwrapped_phase
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.bands import coefficients
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.headline import judged_partitions
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.results.orders import OrderTable
from lowrank_gui.files.export.contents import blocks_of, reads_as_fractions
from lowrank_gui.files.export.meaning import figure_table, mode_table, shape_table, step_table
from lowrank_gui.files.export.ranks import rank_tables
from lowrank_gui.files.export.tables import Table

FREQUENCIES = 512


def model_tables(model: Model, progress: Progress = silent) -> dict[str, Table]:
    """Every table of a model, by a name fit for a file."""
    tables = {
        "poles-and-zeros": root_table(model),
        "coefficients": coefficient_table(model, progress),
        **{f"response-{name}": response_table(model, name) for name in blocks_of(model)},
    }
    for name in plant_blocks(model):
        tables[f"step-{name}"] = step_table(model, name)
        tables[f"step-figures-{name}"] = figure_table(model, name, model.dt != 1.0, progress=progress)
    tables |= {"modes": mode_table(model.modes(), model.dt != 1.0), "mode-shapes": shape_table(model.modes())}
    if isinstance(model, Identification):
        tables |= rank_tables(model) | {"partitions": partition_table(model)}
        tables |= {f"orders-{name}": order_table(table) for name, table in model.order_tables.items()}
    return {name: table for name, table in tables.items() if len(table.rows)}


def response_table(model: Model, *blocks: str) -> Table:
    """Gain and unwrapped phase of each entry of the blocks, at even steps up to the Nyquist frequency."""
    omega = np.pi * np.arange(1, FREQUENCIES + 1) / FREQUENCIES
    columns = {"omega (rad/sample)": omega}
    if model.dt != 1.0:
        columns["frequency (Hz)"] = omega / (2 * np.pi * model.dt)
    for name in blocks:
        system = blocks_of(model)[name]
        response, phase = system.response(omega), unwrapped_phase(system, omega)
        for row, column in np.ndindex(response.shape[1:]):
            label = name if response[0].size == 1 else f"{name}_{row + 1}_{column + 1}"
            columns[f"{label} gain"] = np.abs(response[:, row, column])
            columns[f"{label} phase (deg)"] = np.degrees(phase[:, row, column])
    return Table(list(columns), np.column_stack(list(columns.values())).tolist())


def root_table(model: Model) -> Table:
    """Poles and transmission zeros."""
    rows = [
        (name, kind, z.real, z.imag, abs(z))
        for name in blocks_of(model)
        for kind, roots in (("pole", model.roots(name).poles), ("zero", model.roots(name).zeros))
        for z in roots
    ]
    return Table(("block", "kind", "real", "imaginary", "radius"), rows)


def coefficient_table(model: Model, progress: Progress = silent) -> Table:
    """The coefficients of the blocks that are small enough to write as fractions."""
    rows: list[tuple[object, ...]] = []
    blocks = blocks_of(model)
    for done, (name, system) in enumerate(blocks.items()):
        if not reads_as_fractions(system):
            continue
        for row, column in np.ndindex(system.shape):
            progress(done / len(blocks), f"Coefficients of {name}")
            entry = coefficients(model, name, row, column)
            sides = (
                ("numerator", entry.num, entry.num_error, system.advance),
                ("denominator", entry.den, entry.den_error, 0),
            )
            for side, values, errors, top in sides:
                rows += [
                    (
                        name,
                        row + 1,
                        column + 1,
                        side,
                        top - lag,
                        value,
                        None if errors is None else errors[lag],
                    )
                    for lag, value in enumerate(values)
                ]
    return Table(("block", "row", "column", "part", "power of z", "coefficient", "standard error"), rows)


def partition_table(model: Identification) -> Table:
    undecided = model.verdict("W1").phase == "undecided" and not model.exact
    rows = [
        (
            ", ".join(model.names[k] for k in p.y1),
            p.admissible,
            p.conditioning,
            "undecided" if undecided and p.y1 == model.y1 else p.stable,
            p.causal,
        )
        for p in judged_partitions(model, model.partitions)
    ]
    return Table(("y1", "admissible", "conditioning", "H stable", "H causal"), rows)


def order_table(table: OrderTable) -> Table:
    """A row for each candidate that could be fitted."""
    rows = []
    for cell in zip(*np.nonzero(np.isfinite(table.bic)), strict=True):
        orders = tuple(candidates[k] for candidates, k in zip(table.orders, cell, strict=True))
        rows.append((*orders, table.bic[cell], table.aic[cell], orders == table.chosen))
    return Table((*table.axes, "BIC", "AIC", "chosen"), rows)
