"""The simulated data and the settings that a lesson step asks for. This is slow: call it in a worker."""

from functools import lru_cache

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.examples import EXAMPLES, KNOBS, with_knob
from lowrank_gui.files.lesson_settings import Setup
from lowrank_gui.files.lessons import Lesson
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.simulated import simulated_dataset


def design_of(setup: Setup) -> Design:
    if isinstance(setup.data, str):
        design = EXAMPLES[setup.data].design
    else:
        design = Design.from_coefficients(setup.data, name="own system")
    if setup.slider is not None:
        knob = KNOBS[design.knob.name] if design.knob else None
        if knob is None:
            raise LowRankError("@slider needs data with a slider, such as tanks.")
        if not knob.low <= setup.slider <= knob.high:
            raise LowRankError(f"@slider must be from {knob.low:g} to {knob.high:g} for these data.")
        design = with_knob(design, setup.slider)
    return design.replace(samples=setup.samples, seed=setup.seed, snr_db=setup.noise)


@lru_cache(maxsize=1)
def _simulated(design: Design) -> DataSet:
    """Steps that share their data share one object, so that nothing is fitted twice."""
    return simulated_dataset(design)


def stage(setup: Setup) -> tuple[DataSet, Settings]:
    """Unless the step chooses a rank or y1, y1 is the true system's, so that the blocks can be compared."""
    design = design_of(setup)
    y1 = setup.y1 or (design.y1 if setup.rank in (None, design.rank) else None)
    settings = Settings(
        rank=None if y1 else setup.rank, y1=y1, method=setup.method, order=setup.order, refine=setup.refine
    )
    return _simulated(design), settings


def check_lesson(lesson: Lesson, progress: Progress) -> None:
    """Find the mistakes that take the systems to see, before a class does. They name the step's line."""
    checked = set()
    for step in lesson.steps:
        progress(0.0, "Checking the lesson")
        setup = step.setup
        try:
            design = design_of(setup)
            if setup.data not in checked:
                design.replace(samples=20).simulate()
                checked.add(setup.data)
            if max((*(k + 1 for k in setup.y1 or ()), setup.rank or 0)) > len(design.names):
                raise LowRankError(f"@y1 or @rank goes beyond the {len(design.names)} channels of the data.")
            if (setup.sensor or 0) > len(design.names):
                raise LowRankError(f"@sensor goes beyond the {len(design.names)} channels of the data.")
        except LowRankError as error:
            raise LowRankError(f"{lesson.source}, step at line {step.line}: {error}", code="lesson") from None
