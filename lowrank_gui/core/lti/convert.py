"""To python-control's types, which users' scripts get."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.lti.system import System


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
