"""Running signals through systems."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import Delayed, apart, shifted
from lowrank_gui.core.lti.reduction import split
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.tolerances import CIRCLE_MARGIN

_CHUNK = 65536


def run(system: System, signal: Array, state: Array | None = None) -> Array:
    """The output (samples × outputs) for ``signal`` (samples × inputs), forwards in time from ``state``.

    ``advance`` is not applied. Blocks of samples go through one matrix product, so Python loops only
    over the blocks.
    """
    signal = np.asarray(signal, dtype=float).reshape(len(signal), -1)
    if isinstance(system, Delayed) and state is None:
        return shifted(run(system.core, shifted(signal, system.input_delays)), system.output_delays)
    outputs, inputs = system.shape
    if not system.order:
        return np.asarray(signal @ system.D.T)
    block = int(np.clip(min(np.sqrt(len(signal)), 256 / np.sqrt(max(1, outputs * inputs))), 1, 128))
    direct, observe, reach, jump = _lift(system, block)
    current = np.zeros(system.order) if state is None else np.asarray(state, dtype=float)
    result = np.empty((len(signal), outputs))
    stride = block * (_CHUNK // block)
    for start in range(0, len(signal), stride):
        piece = signal[start : start + stride]
        count = -(-len(piece) // block)
        blocks = np.pad(piece, ((0, count * block - len(piece)), (0, 0))).reshape(count, block * inputs)
        states = np.empty((count, system.order))
        for k, forcing in enumerate(blocks @ reach.T):
            states[k] = current
            current = jump @ current + forcing
        response = blocks @ direct.T + states @ observe.T
        result[start : start + stride] = response.reshape(-1, outputs)[: len(piece)]
    return result


def run_two_sided(system: System, signal: Array) -> Array:
    """The bounded output of an unstable or non-causal system: stable part forwards, the rest backwards.

    The signal is taken as zero outside the record, so both ends carry a transient.
    """
    signal = np.asarray(signal, dtype=float).reshape(len(signal), -1)
    padded = np.pad(signal, ((0, system.advance), (0, 0)))
    if isinstance(system, Delayed):
        core, outputs, inputs = apart(system)
        return shifted(run_two_sided(core, shifted(padded, inputs)), outputs)[: len(signal)]
    stable, unstable = split(system, 1.0 + CIRCLE_MARGIN)
    result = run(stable, padded)
    if unstable.order:
        backward = np.linalg.inv(unstable.A)
        forcing = -backward @ unstable.B
        result += run(System(backward, forcing, unstable.C @ backward, unstable.C @ forcing), padded[::-1])[
            ::-1
        ]
    return result[system.advance :]


def _lift(system: System, block: int) -> tuple[Array, Array, Array, Array]:
    """The matrices that map a block of inputs and the state before it to its outputs and the next state."""
    outputs, inputs = system.shape
    powers = [np.eye(system.order)]
    for _ in range(block):
        powers.append(system.A @ powers[-1])
    stacked = np.array(powers[:-1])
    observe = system.C @ stacked
    terms = np.concatenate([system.D[None], observe[:-1] @ system.B, np.zeros((1, outputs, inputs))])
    lag = np.subtract.outer(np.arange(block), np.arange(block))
    direct = terms[np.where(lag < 0, block, lag)].transpose(0, 2, 1, 3).reshape(block * outputs, -1)
    reach = (stacked[::-1] @ system.B).transpose(1, 0, 2).reshape(system.order, -1)
    return direct, observe.reshape(-1, system.order), reach, powers[-1]
