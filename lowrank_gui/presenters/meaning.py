"""What the Model step shows of a block in time: its step figures and its continuous equivalent."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lowrank_gui.core.progress import Progress
from lowrank_gui.files.export.tables import Table
from lowrank_gui.presenters.sheet import Sheet

if TYPE_CHECKING:
    from lowrank_gui.core.lti.time_constant_form import TimeConstantForm

_MOST_ROWS = 400


@dataclass(frozen=True, eq=False)
class Meaning:
    """``forms`` are the named equivalents of the sheet's entries, and ``notes`` say what they lack.

    ``entries`` are those of the rows of ``figures``.
    """

    forms: tuple[tuple[str, TimeConstantForm], ...] = ()
    notes: tuple[str, ...] = ()
    figures: Table | None = None
    entries: tuple[tuple[int, int], ...] = ()


def equivalents_of(sheet: Sheet, progress: Progress) -> Meaning:
    from lowrank_gui.files.export.meaning import entry_equivalent

    forms, notes = [], []
    for transfer, entry in zip(sheet.transfers, sheet.entries, strict=True):
        found = entry_equivalent(sheet.model, sheet.block, entry, progress)
        forms += [(transfer.name, found.form)] if found.form else []
        place = f"Entry {entry[0] + 1},{entry[1] + 1}: " if len(sheet.entries) > 1 else ""
        notes += [place + found.note] if found.note else []
    return Meaning(tuple(forms), tuple(notes))


def figures_of(sheet: Sheet, progress: Progress) -> Meaning:
    from lowrank_gui.core.analysis.responses import entry_figures
    from lowrank_gui.files.export.meaning import figure_table

    table = figure_table(sheet.model, sheet.block, sheet.timed, _MOST_ROWS, progress)
    notes = (f"These are the first {_MOST_ROWS} entries.",) * (len(table.rows) == _MOST_ROWS)
    return Meaning((), notes, table, tuple(entry_figures(sheet.model, sheet.block, _MOST_ROWS)))
