"""Which analysis a record gets: that of all its channels at once, or that of a panel.

Channels that are copied or derived from others are set apart first, since they would pass for factors.
"""

from collections.abc import Callable, Hashable

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.identities import find_identities, with_derived, without_derived
from lowrank_gui.core.data.series import Series, check_length
from lowrank_gui.core.estimators.factor import limits
from lowrank_gui.core.estimators.factor.inputs import response_basis, widened
from lowrank_gui.core.estimators.factor.structure import factor_structure, regressable
from lowrank_gui.core.estimators.gap_sources import settle_gap_model
from lowrank_gui.core.estimators.input_response import InputFit
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.pipeline.derived import DerivedAnalysis
from lowrank_gui.core.pipeline.panel import PanelAnalysis
from lowrank_gui.core.pipeline.stages import Analysis
from lowrank_gui.core.pipeline.tones import ToneAnalysis, tone_structure
from lowrank_gui.core.progress import Progress, silent, span


def check_samples(series: Series) -> None:
    """Refuse a record that is too short. A panel may have fewer samples than channels."""
    check_length(series, limits.FEWEST_SAMPLES if series.channels >= limits.FEWEST_CHANNELS else None)


def analysis_of(
    series: Series, means: Array, key: Hashable, cache: StageCache, progress: Progress
) -> Analysis:
    """``means`` are those of the data's columns, for the offsets of identities."""
    progress(0.0, "Looking for identities")
    identities = cache.get((key, "identities"), lambda: find_identities(series))
    if not identities:
        return _by_structure(series, key, cache, progress)
    rest = cache.get((key, "independent"), lambda: without_derived(series, identities), large=True)
    check_samples(rest)
    others = _by_structure(rest, (key, "independent"), cache, progress)
    return DerivedAnalysis(series, key, cache, progress, identities, others, means)


def _by_structure(series: Series, key: Hashable, cache: StageCache, progress: Progress) -> Analysis:
    if tone := cache.get((key, "tone"), lambda: tone_structure(series)):
        return ToneAnalysis(series, key, cache, progress, tone)
    structure = cache.get((key, "structure"), lambda: factor_structure(series, span(progress, 0.0, 0.2)))
    if structure is None:
        settle_gap_model(series, span(progress, 0.0, 0.1))
        return Analysis(series, key, cache, progress)
    return PanelAnalysis(series, key, cache, progress, structure)


def input_fit(
    series: Series, y: Array, u: Array, fit: Callable[[Array], InputFit], by_channel: bool
) -> InputFit:
    """F_u by ``fit``, which gets the outputs or, if they are a panel, a few combinations of them."""
    whole = regressable(series)
    if series.channels < limits.FEWEST_CHANNELS or (whole and by_channel):
        return fit(y)
    identities = find_identities(series)
    rest = without_derived(series, identities)
    if structure := factor_structure(rest, silent):
        scores, loadings = response_basis(rest, structure.components, u)
    elif whole:
        return fit(y)
    else:
        scores, loadings = rest.values, np.eye(rest.channels)
    in_units = np.zeros((y.shape[1], scores.shape[1]))
    in_units[list(series.columns)] = with_derived(loadings, identities) * series.scales[:, None]
    return widened(fit(scores), scores, in_units, y, series.starts)
