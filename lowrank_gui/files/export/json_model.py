"""A model as JSON, and back into python-control. docs/exporting.md gives the format."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from lowrank_gui.core.data.recording import checked_dt
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.convert import to_control
from lowrank_gui.core.lti.delayed import apart, with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.files.export.contents import blocks_of, headline, too_long_for_states
from lowrank_gui.files.project.models import MAX_ADVANCE

FORMAT = "lowrank-gui model"
VERSION = 1
MOST_DELAY_STATES = 10_000
MAX_BYTES = 256 * 2**20


def model_json(model: Model) -> str:
    """The content of the file."""
    return _laid_out(model_fields(model)) + "\n"


def model_fields(model: Model) -> dict[str, Any]:
    """The finding, and every block in state space at full precision, as JSON values."""
    blocks = {name: block_fields(system, *model.labels(name)) for name, system in blocks_of(model).items()}
    return {
        "format": FORMAT,
        "version": VERSION,
        "summary": headline(model),
        "dt": float(model.dt),
        "rank": model.rank,
        "names": model.names,
        "input_names": model.input_names,
        "y1": [int(k) for k in model.y1],
        "y2": [int(k) for k in model.y2],
        "phase": model.phase,
        "means": model.means.tolist(),
        "noise": model.noise.tolist(),
        "delays": model.delays,
        "input_delays": model.input_delays,
        "signal_band": model.signal_band_hz,
        "blocks": blocks,
    }


def block_fields(system: System, outputs: tuple[str, ...], inputs: tuple[str, ...]) -> dict[str, Any]:
    core, late, early = apart(system) if too_long_for_states(system) else (system, (), ())
    matrices: dict[str, Any] = {key: getattr(core, key).tolist() for key in "ABCD"}
    if late:  # Under the usual keys, a reader would use the matrices without their dead times.
        matrices = {"delay_free": matrices, "output_delays": late, "input_delays": early}
    return {"outputs": outputs, "inputs": inputs, "advance": int(core.advance), **matrices}


def _laid_out(value: Any, margin: str = "") -> str:
    """A line for each key. ``json.dumps`` with an indent would take one for each number."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, allow_nan=False)
    lines = [f"{margin}  {json.dumps(key)}: {_laid_out(item, margin + '  ')}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{margin}}}"


def load_model(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The blocks of a model exported as JSON, by name, as python-control systems.

    They are what the model's own attributes were: ``load_model(path)["H"]`` equals ``model.H``.
    """
    file = Path(path)
    try:
        if file.stat().st_size > MAX_BYTES:
            raise LowRankError(
                f"{file.name} is larger than {MAX_BYTES >> 20} MiB, so it is not an exported model."
            )
        content = file.read_bytes()
    except OSError as error:
        raise LowRankError(f"Could not open {file.name}: {str(error.strerror).lower()}.") from error
    try:
        saved = json.loads(content)
        if saved["format"] != FORMAT:
            raise ValueError("it is in another format")
        if saved["version"] <= VERSION:
            return {name: _system(block, checked_dt(saved["dt"])) for name, block in saved["blocks"].items()}
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise LowRankError(
            f"{file.name} is damaged, or is not a model that lowrank-gui exported: {cause}"
        ) from error
    raise LowRankError(f"{file.name} was exported by a newer lowrank-gui. Update this one to read it.")


def _system(block: dict[str, Any], dt: float) -> Any:
    matrices = block.get("delay_free", block)
    A, B, C, D = (np.array(matrices[key], dtype=float) for key in "ABCD")
    if not all(np.isfinite(matrix).all() for matrix in (A, B, C, D)):
        raise ValueError("a matrix holds something other than numbers")
    if block["advance"] not in range(MAX_ADVANCE + 1):
        raise ValueError("an advance is not a number of samples")
    system = System(A, B, C, D, int(block["advance"]))
    if matrices is not block:
        late, early = block["output_delays"], block["input_delays"]
        whole = all(isinstance(delay, int) for delay in (*late, *early))
        if not whole or (len(late), len(early)) != system.shape:
            raise ValueError("a block does not have a dead time for each channel")
        if sum(map(abs, (*late, *early))) > MOST_DELAY_STATES:
            raise ValueError(f"its dead times would take python-control over {MOST_DELAY_STATES:,} states")
        system = with_delays(system, late, early)
    return to_control(system, dt, block["inputs"], block["outputs"])
