"""Step responses, continuous equivalents and modes, for the text and the JSON of ``lowrank-id``."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from lowrank_gui.core.analysis.responses import entry_figures, figures_text, plant_blocks, reduced_text
from lowrank_gui.core.results.bands import existing_block
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.wording.modes import LEAST_ERRORS
from lowrank_gui.core.wording.response import measured
from lowrank_gui.files.export.meaning import continuous_fields, entry_equivalent, entry_name

_MOST_ENTRIES = 12
"""A block with more is described whole only when it is asked for by name."""
_LONGEST_FORM = 6


def meaning_sections(model: Model, asked: Sequence[str], timed: bool) -> dict[str, list[str]]:
    sections = {
        f"Step response of {block}": list(_entries(model, block, timed, bool(asked)))
        for block in asked or plant_blocks(model)
    }
    modes, unit = model.modes(), "Hz" if timed else "cycles a sample"
    lines = [
        f"{k:<3}{measured(mode.frequency, mode.frequency_error)} {unit}, "
        f"damping {measured(100 * mode.damping, 100 * mode.damping_error)} %"
        for k, mode in enumerate(modes, 1)
    ]
    return sections | {
        f"Modes of {modes.block}": lines + [LEAST_ERRORS] * bool(lines and modes.errors == "bound")
    }


def _entries(model: Model, block: str, timed: bool, whole: bool) -> Iterator[str]:
    outputs, inputs = existing_block(model, block).shape
    for entry, figures in entry_figures(model, block, None if whole else _MOST_ENTRIES).items():
        yield f"{entry_name(model, block, entry)}: {figures_text(figures, timed)}"
        if figures.reduced:
            yield f"    {reduced_text(figures.reduced)}"
        found = entry_equivalent(model, block, entry)
        if whole or found.form is None or len(found.form.poles) <= _LONGEST_FORM:
            form = f"In continuous time, {found.form.text()}. " if found.form else ""
            yield f"    {form}{found.note}".rstrip()
    if not whole and outputs * inputs > _MOST_ENTRIES:
        yield f"--block {block} lists all {outputs * inputs} entries."


def meaning_fields(model: Model, asked: Sequence[str]) -> dict[str, Any]:
    modes, responses = model.modes(), {}
    for block in asked or plant_blocks(model):
        figures = entry_figures(model, block, None if asked else _MOST_ENTRIES)
        responses[block] = {
            "figures": [{"entry": entry, **asdict(found)} for entry, found in figures.items()],
            "continuous": continuous_fields(model, block),
        }
        if asked:
            responses[block] |= {"step": asdict(model.step(block)), "impulse": asdict(model.impulse(block))}
    return {"responses": responses, "modes": [asdict(mode) for mode in modes]}
