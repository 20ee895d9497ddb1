"""The stabilisation diagram: the poles of ever larger models, and which of them stay put.

Each model comes from the output covariances by stochastic subspace identification with canonical weights
(Van Overschee and De Moor, 1996). It shares nothing with the fitted model but the data, so a mode that
both show is confirmed twice.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import leading_axes
from lowrank_gui.core.data.runs import ONE_RUN, present_means, run_slices
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.numerics.spectra import welch
from lowrank_gui.core.progress import Progress, check_cancelled, silent
from lowrank_gui.core.tolerances import MOST_MODE_DAMPING

STEADY_FREQUENCY, STEADY_DAMPING, STEADY_SHAPE = 0.01, 0.1, 0.98
"""The customary limits from one order to the next: two relative changes, and a modal assurance criterion."""

_MOST_COMPONENTS = 8
_MOST_ORDER = 100
_MOST_SAMPLES = 1 << 18
_FEWEST_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class Stabilisation:
    """A pole pair for each element of ``order``, ``frequency`` (rad/sample), ``damping`` and ``stable``.

    ``power`` holds the largest eigenvalues of the standardised channels' spectrum at ``omega``, as columns.
    ``highest`` is the frequency up to which the poles were sought.
    """

    order: Array
    frequency: Array
    damping: Array
    stable: Array
    omega: Array
    power: Array
    highest: float


def stabilisation(
    values: Array,
    order: int,
    highest: float = np.pi,
    starts: Sequence[int] = ONE_RUN,
    progress: Progress = silent,
) -> Stabilisation:
    """Up to about twice ``order`` states, for frequencies up to ``highest`` in rad/sample.

    ``values`` may have gaps and several runs.
    """
    runs, present = _components(values[:_MOST_SAMPLES], [k for k in starts if k < _MOST_SAMPLES])
    # Covariances at every few lags are those of a slower sampling, and reach as much further back.
    stride, channels, samples = max(1, int(0.8 * np.pi / highest)), runs[0].shape[1], sum(map(len, runs))
    top = int(np.clip(2 * order + 10, 30, _MOST_ORDER))
    depth = min(
        max(-(-2 * top // channels), 12), max(map(len, runs)) // (4 * stride), samples // (8 * channels)
    )
    if samples < _FEWEST_SAMPLES or depth < 3:
        raise LowRankError("The record is too short for a stabilisation diagram.", "model")
    states = _observability(_covariances(runs, present, stride * np.arange(2 * depth)), depth)
    top = min(top, (depth - 1) * channels, states.shape[1])
    rows, before = [], None
    for size in range(2, top + 1, 2):
        progress(size / top, "Following the poles through the orders")
        found = _poles(states[:, :size], channels)
        steady = np.zeros(len(found[0]), bool) if before is None else _steady(found, before)
        rows.append(np.column_stack([np.full(len(steady), size), found[0] / stride, found[1], steady]))
        before = found
    table = np.vstack([np.zeros((0, 4)), *rows])
    length = 2 ** int(np.log2(np.clip(samples / 6, 16, 2048 * stride)))
    spectra = welch(np.vstack(runs), length)
    power = np.linalg.eigvalsh(spectra.density)[:, ::-1][:, :3]
    orders, frequency, damping, stable = table.T
    return Stabilisation(orders, frequency, damping, stable > 0, spectra.omega, power, np.pi / stride)


def _components(values: Array, starts: Sequence[int]) -> tuple[list[Array], list[Array]]:
    """Each run's leading principal components, with zeros in the gaps, and the mask of its samples."""
    runs = run_slices(starts, len(values))
    level = np.nan_to_num(np.vstack([values[run] - present_means(values[run]) for run in runs]))
    spread = level.std(axis=0)
    level = level[:, spread > 0] / spread[spread > 0]
    powers, axes = leading_axes(level, _MOST_COMPONENTS)
    # An exact relation leaves components that are only round-off.
    level = level @ axes[:, powers > 1e-10 * powers[0]]
    present = np.asarray(~np.isnan(values).all(axis=1))
    return [level[run] for run in runs], [present[run].astype(float) for run in runs]


def _covariances(runs: list[Array], present: list[Array], lags: Array) -> Array:
    """E y(t + lag) y(t)ᵀ, over the pairs of samples that are both there."""
    sums, pairs = np.zeros((len(lags), runs[0].shape[1], runs[0].shape[1])), np.zeros(len(lags))
    for run, mask in zip(runs, present, strict=True):
        size = next_fast_len(len(run) + int(lags[-1]), real=True)
        transform = rfft(run, size, axis=0)
        for k, column in enumerate(transform.T):
            check_cancelled()
            sums[:, k] += irfft(column[:, None] * transform.conj(), size, axis=0)[lags]
        pairs += irfft(np.abs(rfft(mask, size)) ** 2, size)[lags]
    return np.asarray(sums / np.maximum(pairs, 1.0)[:, None, None])


def _observability(covariances: Array, depth: int) -> Array:
    """The columns of ``[C; CA; …]``, in the order of their canonical correlations."""
    size, steps = depth * covariances.shape[1], np.arange(depth)
    both = np.concatenate([covariances[:0:-1].transpose(0, 2, 1), covariances])

    def blocks(lags: Array) -> Array:
        return np.asarray(both[lags + len(covariances) - 1].transpose(0, 2, 1, 3).reshape(size, size))

    def root(lags: Array) -> tuple[Array, Array]:
        powers, axes = np.linalg.eigh(blocks(lags))
        # Sample covariances err by about their most negative eigenvalue, and tell nothing below it.
        return axes, np.sqrt(np.abs(powers) + max(-10.0 * powers[0], 1e-6 * powers[-1]))

    (ahead, future), (behind, past) = root(steps[:, None] - steps), root(steps - steps[:, None])
    check_cancelled()
    left, sizes, _ = np.linalg.svd((ahead / future).T @ blocks(steps[:, None] + steps + 1) @ (behind / past))
    return np.asarray((ahead * future) @ (left * np.sqrt(sizes))[:, sizes > 1e-10 * sizes[0]])


def _poles(states: Array, channels: int) -> tuple[Array, Array, Array]:
    """The frequencies, damping ratios and unit shapes of the lightly damped pairs."""
    values, vectors = np.linalg.eig(np.linalg.lstsq(states[:-channels], states[channels:], rcond=None)[0])
    upper = values.imag > 0
    s, shapes = np.log(values[upper].astype(complex)), states[:channels] @ vectors[:, upper]
    damping = -s.real / np.abs(s)
    kept = (damping > 0) & (damping < MOST_MODE_DAMPING)
    return np.abs(s)[kept], damping[kept], (shapes / np.linalg.norm(shapes, axis=0))[:, kept]


def _steady(now: tuple[Array, Array, Array], before: tuple[Array, Array, Array]) -> Array:
    near = np.abs(now[0][:, None] - before[0]) < STEADY_FREQUENCY * now[0][:, None]
    alike = np.abs(now[1][:, None] - before[1]) < STEADY_DAMPING * now[1][:, None]
    return np.asarray((near & alike & (np.abs(now[2].conj().T @ before[2]) ** 2 > STEADY_SHAPE)).any(axis=1))
