"""Whether a record is a panel, which is reduced to its principal components before it is modelled."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.data.axes import leading_axes
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor import limits
from lowrank_gui.core.estimators.factor.components import Components, principal_components
from lowrank_gui.core.estimators.factor.count import SourceCount, count_sources
from lowrank_gui.core.progress import Progress, span
from lowrank_gui.core.tolerances import EVEN_FLOOR, QUIETEST_NOISE

_JUDGED = 20_000


@dataclass(frozen=True, eq=False)
class FactorStructure:
    """``floor`` says that what the factors leave looks like each channel's own noise."""

    components: Components
    count: SourceCount
    floor: bool


def regressable(series: Series) -> bool:
    """Whether an autoregression on all the channels is cheap and well determined."""
    if series.channels < limits.FEWEST_CHANNELS:
        return True
    values = int(np.sum(~np.isnan(series.values))) if series.gapped else series.values.size
    return (
        series.channels <= limits.MOST_REGRESSED and values >= limits.SAMPLES_PER_CHANNEL * series.channels**2
    )


def factor_structure(series: Series, progress: Progress) -> FactorStructure | None:
    """None if all channels are better modelled at once: they are few, or can be and have no noise floor."""
    if series.channels < limits.FEWEST_CHANNELS:
        return None
    components = principal_components(series, span(progress, 0.0, 0.6))
    count = count_sources(components, span(progress, 0.6, 1.0))
    floor = _has_floor(series, components, count)
    if regressable(series) and not (floor and count.count):
        return None
    return FactorStructure(components, count, floor)


def _has_floor(series: Series, components: Components, count: SourceCount) -> bool:
    """Own noise has no direction that is nearly free of it, at one time or given the past.

    Dense mixtures of many sources fail the first test. Structures with more modes than sensors fail the
    second. A short record spreads the eigenvalues of any noise, and is given the benefit of the doubt.
    """
    if series.samples < limits.SAMPLES_PER_CHANNEL * series.channels:
        return True
    if count.powers[-1] < EVEN_FLOOR * components.powers[len(count.powers) - 1]:
        return False
    if series.channels > limits.MOST_FULL_RANK:
        return True
    powers = leading_axes(np.nan_to_num(series.values[:_JUDGED] / components.noise), series.channels)[0]
    weakest = np.exp(np.mean(np.log(powers[-max(3, series.channels // 10) :] + 1e-300)))
    edge = (1.0 - np.sqrt(series.channels / min(series.samples, _JUDGED))) ** 2
    return bool(weakest > QUIETEST_NOISE * edge)
