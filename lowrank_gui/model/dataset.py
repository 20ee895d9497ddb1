"""One open recording, with everything that the user has decided about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal
from uuid import uuid4

from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.options import ImportOptions

if TYPE_CHECKING:
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.core.simulation.designs.design import Design

Role = Literal["output", "input", "unused"]
ROLES: tuple[Role, ...] = ("output", "input", "unused")

Range = tuple[float, float]
"""Start and stop as fractions of the prepared recording, so that a range survives a change of rate."""

EVERYTHING: Range = (0.0, 1.0)

RunRole = Literal["fit", "validate", "unused"]


@dataclass(frozen=True)
class SetAside:
    """The runs whose middle lies in this range are not fitted. Unlike a number, it survives a split."""

    start: float
    stop: float
    role: RunRole


@dataclass(frozen=True)
class Member:
    """A data set whose samples were taken into another, where they begin at raw row ``start``."""

    key: str
    name: str
    start: int


@dataclass(frozen=True)
class DataSet:
    """``raw`` is what ``load(source, **options.keywords())`` gave, and no step alters it.

    ``source`` is empty for simulated and pasted data. ``roles`` has one entry a channel, all outputs
    unless given. ``truth`` and ``design`` are what simulated data came from. ``key`` stays the same
    through edits. ``members`` are the data sets that a combined one was made from.
    Comparing or hashing data sets never looks at the samples.
    """

    name: str
    raw: Recording
    source: str = ""
    options: ImportOptions = field(default_factory=ImportOptions)
    steps: tuple[PreparationStep, ...] = ()
    roles: tuple[Role, ...] = ()
    estimation: Range = EVERYTHING
    validation: Range | None = None
    truth: "Model | None" = None
    design: "Design | None" = None
    key: str = field(default_factory=lambda: uuid4().hex)
    set_aside: tuple[SetAside, ...] = ()
    members: tuple[Member, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "roles", tuple(self.roles) or ("output",) * self.raw.channels)
        if len(self.roles) != self.raw.channels or not set(self.roles) <= set(ROLES):
            raise LowRankError(f"Each of the {self.raw.channels} channels needs a role: {', '.join(ROLES)}.")
        for start, stop in (self.estimation, self.validation or EVERYTHING):
            if not 0 <= start < stop <= 1:
                raise LowRankError("A range must start before it stops, and lie inside the recording.")

    @property
    def names(self) -> tuple[str, ...]:
        """The channels' names after any renaming."""
        names = list(self.raw.names)
        for step in self.steps:
            for channel in (step.channels or ()) if step.kind == "rename" else ():
                if isinstance(channel, int) and channel < len(names):
                    names[channel] = step.get("name", "")
        return tuple(names)

    @property
    def outputs(self) -> tuple[int, ...]:
        """The columns that make y. A model's ``y1`` and ``y2`` index into these."""
        return tuple(k for k, role in enumerate(self.roles) if role == "output")

    @property
    def inputs(self) -> tuple[int, ...]:
        """The columns that make u."""
        return tuple(k for k, role in enumerate(self.roles) if role == "input")

    @property
    def used(self) -> tuple[int, ...]:
        return tuple(k for k, role in enumerate(self.roles) if role != "unused")

    def with_role(self, channels: Iterable[int], role: Role) -> "DataSet":
        chosen = set(channels)
        return replace(self, roles=tuple(role if k in chosen else old for k, old in enumerate(self.roles)))

    @property
    def holds_out_runs(self) -> bool:
        return any(one.role == "validate" for one in self.set_aside)

    def run_role(self, part: Range) -> RunRole:
        middle = sum(part) / 2
        return next((one.role for one in self.set_aside if one.start <= middle < one.stop), "fit")

    def with_run_role(self, part: Range, role: RunRole) -> "DataSet":
        start, stop = part
        kept = [] if role == "fit" else [SetAside(start, stop, role)]
        for old in self.set_aside:
            rests = replace(old, stop=min(old.stop, start)), replace(old, start=max(old.start, stop))
            kept += [rest for rest in rests if rest.start < rest.stop]
        return replace(self, set_aside=tuple(sorted(kept, key=lambda one: one.start)))

    def with_step(self, step: PreparationStep) -> "DataSet":
        return replace(self, steps=(*self.steps, step))

    def without_step(self, position: int) -> "DataSet":
        """Where that joins runs, they all return to the fit."""
        aside = () if self.steps[position].kind == "split_runs" else self.set_aside
        return replace(self, steps=self.steps[:position] + self.steps[position + 1 :], set_aside=aside)

    def with_dt(self, dt: float) -> "DataSet":
        """With the raw sample time set. It joins the import options, so that a script repeats it."""
        truth = None if self.truth is None else replace(self.truth, dt=dt)
        return replace(self, raw=self.raw.with_dt(dt), options=replace(self.options, dt=dt), truth=truth)

    def halved(self) -> "DataSet":
        """Estimating on the first half of the estimation range and validating on its second half."""
        start, stop = self.estimation
        middle = (start + stop) / 2
        return replace(self, estimation=(start, middle), validation=(middle, stop))

    def holding_out(self, share: float = 0.5) -> "DataSet":
        """Estimating on the start of the recording and validating on the last ``share`` of it."""
        return replace(self, estimation=(0.0, 1 - share), validation=(1 - share, 1.0))


def rows(part: Range, samples: int) -> tuple[int, int]:
    """A range as the (start, stop) of a slice of ``samples`` rows."""
    return round(part[0] * samples), round(part[1] * samples)
