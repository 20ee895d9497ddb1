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
_MOST_BLOCKS = 8192
_STEP = 4
"""The ratio of one time scale to the next. The search for a link takes finer steps, which cost little."""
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
    scale = 1
    while len(values) // scale >= FEWEST_BLOCKS and pairs:
        white = np.asfortranarray(_whitened(_blocks(values, scale)))
        size = fft.next_fast_len(len(white) * 3 // 2 + 1, real=True)
        spectra, longest = fft.rfft(white.T, size), len(white) // 2
        lags = np.arange(0 if causal else -longest, longest + 1)
        lags = lags[np.argsort(np.abs(lags), kind="stable")]
        limit = np.sqrt(2.0 * np.log(len(lags) * len(pairs))) + LAG_MARGIN
        for first, second in pairs:
            check_cancelled()
            sizes = np.abs(fft.irfft(spectra[first].conj() * spectra[second], size)[lags])
            # A periodic input or an echo gives several peaks, and the dead time is the shortest of them.
            lag = int(lags[np.argmax(sizes >= 0.7 * sizes.max())])
            earlier, later = (first, second) if lag >= 0 else (second, first)
            terms = white[: len(white) - abs(lag), earlier] * white[abs(lag) :, later]
            # Two spikes or two steps make one large term, which this ratio does not mistake for a relation.
            strength = float(abs(terms.sum()) / (np.linalg.norm(terms) or 1.0))
            known = best.get((first, second))
            if strength > max(limit, known.strength if known else 0.0):
                best[first, second] = Link(strength, earlier, later, abs(lag) * scale, scale)
        scale *= _STEP if scale == 1 else 2
    return sorted(best.values(), reverse=True)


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
    return np.asarray(np.ones(scale) / scale @ values[: count * scale].reshape(count, scale, -1))


def _whitened(values: Array) -> Array:
    """Each column with its phases kept and its spectrum made flat. The ends are tapered against leakage."""
    ramp = np.minimum(np.arange(len(values)) + 0.5, np.arange(len(values))[::-1] + 0.5) / (0.1 * len(values))
    spectra = fft.rfft(values * np.sin(np.pi / 2.0 * np.minimum(ramp, 1.0))[:, None] ** 2, axis=0)
    return np.asarray(fft.irfft(spectra / np.maximum(np.abs(spectra), 1e-150), len(values), axis=0))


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
