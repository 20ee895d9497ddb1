"""One run of a study, and what is kept of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.core.numerics.grids import midpoint_grid
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.montecarlo.study import Estimator, Study

if TYPE_CHECKING:
    from lowrank_gui.core.results.identification import Identification
    from lowrank_gui.core.simulation.simulate import Simulation

Choice = tuple[int, ...] | str

OMEGA = midpoint_grid(128)
"""The frequencies, in rad/sample, at which estimates are compared."""


@dataclass(frozen=True, eq=False)
class Features:
    """What a study compares of one block.

    ``response`` is (128, outputs, inputs) on ``OMEGA``. ``polynomials[i][j]`` is the numerator and the
    monic denominator of an entry, in powers of z⁻¹.
    """

    response: Array
    poles: Array
    zeros: Array
    polynomials: tuple[tuple[tuple[Array, Array], ...], ...]


@dataclass(frozen=True, eq=False)
class Trial:
    """One estimator on one data set. When it failed, ``model`` is None and ``failure`` says why."""

    estimator: str
    samples: int
    run: int
    model: Model | None = None
    choices: dict[str, Choice] = field(default_factory=dict)
    """The rank, each order, and each phase verdict, by a title such as ``"Order of W"``."""
    failure: str = ""
    _features: dict[str, Features | None] = field(default_factory=dict, repr=False)

    def features(self, block: str) -> Features | None:
        """None when the run failed or its model has no such block."""
        if block not in self._features:
            try:
                self._features[block] = None if self.model is None else features_of(self.model, block)
            except (LowRankError, np.linalg.LinAlgError):
                self._features[block] = None
        return self._features[block]


def features_of(model: Model, block: str) -> Features | None:
    from lowrank_gui.core.lti.polynomials import entry_polynomials

    system = model.block(block)
    if system is None:
        return None
    roots, (outputs, inputs) = model.roots(block), system.shape
    polynomials = tuple(tuple(entry_polynomials(system, i, j) for j in range(inputs)) for i in range(outputs))
    return Features(system.response(OMEGA), roots.poles, roots.zeros, polynomials)


def run_trials(
    study: Study, samples: int, runs: Sequence[int], blocks: Sequence[str], progress: Progress
) -> list[Trial]:
    """Every estimator on each of ``runs``, with the features of ``blocks`` worked out ahead."""
    design = study.design.replace(samples=samples)
    trials = []
    for run in runs:
        data = design.simulate((study.seed, run))
        for estimator in study.estimators:
            trial = _attempt(study, estimator, data, Trial(estimator.name, samples, run), progress)
            for block in blocks:
                trial.features(block)
            trials.append(trial)
    return trials


def _attempt(study: Study, estimator: Estimator, data: Simulation, trial: Trial, progress: Progress) -> Trial:
    progress(0.0, "")
    try:
        return _identified(study, estimator, data, trial, progress)
    except Cancelled:
        raise
    except LowRankError as error:
        return replace(trial, failure=str(error))
    except Exception as error:  # Record the failure and go on, so that one run cannot end the study.
        return replace(trial, failure=f"{type(error).__name__}: {error}")


def _identified(
    study: Study, estimator: Estimator, data: Simulation, trial: Trial, progress: Progress
) -> Trial:
    design, result = study.design, _estimate(study, estimator, data, progress)
    choices: dict[str, Choice] = {"Rank": (result.rank,)} if study.find_rank else {}
    if result.rank != design.rank:
        failure = f"The rank came out as {result.rank}, not {design.rank}."
        return replace(trial, choices=choices, failure=failure)

    for name, orders in result.orders.items():
        axes = result.order_tables[name].axes
        title = f"Orders ({', '.join(axes)}) of {name}" if len(axes) > 1 else f"Order of {name}"
        choices[title] = tuple(int(order) for order in orders)
    model = result if result.y1 == design.y1 else result.with_partition(design.y1)
    choices["Phase of W1"] = model.verdict("W1").phase
    # Only the system is kept: evidence and uncertainty would make a large study too heavy to send back.
    kept = {each.name: getattr(model, each.name) for each in fields(Model) if each.name != "uncertainty"}
    return replace(trial, model=Model(**kept), choices=choices)


def _estimate(study: Study, estimator: Estimator, data: Simulation, progress: Progress) -> Identification:
    from lowrank_gui.core.identify import identify_with
    from lowrank_gui.core.simulation.montecarlo.arx import remove_input

    design, settings = study.design, estimator.settings
    if not study.find_rank and settings.rank is None and settings.y1 is None:
        settings = replace(settings, y1=design.y1)
    if not estimator.arx or data.u is None:
        return identify_with(
            settings, data.y, data.u, input_names=design.input_names, progress=progress, brief=True
        )
    response, disturbance = remove_input(data.y, data.u, estimator.arx)
    result = identify_with(settings, disturbance, progress=progress, brief=True)
    return replace(result, input_response=response, input_names=design.input_names)
