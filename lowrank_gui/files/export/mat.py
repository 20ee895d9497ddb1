"""A model as a MAT file for MATLAB and Octave."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.io import savemat

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import apart
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.spelling import printable
from lowrank_gui.files.atomic import atomic_write
from lowrank_gui.files.export.contents import blocks_of, too_long_for_states
from lowrank_gui.files.export.meaning import continuous_fields


def write_mat(path: str | os.PathLike[str], model: Model) -> None:
    """One struct for each block, for ``ss(H.A, H.B, H.C, H.D, H.Ts)``. Channels count from 1."""
    own = {*model.names, *model.input_names}
    variables: dict[str, Any] = {
        "Ts": float(model.dt),
        "y1": np.array(model.y1, dtype=float) + 1,
        "y2": np.array(model.y2, dtype=float) + 1,
        "channel_names": _cells(model.names, own),
        "channel_means": model.means,
        "sensor_noise": model.noise,
        "phase_verdict": model.phase,
    }
    for name, system in blocks_of(model).items():
        outputs, inputs = model.labels(name)
        core, late, early = apart(system) if too_long_for_states(system) else (system, (), ())
        block = {key: getattr(core, key) for key in "ABCD"}
        block |= {"Ts": float(model.dt), "InputName": _cells(inputs, own), "OutputName": _cells(outputs, own)}
        if late:
            delays = {"OutputDelay": np.array(late, float), "InputDelay": np.array(early, float)}
            variables[f"{name}_delay_free"] = block | delays
        elif system.advance:
            # ss cannot hold a non-causal block. Under its own name it would be used without the advance.
            variables[f"{name}_delayed"] = block | {"advance": float(system.advance)}
        else:
            variables[name] = block
    variables["continuous"] = {name: _continuous(model, name) for name in blocks_of(model)}
    with atomic_write(path) as stream:
        savemat(stream, variables, do_compression=True)


def _continuous(model: Model, name: str) -> dict[str, Any]:
    """For ``ss(c.A, c.B, c.C, c.D, 'IODelay', c.dead_time)``."""
    fields = continuous_fields(model, name)
    return {
        key: printable(value, "ascii") if isinstance(value, str) else value for key, value in fields.items()
    }


def _cells(names: Sequence[str], own: set[str]) -> Array:
    """The channels' ``own`` names stay as they are. The program's are ASCII, which every Octave reads."""
    cells = np.empty((len(names), 1), dtype=object)
    cells[:, 0] = [printable(name, "utf-8" if name in own else "ascii") for name in names]
    return cells
