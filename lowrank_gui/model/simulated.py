"""Data sets that come from a design."""

from dataclasses import replace

import numpy as np

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document


def simulated_recording(design: Design) -> Recording:
    """The outputs, then the inputs. Call it in a worker."""
    data = design.simulate()
    values = data.y if data.u is None else np.hstack([data.y, data.u])
    noise = "no sensor noise" if design.snr_db is None else f"sensor noise at {design.snr_db:g} dB"
    note = f"Simulated on the design bench with seed {design.seed} and {noise}."
    units = design.units and design.units + ("",) * len(design.input_names)
    names = design.names + design.input_names
    return Recording(values, names, design.dt or 1.0, (note,), units, dt_known=design.dt is not None)


def simulated_dataset(design: Design) -> DataSet:
    """The design's data, with its truth. Call it in a worker."""
    truth = design.model()
    raw = simulated_recording(design)
    dataset = DataSet(design.name, raw, truth=truth, design=design)
    return dataset.with_role(range(len(design.names), raw.channels), "input")


def design_of(document: Document) -> Design | None:
    """The current data set's design. While a recording is current, the one last on the bench."""
    dataset = document.dataset
    return dataset.design if dataset is not None and dataset.design is not None else document.design


def with_simulation(document: Document, fresh: DataSet, instead_of: Design | None) -> Document:
    """With ``fresh`` current, in place of the data set of the design ``instead_of`` if one is open.

    The user's steps, ranges and settings carry over as long as the channels and the rank stay.
    """
    design = fresh.design
    assert design is not None
    document = document.with_design(design)
    position = position_of(document, instead_of)
    if position is None:
        return document.adding(fresh, design.settings())
    document, old = document.selecting(position), document.datasets[position]
    assert old.design is not None
    if old.raw.names != fresh.raw.names or old.design.rank != design.rank:
        return document.with_dataset(replace(fresh, key=old.key), design.settings())
    name = fresh.name if old.design.name != design.name else old.name
    renewed = replace(old, name=name, raw=fresh.raw, truth=fresh.truth, design=design)
    return document.with_dataset(renewed.with_dt(old.raw.dt) if old.raw.dt_known else renewed)


def position_of(document: Document, design: Design | None) -> int | None:
    """Which open data set came from ``design``, the current one first."""
    matching = [k for k, dataset in enumerate(document.datasets) if design and dataset.design == design]
    return document.current if document.current in matching else next(iter(matching), None)
