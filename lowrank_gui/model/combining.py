"""Two data sets as the runs of one. This computes: call it in a worker."""

from dataclasses import replace
from uuid import uuid4

from lowrank_gui.core.data.recording import joined
from lowrank_gui.core.data.selection import conformed, picked, pieces
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.tolerances import RATE_MISMATCH
from lowrank_gui.files.options import ImportOptions
from lowrank_gui.model.dataset import DataSet, Member, rows
from lowrank_gui.model.runs import numbers_of, ranges_as_runs
from lowrank_gui.model.signals import prepared


def combined(dataset: DataSet, other: DataSet, progress: Progress) -> DataSet:
    """``dataset``, followed by what ``other`` is estimated on. The steps of ``dataset`` then act on both.

    ``other`` first goes through those of its own steps that ``dataset`` lacks. The result is a new data set,
    unless ``dataset`` is a combined one already.
    """
    ready = prepared(dataset, progress)
    base = ranges_as_runs(dataset, ready)
    members = base.members or (Member(base.key, base.name, 0),)
    own = replace(other, steps=tuple(step for step in other.steps if step not in base.steps))
    theirs = prepared(own, progress)
    if theirs.dt_known and abs(theirs.dt / ready.dt - 1) <= RATE_MISMATCH < abs(theirs.dt / base.raw.dt - 1):
        # The steps were taken to reach the other's rate, so they must not act on it.
        stretch = ready.samples / base.raw.samples
        members = tuple(replace(member, start=round(member.start * stretch)) for member in members)
        base = replace(base, raw=prepared(base, progress), steps=())
    used = pieces(theirs, rows(other.estimation, theirs.samples), numbers_of(own, theirs, "fit"))
    theirs = picked(theirs, None, used)
    renamed = {
        new: old for new, old in zip(base.names, base.raw.names, strict=True) if old not in theirs.names
    }
    theirs = replace(theirs, names=tuple(renamed.get(name, name) for name in theirs.names))
    theirs = conformed(theirs, base.raw.names, [base.raw.names[k] for k in base.used])
    raw = joined([base.raw, theirs], [dataset.name, other.name])
    share = base.raw.samples / raw.samples
    return replace(
        base,
        name=f"{members[0].name} + {len(members)} more",
        raw=raw,
        source="",
        options=ImportOptions(),
        truth=None,
        design=None,
        key=dataset.key if dataset.members else uuid4().hex,
        set_aside=tuple(
            replace(one, start=one.start * share, stop=one.stop * share) for one in base.set_aside
        ),
        members=(*members, Member(other.key, other.name, base.raw.samples)),
    )
