"""The saved form of a Monte Carlo study's result."""

from typing import Any, get_args

import numpy as np

from lowrank_gui.core.simulation.montecarlo.presets import Chart, Focus
from lowrank_gui.core.simulation.montecarlo.results import StudyResult
from lowrank_gui.core.simulation.montecarlo.study import Estimator, Study
from lowrank_gui.core.simulation.montecarlo.trials import Trial
from lowrank_gui.files.project.data import DESIGN
from lowrank_gui.files.project.models import MODEL, SETTINGS
from lowrank_gui.files.project.packing import packed
from lowrank_gui.files.project.schema import (
    COUNT,
    FLAG,
    INTEGER,
    TEXT,
    Form,
    array,
    choice,
    mapping,
    optional,
    record,
    sequence,
)

_ORDERS = sequence(INTEGER)


def _read_choice(saved: Any) -> Any:
    return saved if isinstance(saved, str) else _ORDERS.read(saved)


_CHOICE = Form(lambda value: value if isinstance(value, str) else _ORDERS.save(value), _read_choice)
_RUN = Form(lambda run: np.array(float(run)), lambda saved: int(array(0, finite=True).read(saved)))
"""An array, so that the runs of one estimator share a layout."""

_TRIAL = record(
    Trial,
    estimator=TEXT,
    samples=COUNT,
    run=_RUN,
    model=optional(MODEL),
    choices=mapping(_CHOICE),
    failure=TEXT,
)

_STUDY = record(
    Study,
    design=DESIGN,
    runs=COUNT,
    lengths=sequence(COUNT),
    estimators=sequence(record(Estimator, name=TEXT, settings=SETTINGS, arx=sequence(sequence(COUNT, 2)))),
    seed=COUNT,
    find_rank=FLAG,
)


def _trials_fit(result: StudyResult) -> bool:
    shape = result.truth.spectral_factor.shape
    return all(one.model is None or one.model.spectral_factor.shape == shape for one in result.trials)


STUDY_RESULT = record(StudyResult, study=_STUDY, truth=MODEL, trials=packed(_TRIAL)).checked(
    _trials_fit, "has trials of another size than its true system"
)
FOCUS = record(
    Focus, chart=choice(*get_args(Chart)), block=TEXT, entry=sequence(COUNT, 2), samples=optional(COUNT)
)
