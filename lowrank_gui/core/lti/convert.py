"""To and from python-control's types, which users' scripts work with."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.polynomials import entry_polynomials, from_polynomials
from lowrank_gui.core.lti.system import System, beside, stack


def to_control(
    system: System, dt: float, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
) -> Any:
    """A ``control.StateSpace``, or a ``control.TransferFunction`` if the system is not causal."""
    import control

    labels = {"inputs": _signal_names(inputs), "outputs": _signal_names(outputs)}
    labels = {key: names for key, names in labels.items() if names is not None}
    if not system.advance:
        matrices = (matrix.copy() for matrix in (system.A, system.B, system.C, system.D))
        return control.ss(*matrices, dt, remove_useless_states=False, **labels)
    rows, columns = system.shape
    entries = [[_in_powers_of_z(system, i, j) for j in range(columns)] for i in range(rows)]
    numerators, denominators = ([[entry[k] for entry in row] for row in entries] for k in (0, 1))
    return control.tf(numerators, denominators, dt, **labels)


def as_system(system: Any, name: str) -> System:
    """A ``System`` from one, or from a discrete-time python-control state space or transfer function."""
    if isinstance(system, System):
        return system
    if not hasattr(system, "isdtime"):
        raise LowRankError(f"{name} must be a python-control system, not {type(system).__name__}.", "model")
    if not system.isdtime():
        raise LowRankError(f"{name} is in continuous time. Give it a sample time, such as dt=1.", "model")
    if hasattr(system, "A"):
        return System(system.A, system.B, system.C, system.D)
    return _from_transfer_function(system, name)


def _from_transfer_function(system: Any, name: str) -> System:
    # python-control needs slycot to realise a matrix of transfer functions.
    def entry(num: Array, den: Array) -> System:
        if len(num) > len(den):
            raise LowRankError(f"{name} is not causal: a numerator is longer than its denominator.", "model")
        return from_polynomials(np.concatenate([np.zeros(len(den) - len(num)), num]), np.asarray(den, float))

    rows = zip(system.num, system.den, strict=True)
    return stack([beside([entry(*pair) for pair in zip(*row, strict=True)]) for row in rows])


def _in_powers_of_z(system: System, row: int, column: int) -> tuple[list[float], list[float]]:
    numerator, denominator = entry_polynomials(system, row, column)
    denominator = np.concatenate([np.zeros(system.advance), denominator])
    length = max(len(numerator), len(denominator))
    above, below = (np.pad(terms, (0, length - len(terms))).tolist() for terms in (numerator, denominator))
    return above, below


def _signal_names(names: Sequence[str] | None) -> list[str] | None:
    """python-control refuses a dot in a signal's name, and merges names that repeat."""
    if names is None:
        return None
    result: list[str] = []
    for name in names:
        label = name.replace(".", "_")
        while label in result:
            label += "'"
        result.append(label)
    return result
