"""A zero's radius over time, from fits in a sliding window.

Every window is fitted with the rank, partition and orders of the model, so its zeros are comparable.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.identify import identify_with
from lowrank_gui.core.progress import Progress, silent, span
from lowrank_gui.core.results.identification import Identification
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.tolerances import NORMAL_95

_MOST_WINDOWS = 24
_ONE_SIGMA = {True: 0.6827, False: 0.3935}
"""The level of a region that reaches one standard error: a segment for a real root, else an ellipse."""


@dataclass(frozen=True, eq=False)
class WindowFits:
    """A model for each window of ``length`` samples that begins at ``starts``; None where the fit failed."""

    starts: Array
    length: int
    models: tuple[Identification | None, ...]

    @property
    def middles(self) -> Array:
        return self.starts + self.length / 2


@dataclass(frozen=True, eq=False)
class ZeroTrack:
    """By window: the zero's ``radius``, and the half-width of its 95 % band. Either may be NaN."""

    radius: Array
    reach: Array

    @property
    def sides(self) -> Array:
        """1 where the whole band is outside the unit circle, −1 where it is inside, and 0 otherwise."""
        return np.asarray(np.sign(np.nan_to_num(self.radius - 1)) * (np.abs(self.radius - 1) > self.reach))

    def crossing(self) -> tuple[int, int] | None:
        """The windows between which the zero first changes side. Each side needs two windows in a row."""
        sides = self.sides
        held = np.flatnonzero((sides[1:] == sides[:-1]) & (sides[1:] != 0))
        turns = np.flatnonzero(np.diff(sides[held]))
        return (int(held[turns[0]]) + 1, int(held[turns[0] + 1])) if len(turns) else None


def fit_windows(
    model: Identification,
    settings: Settings,
    y: Recording,
    u: Recording | None,
    length: int,
    progress: Progress = silent,
) -> WindowFits:
    """Windows overlap by up to three quarters. Raises the first fit's error if none succeeds."""
    count = min(_MOST_WINDOWS, 1 + 4 * (y.samples - length) // max(1, length))
    if count < 2:
        raise LowRankError(f"A window of {length:,} samples cannot slide along {y.samples:,}.")
    fixed = _held_fixed(model, settings)
    starts = np.linspace(0, y.samples - length, count).astype(int)
    models: list[Identification | None] = []
    errors = []
    for k, start in enumerate(starts.tolist()):
        part = y.select(range(y.channels), start, start + length)
        inputs = None if u is None else u.select(range(u.channels), start, start + length)
        try:
            models.append(
                identify_with(fixed, part, inputs, progress=span(progress, k / count, (k + 1) / count))
            )
        except LowRankError as error:
            models.append(None)
            errors.append(error)
    if len(errors) == count:
        raise LowRankError(f"No window of {length:,} samples could be fitted. {errors[0]}")
    return WindowFits(starts, length, tuple(models))


def _held_fixed(model: Identification, settings: Settings) -> Settings:
    orders: dict[str, Any] = {
        table.setting: table.chosen[0] if table.setting == "order" else table.chosen
        for table in model.order_tables.values()
        if table.chosen
    }
    return replace(settings, rank=None, y1=model.y1, **orders)


def track_zero(fits: WindowFits, block: str, zero: complex, progress: Progress = silent) -> ZeroTrack:
    """In each window, the block's zero that is nearest to ``zero`` on the Riemann sphere."""
    radius, reach = np.full((2, len(fits.models)), np.nan)
    for k, model in enumerate(fits.models):
        progress(k / len(radius), "Following the zero")
        if model is None or model.block(block) is None or not len(zeros := model.roots(block).zeros):
            continue
        found = zeros[np.argmin(np.abs(zeros - zero) / np.hypot(1.0, np.abs(zeros)))]
        radius[k], reach[k] = abs(found), 0.0 if model.exact and block == "H" else np.nan
        for region in model.regions(block, _ONE_SIGMA[bool(found.imag == 0)]):
            if region.kind == "zero" and region.centre == found:
                turn = np.angle(found) - region.angle
                along, across = region.semi_axes
                reach[k] = NORMAL_95 * np.hypot(along * np.cos(turn), across * np.sin(turn))
    return ZeroTrack(radius, reach)
