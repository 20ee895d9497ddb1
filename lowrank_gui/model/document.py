"""Everything that a project holds and that undo restores, as one immutable value."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import count
from typing import TYPE_CHECKING, Any

from lowrank_gui.core.settings import Settings

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.core.simulation.designs.design import Design
    from lowrank_gui.core.simulation.montecarlo.presets import Focus
    from lowrank_gui.core.simulation.montecarlo.results import StudyResult
    from lowrank_gui.model.dataset import DataSet


@dataclass(frozen=True, eq=False)
class KeptModel:
    """A model on the board, with the data set and the settings that gave it.

    ``colour`` numbers the model's colour from 1; 0 is the current model's.
    """

    name: str
    model: Model
    settings: Settings = field(default_factory=Settings)
    dataset: DataSet | None = None
    colour: int = 1
    shown: bool = True


@dataclass(frozen=True, eq=False)
class KeptStudy:
    """The last Monte Carlo study that ended. ``preset`` names the ready-made one that it began as."""

    result: StudyResult
    focus: Focus
    preset: str | None = None


@dataclass(frozen=True, eq=False)
class Document:
    """The open data sets, each with its settings, and the models, design, study and notes beside them.

    ``all_settings`` runs parallel to ``datasets``, and ``current`` indexes both.
    """

    datasets: tuple[DataSet, ...] = ()
    all_settings: tuple[Settings, ...] = ()
    current: int = 0
    kept: tuple[KeptModel, ...] = ()
    design: Design | None = None
    notes: str = ""
    study: KeptStudy | None = None

    @property
    def dataset(self) -> DataSet | None:
        """The data set being identified."""
        return self.datasets[self.current] if self.datasets else None

    @property
    def settings(self) -> Settings:
        """The choices for the current data set."""
        return self.all_settings[self.current] if self.datasets else Settings()

    @property
    def empty(self) -> bool:
        return not (self.datasets or self.kept or self.notes or self.study) and self.design is None

    def position(self, key: str) -> int | None:
        """The index of the data set with that key, if it is open."""
        return next((index for index, dataset in enumerate(self.datasets) if dataset.key == key), None)

    def adding(self, dataset: DataSet, settings: Settings | None = None) -> Document:
        """With one more data set, which becomes current."""
        return replace(
            self,
            datasets=(*self.datasets, dataset),
            all_settings=(*self.all_settings, settings or Settings()),
            current=len(self.datasets),
        )

    def removing(self, index: int) -> Document:
        """Without one data set. The models kept from it stay."""
        current = self.current - 1 if index < self.current else self.current
        return replace(
            self,
            datasets=_without(self.datasets, index),
            all_settings=_without(self.all_settings, index),
            current=max(0, min(current, len(self.datasets) - 2)),
        )

    def selecting(self, index: int) -> Document:
        """With another data set current."""
        return replace(self, current=range(len(self.datasets))[index])

    def with_dataset(self, dataset: DataSet, settings: Settings | None = None) -> Document:
        """With the current data set replaced, or with a first one.

        The settings carry over unless given. Rank, y1 and dead times count the channels, so they go back
        to automatic when those change.
        """
        if self.dataset is None:
            return self.adding(dataset, settings)
        if settings is None:
            settings = self.settings
            if dataset.outputs != self.dataset.outputs:
                settings = replace(settings, rank=None, y1=None, delays=None)
            if dataset.inputs != self.dataset.inputs:
                settings = replace(settings, input_delays=None)
        return replace(
            self,
            datasets=_replacing(self.datasets, self.current, dataset),
            all_settings=_replacing(self.all_settings, self.current, settings),
        )

    def with_settings(self, settings: Settings | None = None, **changes: Any) -> Document:
        """With the current settings replaced, or changed by keyword. ``self`` if nothing changes."""
        changed = replace(settings or self.settings, **changes)
        if not self.datasets or changed == self.settings:
            return self
        return replace(self, all_settings=_replacing(self.all_settings, self.current, changed))

    def with_rank(self, rank: int | None, suggested: int | None = None) -> Document:
        """With the rank fixed, or left to the data, which give ``suggested``.

        y1 has as many channels as the rank, so a fixed y1 of another size goes back to automatic.
        """
        y1 = self.settings.y1
        return self.with_settings(rank=rank, y1=y1 if y1 and len(y1) == (rank or suggested) else None)

    def with_y1(self, y1: tuple[int, ...] | None, suggested: int | None = None) -> Document:
        """With y1 fixed, or left to the data, which give the rank ``suggested``.

        A fixed y1 sets the rank. Releasing y1 keeps that rank, by fixing it if the data give another.
        """
        rank, old = self.settings.rank, self.settings.y1
        if y1 is not None and len(y1) != rank:
            rank = None
        elif y1 is None and old and suggested not in (None, len(old)):
            rank = len(old)
        return self.with_settings(y1=y1, rank=rank)

    def with_method(self, method: str) -> Document:
        """With another estimator. Each counts the orders of F_u in its own way, so those are released."""
        same = method == self.settings.method
        return self if same else self.with_settings(method=method, input_orders=None)

    def with_design(self, design: Design | None) -> Document:
        return replace(self, design=design)

    def with_study(self, study: KeptStudy | None) -> Document:
        return replace(self, study=study)

    def with_notes(self, notes: str) -> Document:
        return self if notes == self.notes else replace(self, notes=notes)

    def keeping(self, name: str, model: Model) -> Document:
        """With ``model`` on the board, under a name and a colour that no other kept model has."""
        colours = {kept.colour for kept in self.kept}
        kept = KeptModel(
            name=self._unused(name),
            model=model,
            settings=self.settings,
            dataset=self.dataset,
            colour=next(colour for colour in count(1) if colour not in colours),
        )
        return replace(self, kept=(*self.kept, kept))

    def renaming(self, index: int, name: str) -> Document:
        return self.with_kept(index, name=self.discarding(index)._unused(name))

    def with_kept(self, index: int, **changes: Any) -> Document:
        """With one kept model changed by keyword."""
        return replace(self, kept=_replacing(self.kept, index, replace(self.kept[index], **changes)))

    def discarding(self, index: int) -> Document:
        """Without one kept model."""
        return replace(self, kept=_without(self.kept, index))

    def restoring(self, index: int) -> Document:
        """With the data set and settings of a kept model current again, reopened if it was closed."""
        kept = self.kept[index]
        if kept.dataset is None:
            return self.with_settings(kept.settings)
        position = self.position(kept.dataset.key)
        if position is None:
            return self.adding(kept.dataset, kept.settings)
        return self.selecting(position).with_dataset(kept.dataset, kept.settings)

    def _unused(self, name: str) -> str:
        """``name``, numbered if it is taken, since legends tell curves apart by name."""
        taken = {"current", "true system", *(kept.name for kept in self.kept)}
        spellings = (name if n == 1 else f"{name} #{n}" for n in count(1))
        return next(spelling for spelling in spellings if spelling not in taken)


def _without(items: tuple[Any, ...], index: int) -> tuple[Any, ...]:
    return items[:index] + items[index + 1 :]


def _replacing(items: tuple[Any, ...], index: int, item: Any) -> tuple[Any, ...]:
    return (*items[:index], item, *items[index + 1 :])
