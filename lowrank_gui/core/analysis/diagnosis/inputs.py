"""Which channels look like inputs: they drive others, and do not follow them (Granger, 1969)."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.numerics.held_out.folds import Samples
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.tolerances import DRIVING_SHARE, FOLLOWING_SHARE

_MOST_CHANNELS = 16
_MOST_ROWS = 4000
_LAGS = 8
_LEVELS = 8
_RIDGE = 1e-9


def likely_inputs(model: Model) -> tuple[int, ...]:
    """The channels of y that would better be marked as inputs. There are none if that would take them all.

    With an exact relation any y1 drives y2, so there a channel must also move in steps.
    """
    return model.remember("likely inputs", lambda: _found(model.delay_free))


def _found(model: Model) -> tuple[int, ...]:
    excerpt, used = model.excerpt, np.array(sorted(model.y1 + model.y2))
    if not excerpt or len(used) < 2 or len(used) + excerpt.u.shape[1] > _MOST_CHANNELS:
        return ()
    values = np.hstack([excerpt.shifted(excerpt.y, excerpt.lags)[:, used], excerpt.u])[:_MOST_ROWS]
    spread = np.ma.masked_invalid(values).std(axis=0).filled(0.0)
    if not spread[: len(used)].all():
        return ()
    values = values[:, spread > 0] / spread[spread > 0]
    starts = tuple(start for start in excerpt.starts if start < len(values))
    lags = min(_LAGS, len(values) // (10 * values.shape[1]))
    rows = Samples(values, values, np.ones(len(values), dtype=bool), starts).rows(lags)
    windows = values[rows[:, None] - np.arange(lags + 1)]
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    if lags < 2 or len(windows) < 5 * lags * values.shape[1]:
        return ()
    stepwise = np.array([_moves_in_steps(column) for column in values.T[: len(used)]])
    drives, follows = _shares(windows - windows.mean(axis=0), len(used))
    # Steps are set by someone, so a slight effect is enough. And as a slow output remembers when the last
    # step came, it may seem to foretell the next.
    set_by_hand = stepwise & (drives > np.maximum(follows, FOLLOWING_SHARE))
    chosen = set_by_hand | ((follows < FOLLOWING_SHARE) & (drives > DRIVING_SHARE))
    if model.exact and model.y2:
        chosen &= stepwise
    return () if chosen.all() else tuple(used[chosen].tolist())


def _moves_in_steps(column: Array) -> bool:
    """Whether it has few levels or is mostly held, and jumps by more than a sensor's last digit."""
    column = column[np.isfinite(column)]
    jumps = np.abs(np.diff(column))
    held = np.mean(jumps == 0) >= 0.5 or len(np.unique(column)) <= _LEVELS
    return bool(held and jumps.any() and np.median(jumps[jumps > 0]) > 0.25)


def _shares(windows: Array, count: int) -> tuple[Array, Array]:
    """What each channel's past tells of the next value of another, at most, and the others' past of its own.

    ``windows`` is (rows, 1 + lags, channels). Both are shares of a prediction error, less what chance gives.
    """
    rows, _, channels = windows.shape
    flat = windows.reshape(rows, -1)
    products, owner = flat.T @ flat / rows, np.arange(flat.shape[1]) % channels
    past = np.arange(channels, flat.shape[1])

    def errors(known: Array) -> Array:
        across = products[known, :count]
        explained = across * np.linalg.solve(
            products[np.ix_(known, known)] + _RIDGE * np.eye(len(known)), across
        )
        return np.asarray(np.maximum(np.diag(products)[:count] - explained.sum(axis=0), 1e-7))

    def share(fewer: Array) -> Array:
        added = len(past) - len(fewer)
        return np.asarray(1.0 - full / errors(fewer) - (added + 4 * np.sqrt(2 * added)) / rows)

    full = errors(past)
    drives = [np.delete(share(past[owner[past] != k]), k).max() for k in range(count)]
    return np.array(drives), np.array([share(past[owner[past] == k])[k] for k in range(count)])
