"""How many sources the channels of a panel share.

With μ the eigenvalues of the components' spectrum, averaged over frequency, a source k is followed by a
gap ``μ_k − μ_k+1`` that is wide beside all later ones. This is the difference ratio of Cavicchioli, Forni,
Lippi and Zaffaroni (2016), changed so that one dominant source does not hide the others.
"""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.estimators.factor.components import Components
from lowrank_gui.core.numerics.autoregression import Autoregression, pilot
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.tolerances import CLEAR_GAP_RATIO, LEAST_DROP, LEAST_SOURCE_SHARE

_SPARE = 4
"""Components of noise beyond the factors, whose gaps the last source's is compared with."""
_FEWEST = 10


@dataclass(frozen=True, eq=False)
class SourceCount:
    """``count`` is 0 if nothing stands out. It is ``clear`` if its gap is wide and no later one competes."""

    count: int
    clear: bool
    powers: Array
    """μ, in units of the noise."""
    model: Autoregression
    """Of the leading components, scaled as ``Components.as_series`` scales them."""
    factor: Array
    """The model's spectral factor at the frequencies whose ``weights`` make an average."""
    weights: Array


def frequency_cells(samples: int, count: int = 48) -> tuple[Array, Array]:
    """Frequencies and their weights for an average. The lowest cell is cut finer, for slow drifts."""
    edges = np.geomspace(np.pi / max(samples, 2 * count), np.pi / count, 10)
    edges = np.concatenate([[0.0], edges, np.pi * np.arange(2, count + 1) / count])
    return (edges[1:] + edges[:-1]) / 2.0, np.diff(edges) / np.pi


def count_sources(components: Components, progress: Progress = silent) -> SourceCount:
    """The last source that has a clear gap and a notable size, or else the one with the clearest gap."""
    samples = len(components.scores)
    used = min(max(components.factors + _SPARE, _FEWEST), len(components.powers), samples // 4)
    model = pilot(components.as_series(used), progress)
    omega, weights = frequency_cells(samples, max(48, 3 * model.lags))
    factor = model.factor(omega)
    powers = weights @ np.linalg.svd(factor, compute_uv=False) ** 2 * components.powers[0]
    gaps, last = -np.diff(powers), used - _SPARE
    widest_later = np.maximum.accumulate(gaps[::-1])[::-1][1 : last + 1]
    # Gaps in the noise can all be narrow by chance, so a tenth of its level is the least that counts.
    ratios = gaps[:last] / np.maximum(widest_later, 0.1 * powers[2 : last + 2] + 1e-12 * powers[0])
    drops = powers[:last] / powers[1 : last + 1]
    # Each static factor brings noise with it, as strong as the first component of noise alone.
    edges = components.powers[np.maximum(components.factors, np.arange(1, last + 1))]
    ratios[(drops < LEAST_DROP) | (powers[:last] < edges)] = 0.0
    if not ratios.any():
        return SourceCount(0, False, powers, model, factor, weights)
    notable = (powers[:last] > LEAST_SOURCE_SHARE * powers.sum()) | (drops > CLEAR_GAP_RATIO)
    count = 1 + int(max([np.argmax(ratios), *np.flatnonzero(notable & (ratios > CLEAR_GAP_RATIO))]))
    gapped = np.flatnonzero(ratios > min(CLEAR_GAP_RATIO, 0.5 * ratios[count - 1])) + 1
    clear = bool(ratios[count - 1] > CLEAR_GAP_RATIO) and int(gapped.max(initial=0)) <= count
    return SourceCount(count, clear, powers, model, factor, weights)
