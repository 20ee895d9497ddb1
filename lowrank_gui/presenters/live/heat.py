"""Wide blocks as heat maps, where a curve for each channel would be a tangle."""

import numpy as np

from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.numerics.grids import frequency_grid
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.time_response import ResponseKind, time_response
from lowrank_gui.presenters.block_names import SPECTRUM, block_labels
from lowrank_gui.presenters.curves import HeatRows, decibels

_MOST_LINES = 8
_DEPTH = 30.0
"""Decibels below a row's peak at which its colour has faded out."""
_MOST_VALUES = 2_000_000
_MOST_INPUTS = 4


def too_many_lines(model: Model, block: str) -> bool:
    """Whether the block has more singular values than a Bode plot can show."""
    return min(map(len, model.labels("W" if block == SPECTRUM else block))) > _MOST_LINES


def gain_heat(model: Model, block: str, lowest: float) -> HeatRows:
    """Each output's gain from all inputs together, against its own peak."""
    system = existing_block(model, "W" if block == SPECTRUM else block)
    if not system.order and block != SPECTRUM:
        return _matrix_heat(model, block)
    omega = frequency_grid(lowest, np.linalg.eigvals(delay_free(system).A))
    omega = omega[:: 1 + len(omega) * system.D.size // _MOST_VALUES]
    gains = np.abs(system.response(omega)) ** 2
    levels = decibels(np.sqrt(gains.sum(axis=2) + (model.noise**2 if block == SPECTRUM else 0.0)))
    shades = np.clip(1 + (levels - levels.max(axis=0)) / _DEPTH, 0, 1) * gains.any(axis=(0, 2))
    names = block_labels(model, block)[0]
    sources = range(len(names)) if block == SPECTRUM else gains.sum(axis=0).argmax(axis=1).tolist()
    key = f"Full colour is each row's peak, fading out {_DEPTH:.0f} dB below."
    return HeatRows(omega, shades, names, tuple(enumerate(sources)), key)


def time_heat(model: Model, block: str, kind: ResponseKind) -> HeatRows:
    """A row for each entry. Of a block with many inputs, only each output's strongest."""
    if block != SPECTRUM and not existing_block(model, block).order:
        return _matrix_heat(model, block)
    found = time_response(model, "W" if block == SPECTRUM else block, kind, with_errors=False)
    peaks, (outputs, inputs) = np.abs(found.values).max(axis=0), (found.outputs, found.inputs)
    entries = [(row, column) for column in range(len(inputs)) for row in range(len(outputs))]
    key = "Blue is up and orange down, each row to its own peak."
    if len(inputs) > _MOST_INPUTS:
        entries = list(enumerate(peaks.argmax(axis=1).tolist()))
        key = f"Each output's largest response. {key}"
    rows, columns = np.transpose(entries)
    names = tuple(f"{inputs[j]} → {outputs[i]}" if len(inputs) > 1 else outputs[i] for i, j in entries)
    shades = found.values[:, rows, columns] / np.maximum(peaks[rows, columns], 1e-300)
    return HeatRows(found.time, shades, names, tuple(entries), key)


def _matrix_heat(model: Model, block: str) -> HeatRows:
    """A block without dynamics. H's columns are weighed by their channels' spreads, to take the units out."""
    gains = existing_block(model, block).D * (model.derivation.gains[list(model.y1)] if block == "H" else 1.0)
    shades = gains / np.maximum(np.abs(gains).max(axis=1, keepdims=True), 1e-300)
    edges = np.repeat(np.arange(gains.shape[1] + 1) + 0.5, 2)[1:-1]
    entries = tuple(enumerate(np.abs(gains).argmax(axis=1).tolist()))
    key = "Blue is a positive gain and orange a negative one, each row to its largest."
    return HeatRows(edges, np.repeat(shades.T, 2, axis=0), model.labels(block)[0], entries, key, True)
