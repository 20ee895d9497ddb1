"""When one signal starts to answer another.

The phase transform (Knapp and Carter, 1976) finds the lag roughly, whatever its length. A regression of the
later signal on its own past and on the other's samples around that lag then finds the first one that counts.
A slow plant shows only in averages of many samples, so both steps run at several time scales.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from lowrank_gui.core.arrays import Array, triangle
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import LAG_MARGIN, ONSET_SHARE

FEWEST_BLOCKS = 100
"""The shortest series in which a lag is looked for."""
_MOST_BLOCKS, _MOST_VALUES, _BATCH = 8192, 1 << 18, 64
_STEP = 4
"""The ratio of one time scale to the next. The search among few pairs takes finer steps."""
_OWN_LAGS = 8
_REACH = 12
"""Lags on either side of the rough one that enter the regression."""


class Link(NamedTuple):
    """Column ``later`` follows column ``earlier`` by about ``lag`` samples, seen in blocks of ``scale``."""

    strength: float
    earlier: int
    later: int
    lag: int
    scale: int


def find_links(values: Array, pairs: Sequence[tuple[int, int]], causal: bool = False) -> list[Link]:
    """The pairs of columns that correlate at some lag, strongest first. ``values`` are centred and whole.

    With ``causal``, the second of a pair cannot lead the first.
    """
    best: dict[tuple[int, int], Link] = {}
    scale, most = 1, int(np.clip(_MOST_VALUES // values.shape[1], 5 * FEWEST_BLOCKS, _MOST_BLOCKS))
    while len(values) // scale >= FEWEST_BLOCKS and pairs:
        white = _whitened(_blocks(values[: most * scale], scale).T)
        size = fft.next_fast_len(white.shape[1] * 3 // 2 + 1, real=True)
        spectra = fft.rfft(white, size)
        for start in range(0, len(pairs), _BATCH):
            check_cancelled()
            batch = pairs[start : start + _BATCH]
            lags, strengths = _peaks(white, spectra, size, np.array(batch), causal)
            # Short lags are few, so chance gives them less, and they need less to count.
            limits = np.sqrt(2.0 * np.log((2 * np.abs(lags) + 8) * len(pairs))) + LAG_MARGIN
            for k in np.flatnonzero(strengths > limits).tolist():
                if batch[k] not in best or strengths[k] > best[batch[k]].strength:
                    earlier, later = batch[k] if lags[k] >= 0 else batch[k][::-1]
                    best[batch[k]] = Link(
                        float(strengths[k]), earlier, later, int(abs(lags[k])) * scale, scale
                    )
        scale *= _STEP if scale == 1 or len(pairs) > _BATCH else 2
    return sorted(best.values(), reverse=True)


def _peaks(white: Array, spectra: Array, size: int, pairs: Array, causal: bool) -> tuple[Array, Array]:
    """For each pair of rows, the lag of the second at which they correlate, and in how many deviations."""
    (first, second), length = pairs.T, white.shape[1]
    lags = np.arange(0 if causal else -(length // 2), length // 2 + 1)
    lags = lags[np.argsort(np.abs(lags), kind="stable")]
    sizes = np.abs(fft.irfft(spectra[first].conj() * spectra[second], size)[:, lags])
    # A periodic input or an echo gives several peaks, and the dead time is the shortest of them.
    found = lags[np.argmax(sizes >= 0.7 * sizes.max(axis=1, keepdims=True), axis=1)]
    times = np.arange(length) + found[:, None]
    terms = (
        white[first] * white[second[:, None], times.clip(0, length - 1)] * ((times >= 0) & (times < length))
    )
    # Two spikes or two steps make one large term, which this ratio does not mistake for a relation.
    return found, np.abs(terms.sum(axis=1)) / np.maximum(np.linalg.norm(terms, axis=1), 1e-30)


def onset(values: Array, link: Link, others: Sequence[Link] = ()) -> int:
    """The samples that pass before the later column answers. ``others`` are its other causes."""
    lag, scale = link.lag, link.scale
    while scale and lag:
        blocks = _blocks(values[:, [link.later, *(one.earlier for one in (link, *others))]], scale)
        around = [one.lag // scale for one in others]
        while (found := _first_lag(blocks, lag // scale, around)) is not None:
            at_edge = 0 < found == lag // scale - _REACH
            lag = found * scale
            if not at_edge:
                break
        else:
            break
        scale = scale // _STEP or scale // 2
    return lag


def _blocks(values: Array, scale: int) -> Array:
    count = min(len(values) // scale, _MOST_BLOCKS)
    if scale == 1:
        return values[:count]
    return np.asarray(np.ones(scale) / scale @ values[: count * scale].reshape(count, scale, -1))


def _whitened(rows: Array) -> Array:
    """Each row with its phases kept and its spectrum made flat. The ends are tapered against leakage."""
    length = rows.shape[1]
    ramp = (np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5) / (0.1 * length)
    spectra = fft.rfft(np.ascontiguousarray(rows * np.sin(np.pi / 2.0 * np.minimum(ramp, 1.0)) ** 2))
    return np.asarray(fft.irfft(spectra / np.maximum(np.abs(spectra), 1e-150), length), dtype=np.float32)


def _first_lag(blocks: Array, near: int, others: Sequence[int]) -> int | None:
    """The least lag of column 1 that helps to predict column 0, or None if this scale shows none."""
    check_cancelled()
    lags = np.arange(near + _REACH, max(near - _REACH, 0) - 1, -1)
    times = np.arange(max(near, *others, 0) + _REACH, len(blocks))[:, None]
    known = [np.ones(times.shape), blocks[times - np.arange(1, _OWN_LAGS + 1), 0]]
    for column, lag in enumerate(others, 2):
        known.append(blocks[times - np.arange(max(lag - _REACH // 2, 0), lag + _REACH), column])
    table = np.hstack([*known, blocks[times - lags, 1], blocks[times, 0]])
    table = table[~np.isnan(table).any(axis=1)]
    if (freedom := len(table) - table.shape[1]) < 30:
        return None
    # The ridge stops columns that repeat others, as in an exact relation, from explaining round-off.
    last = triangle(np.vstack([table, 1e-7 * np.sqrt(len(table)) * np.eye(table.shape[1])]))[:, -1]
    left = np.cumsum(last[::-1] ** 2)[: len(lags) + 1]
    evidence = freedom * np.diff(np.log(left))
    if evidence.sum() < 3.0 * len(lags):
        return None
    price = max(4.0, ONSET_SHARE * float(evidence.max()))
    savings = np.cumsum(np.concatenate([[0.0], price - evidence[: np.argmax(evidence)]]))
    return int(lags[-1] + np.argmax(savings))
