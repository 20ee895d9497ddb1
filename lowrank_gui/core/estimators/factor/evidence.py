"""The rank of a panel, with its evidence, at a cost that is linear in the channels.

A gap in the spectral eigenvalues proposes the count. One dominant source can hide weaker ones from it, so
the next source is added for as long as it lowers BIC and explains a notable share of the variance.
"""

import numpy as np

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.data.axes import product
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.estimators.factor.candidates import Candidates
from lowrank_gui.core.estimators.factor.components import Components
from lowrank_gui.core.estimators.factor.count import SourceCount
from lowrank_gui.core.estimators.factor.limits import MOST_FULL_RANK
from lowrank_gui.core.estimators.factor.remainder import Remainder
from lowrank_gui.core.estimators.factor.table import PanelTable
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.evidence import NoiseKind, RankEvidence
from lowrank_gui.core.tolerances import DOUBTFUL_SOURCE_GAIN, NOTABLE_SOURCE_GAIN
from lowrank_gui.core.wording import panels as words

_SEGMENT = 128
_OWN_CHANNELS = 3


def panel_evidence(
    series: Series, candidates: Candidates, count: SourceCount, floor: bool, progress: Progress
) -> RankEvidence:
    """``floor`` says that what the factors leave looks like each channel's own noise."""
    components, shared = candidates.components, count.count
    while 0 < shared < components.factors and _gain(series, candidates, shared) > NOTABLE_SOURCE_GAIN:
        progress(0.5 * shared / components.factors, "Weighing the ranks")
        shared += 1
    table = PanelTable(series, candidates, shared)
    doubt = 0 < shared < components.factors and _gain(series, candidates, shared) > DOUBTFUL_SOURCE_GAIN
    full = not shared and series.channels <= MOST_FULL_RANK
    clear = floor and (count.clear or full) and shared == count.count and not doubt
    used = max(components.factors, shared)
    rest = Remainder.of(series, components.scores[:, :used], components.loadings[:, :used])
    noise: NoiseKind = "coloured" if rest.coloured.mean() > 0.1 else "white"
    noise = noise if floor else "unexplained"
    quoted = {max(shared, 1)} if clear else {shared - 1, shared, shared + 1}
    shares = {rank: share for rank in sorted(quoted) if (share := table.share(rank)) is not None}
    text = words.shared_sources(shared, series.channels, shares, clear, noise)
    if not shared:
        text = words.nothing_shared(series.channels, shares[1], full)
    omega, eigenvalues, spreads, parts = _spectra(components, count, rest.colour)
    return RankEvidence(
        series.channels if full else max(shared, 1),
        "full" if full else "near",
        clear,
        text,
        omega,
        eigenvalues,
        spreads,
        parts,
        shared,
        table,
        np.minimum(_above_noise(components, count, rest.colour, omega), shared),
        noise,
    )


def _gain(series: Series, candidates: Candidates, rank: int) -> float:
    """What one more source explains of a channel on average, or zero if little, or if BIC rises.

    The few channels that gain most count for nothing, since any source can take over their own noise.
    """
    fewer, more = candidates.fit(rank), candidates.fit(rank + 1)
    gains = np.sort(more.explained - fewer.explained)
    gain = float(gains[:-_OWN_CHANNELS].sum() / len(gains))
    return gain if gain > DOUBTFUL_SOURCE_GAIN and more.bic(series) < fewer.bic(series) else 0.0


def _noise_spectra(colour: Array, omega: Array) -> Array:
    """Of first-order autoregressions of unit variance, as frequencies × channels."""
    return np.asarray((1.0 - colour**2) / (1.0 + colour**2 - 2.0 * np.outer(np.cos(omega), colour)))


def _spectra(components: Components, count: SourceCount, colour: Array) -> tuple[Array, Array, Array, Array]:
    """Frequencies, the spectral eigenvalues there, the innovation's singular values, and the shares.

    The leading values are those of the components. The others lie between the levels of the channels' own
    noise, which stand for them.
    """
    scores = components.as_series(len(count.powers))
    used, loadings = scores.channels, components.loadings[:, : scores.channels] * scores.scales[0]
    root = triangle(loadings)
    left = 1.0 - np.einsum("ik,ik->i", loadings * components.powers[:used] / components.powers[0], loadings)
    own = np.clip(left * len(left) / max(1, len(left) - used), 1e-18, components.noise**2)
    length = int(min(_SEGMENT, 2 ** np.floor(np.log2(max(8, scores.samples / (used + 1))))))
    picture = welch(product(scores.values, root.T), length, starts=scores.starts)

    def completed(leading: Array, rest: Array) -> Array:
        tail = -np.sort(-rest, axis=-1)[..., used:]
        return np.asarray(-np.sort(-np.maximum(np.concatenate([leading, tail], axis=-1), 1e-18), axis=-1))

    eigenvalues = completed(np.linalg.eigvalsh(picture.density), own * _noise_spectra(colour, picture.omega))
    spreads = completed(
        np.linalg.svd(root @ count.model.root, compute_uv=False), np.sqrt(own * (1 - colour**2))
    )
    powers = completed(count.weights @ np.linalg.svd(root @ count.factor, compute_uv=False) ** 2, own)
    return picture.omega, eigenvalues, spreads, powers / powers.sum()


def _above_noise(components: Components, count: SourceCount, colour: Array, omega: Array) -> Array:
    """How many spectral eigenvalues exceed twice the strongest component of noise."""
    powers = np.linalg.svd(count.model.factor(omega), compute_uv=False) ** 2 * components.powers[0]
    edge = components.powers[max(components.factors, count.count)] * _noise_spectra(colour, omega).mean(
        axis=1
    )
    return np.asarray(np.sum(powers > 2.0 * edge[:, None], axis=1), dtype=float)
