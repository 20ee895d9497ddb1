"""What every export is given: a model, and how it was obtained."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from lowrank_gui.core.data.preparation.prepare import prepare
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.selection import Rows as Rows
from lowrank_gui.core.data.selection import picked, pieces
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.options import ImportOptions

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model


@dataclass(frozen=True, eq=False)
class Work:
    """``model`` came from ``raw`` by ``steps``, a choice of channels and rows, and ``settings``.

    ``raw`` is what ``load(source, **options.keywords())`` gave, or None for a model with no data.
    ``outputs`` and ``inputs`` are columns of it; by default all are outputs, over all rows.
    The rows count only in ``runs`` (all if None), and ``held_runs`` are validated on. Both count from 0.
    ``more_sources`` are the files that gave further runs.
    For the report, ``step_texts`` put the steps in words, and ``others`` are named models to overlay.
    """

    model: Model
    raw: Recording | None = None
    source: str = ""
    options: ImportOptions = field(default_factory=ImportOptions)
    steps: tuple[PreparationStep, ...] = ()
    outputs: tuple[int, ...] | None = None
    inputs: tuple[int, ...] = ()
    estimation: Rows | None = None
    validation: Rows | None = None
    settings: Settings = field(default_factory=Settings)
    title: str = ""
    notes: str = ""
    step_texts: tuple[str, ...] = ()
    others: tuple[tuple[str, Model], ...] = ()
    runs: tuple[int, ...] | None = None
    held_runs: tuple[int, ...] = ()
    more_sources: tuple[str, ...] = ()

    @cached_property
    def prepared(self) -> Recording:
        if self.raw is None:
            raise LowRankError("This model was not identified from data, so it has none to export.", "model")
        return prepare(self.raw, self.steps)

    def signals(self, rows: Rows | None, held: bool = False) -> tuple[Recording, Recording | None]:
        """y and u over ``rows``, in the runs that are fitted or in those ``held`` out."""
        used = pieces(self.prepared, rows, self.held_runs if held else self.runs)
        inputs = picked(self.prepared, self.inputs, used) if self.inputs else None
        return picked(self.prepared, self.outputs, used), inputs
