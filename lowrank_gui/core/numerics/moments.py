"""The second moments of a series, whatever its gaps and runs."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.numerics.lags import Lagged
from lowrank_gui.core.progress import Progress, silent


def lagged_series(series: Series, lags: int, progress: Progress = silent) -> Lagged:
    """The lagged channels. ``rows`` is the number of complete windows that they are worth."""
    return Lagged.of(series.values, lags, series.floor, progress, series.starts)


def completed(series: Series) -> Array:
    """The values with no gaps, for pictures and for screening. No estimate should rest on them."""
    return np.nan_to_num(series.values) if series.gapped else series.values
