"""The report's sections on the plant's step response and on the modes."""

from lowrank_gui.core.analysis.responses import entry_figures, figures_text, plant_blocks, reduced_text
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.time_response import time_response
from lowrank_gui.core.wording.modes import EXCITATION, LEAST_ERRORS, modes_found
from lowrank_gui.core.wording.response import time_unit
from lowrank_gui.files.export.meaning import entry_equivalent, entry_name, is_timed, mode_table
from lowrank_gui.files.export.report import figures
from lowrank_gui.files.export.report.markup import Section
from lowrank_gui.files.export.work import Work

_MOST_ENTRIES = 12
_MOST_SHAPES = 24


def response_section(work: Work, progress: Progress) -> Section | None:
    model = work.model
    for block in plant_blocks(model):
        step = time_response(model, block, "step", progress=span(progress, 0, 0.5))
        found = entry_figures(model, block, _MOST_ENTRIES, span(progress, 0.5, 1))
        unit, size = time_unit(step.time[-1], is_timed(work))
        panels = [
            (
                step.values[:, *entry],
                None if step.errors is None else 1.96 * step.errors[:, *entry],
                one.reduced.step(step.time) if one.reduced else None,
            )
            for entry, one in found.items()
        ]
        entries = [
            {
                "name": entry_name(model, block, entry),
                "text": figures_text(one, is_timed(work)),
                "reduced": reduced_text(one.reduced) if one.reduced else "",
                "continuous": entry_equivalent(model, block, entry),
            }
            for entry, one in found.items()
        ]
        return {
            "block": block,
            "picture": figures.steps(step.time / size, unit, panels, len(step.inputs)),
            "entries": entries,
            "in_part": len(found) == _MOST_ENTRIES < step.values[0].size,
        }
    return None


def modes_section(work: Work, progress: Progress) -> Section | None:
    modes = work.model.modes(progress=progress)
    if not modes:
        return None
    return {
        "text": modes_found(len(modes), len(modes.others), BLOCKS[modes.block].symbol),
        "errors": LEAST_ERRORS if modes.errors == "bound" else "",
        "excitation": EXCITATION if modes.block == "W" else "",
        "table": mode_table(modes, is_timed(work), others=True),
        "picture": len(modes.names) > 1 and figures.shapes(modes.shape[:_MOST_SHAPES].real),
        "names": modes.names,
    }
