"""The runs of a data set: which serve what, and making them from ranges and from other data sets."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.runs import run_slices
from lowrank_gui.model.dataset import EVERYTHING, DataSet, Range, RunRole, SetAside, rows


@dataclass(frozen=True)
class Run:
    """One run of the prepared recording, as ``rows`` and as a ``part`` of it."""

    name: str
    rows: tuple[int, int]
    part: Range
    role: RunRole


def runs_of(dataset: DataSet, recording: Recording) -> list[Run]:
    """``recording`` is the prepared one. A run that came from another data set bears its name."""
    found, samples = [], max(1, recording.samples)
    for number, run in enumerate(run_slices(recording.starts, recording.samples), start=1):
        part = run.start / samples, run.stop / samples
        name = f"Run {number}"
        if dataset.members:
            firsts = [member.start for member in dataset.members]
            member = dataset.members[bisect_right(firsts, sum(part) / 2 * dataset.raw.samples) - 1]
            name = f"{number}. {member.name}"
        found.append(Run(name, (run.start, run.stop), part, dataset.run_role(part)))
    return found


def numbers_of(dataset: DataSet, recording: Recording, role: RunRole) -> tuple[int, ...] | None:
    """The runs that have this role, counted from 0, or None if all have."""
    if not dataset.set_aside:
        return None if role == "fit" else ()
    return tuple(number for number, run in enumerate(runs_of(dataset, recording)) if run.role == role)


def with_roles(dataset: DataSet, recording: Recording, runs: Iterable[Run], role: RunRole) -> DataSet:
    """With these runs in that role. What is set aside is listed anew, since steps move the ends of runs."""
    chosen, aside = set(runs), []
    for own, group in groupby(runs_of(dataset, recording), lambda run: role if run in chosen else run.role):
        parts = [run.part for run in group]
        aside += [SetAside(parts[0][0], parts[-1][1], own)] * (own != "fit")
    return replace(dataset, set_aside=tuple(aside))


def ranges_as_runs(dataset: DataSet, recording: Recording) -> DataSet:
    """With each range a run that has the range's purpose, and the ranges free for the next.

    The first ranges untick the rest of the record, and later ones add to what is ticked.
    """
    parts: list[tuple[Range, RunRole]] = [(dataset.estimation, "fit")]
    parts += [(dataset.validation, "validate")] if dataset.validation else []
    if parts == [(EVERYTHING, "fit")]:
        return dataset
    samples, changed = recording.samples, replace(dataset, estimation=EVERYTHING, validation=None)
    if not dataset.set_aside:
        changed = changed.with_run_role(EVERYTHING, "unused")
    edges = {edge for part, _ in parts for edge in rows(part, samples)} - {*recording.starts, samples}
    for edge in sorted(edges):
        changed = changed.with_step(PreparationStep.of("split_runs", at=edge))
    for part, role in parts:
        changed = changed if part == EVERYTHING else changed.with_run_role(part, role)
    return changed
