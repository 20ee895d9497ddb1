"""Columns that are copied or derived from others: constant linear relations that hold to rounding.

Each column is regressed on the independent ones before it, by a Cholesky factorisation that skips the
dependent ones. Where the complete rows are too few for that, as with gaps or more channels than samples,
a column is tried against the few that resemble it most once the common part is taken out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.axes import cross_product, leading_axes, product
from lowrank_gui.core.data.runs import centred
from lowrank_gui.core.data.series import Series
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.tolerances import EXACT_SLACK, IDENTITY_SHARE, ROUNDING_EXCESS, TERM_DEVIATIONS

_MOST_INDEPENDENT, _SPARE_ROWS, _MOST_ROWS = 400, 12, 1000
_NEIGHBOURS, _COMMON_AXES = 8, 12
_CHECKED_ROWS = 50_000
_DIGITS = 1e-6
"""The rounding of values that lie on no grid, such as those printed with seven digits."""


@dataclass(frozen=True, eq=False)
class Dependence:
    """``x[channel] = weights · x[terms] + offset`` on standardised channels. Terms precede the channel."""

    channel: int
    terms: tuple[int, ...]
    weights: Array
    offset: float
    error: float
    exact: bool


def find_identities(series: Series) -> tuple[Dependence, ...]:
    """The derived channels, in the record's order."""
    rows = slice(_CHECKED_ROWS)
    starts = tuple(start for start in series.starts if start < _CHECKED_ROWS)
    search = _Search(replace(series, values=series.values[rows], starts=starts))
    covered = search.among(search.well_filled())
    if covered < series.channels and series.channels > 2:
        for group in _lookalikes(search.series.values):
            search.among([k for k in sorted(group) if k not in search.found])
    return tuple(search.found[k] for k in sorted(search.found))


def without_derived(series: Series, identities: Sequence[Dependence]) -> Series:
    """The independent channels."""
    if not identities:
        return series
    kept = sorted(set(range(series.channels)) - {identity.channel for identity in identities})
    columns, names = tuple(series.columns[k] for k in kept), tuple(series.names[k] for k in kept)
    values, scales, rounding = series.values[:, kept], series.scales[kept], series.rounding[kept]
    return replace(series, values=values, columns=columns, names=names, scales=scales, rounding=rounding)


def with_derived(rows: Array, identities: Sequence[Dependence]) -> Array:
    """Rows for all channels, from those of the independent ones."""
    whole = np.zeros((len(rows) + len(identities), rows.shape[1]))
    whole[np.setdiff1d(np.arange(len(whole)), [identity.channel for identity in identities])] = rows
    for identity in identities:
        whole[identity.channel] = identity.weights @ whole[list(identity.terms)]
    return whole


class _Search:
    def __init__(self, series: Series) -> None:
        self.series = series
        self.present: Array = ~np.isnan(series.values)
        self.levels = np.hypot(series.rounding, _DIGITS)
        self.found: dict[int, Dependence] = {}

    def well_filled(self) -> list[int]:
        """As many channels as leave enough complete rows to regress on all of them."""
        order = np.argsort(-self.present.sum(axis=0), kind="stable")
        complete = np.logical_and.accumulate(self.present[:, order], axis=1).sum(axis=0)
        needed = np.minimum(np.arange(len(order)) + 2 * _SPARE_ROWS, 0.9 * self.series.samples)
        return sorted(order[complete >= needed].tolist())

    def _complete(self, columns: list[int]) -> Array:
        """The rows that have all these channels, with each run centred."""
        values, whole = self.series.values[:, columns], np.asarray(self.present[:, columns].all(axis=1))
        if whole.all():
            return values
        return np.asarray(centred(np.where(whole[:, None], values, np.nan), self.series.starts)[whole])

    def among(self, columns: list[int]) -> int:
        """Find the identities among these channels, and say how many of them could be tried."""
        if len(columns) < 2:
            return 0
        values = self._complete(columns)
        freedom = min(len(values), _MOST_ROWS) - len(self.series.starts)
        values = values[np.linspace(0, len(values) - 1, min(len(values), _MOST_ROWS)).astype(int)]
        room = min(len(columns), _MOST_INDEPENDENT, freedom - _SPARE_ROWS)
        if room < 1:
            return 0
        basis: list[int] = []
        whitener, kept = np.zeros((room, room)), np.zeros((room, len(values)))
        for place, column in enumerate(np.ascontiguousarray(values.T)):
            check_cancelled()
            size = len(basis)
            weights = whitener[:size, :size].T @ (whitener[:size, :size] @ (kept[:size] @ column))
            left = float(np.linalg.norm(column - weights @ kept[:size]))
            error = left / np.sqrt(freedom - size)
            if size and error <= self._allowed(columns[place], basis, weights):
                errors = max(error, 0.01 * _DIGITS) * np.linalg.norm(whitener[:size, :size], axis=0)
                terms = np.array(basis)[np.abs(weights) > TERM_DEVIATIONS * errors].tolist()
                if self._confirm(columns[place], terms) or error < _DIGITS:
                    continue
            if size == room:
                return place
            if left > 0.0:
                whitener[size, : size + 1], kept[size] = np.append(-weights, 1.0) / left, column
                basis.append(columns[place])
        return len(columns)

    def _allowed(self, channel: int, terms: list[int], weights: Array) -> float:
        """The error that the rounding of a relation's channels can cause."""
        variance = self.levels[channel] ** 2 + np.sum((weights * self.levels[terms]) ** 2)
        return float(np.sqrt(ROUNDING_EXCESS * variance))

    def _confirm(self, channel: int, terms: list[int]) -> bool:
        """Keep the relation if it holds on every row, and leaves little beside the channel's own steps."""
        if not terms:
            return False
        values = self._complete([*terms, channel])
        weights = np.linalg.lstsq(values[:, :-1], values[:, -1])[0]
        error = float(np.linalg.norm(values @ np.append(weights, -1.0)) / np.sqrt(len(values) - len(terms)))
        exact = error <= EXACT_SLACK * self.series.floor
        steps = float(np.sqrt(np.mean(np.diff(values[:, -1]) ** 2)))
        if not exact and error > min(self._allowed(channel, terms, weights), IDENTITY_SHARE * steps):
            return False
        offset = np.nanmean(self.series.values[:, channel] - self.series.values[:, terms] @ weights)
        self.found[channel] = Dependence(channel, tuple(terms), weights, float(offset), error, exact)
        return True


def _lookalikes(values: Array) -> Iterator[list[int]]:
    """Groups of a channel and its nearest others, which explain much of what is its own."""
    values = values[np.linspace(0, len(values) - 1, min(len(values), _MOST_ROWS // 2)).astype(int)]
    missing, (samples, channels) = np.isnan(values), values.shape
    whole = np.where(missing, 0.0, values)
    for count in range(2, _COMMON_AXES + 1, 2) if missing.any() else [_COMMON_AXES]:
        axes = leading_axes(whole, max(1, min(count, channels // 4, samples // 6)))[1]
        common = product(product(whole, axes), axes.T)
        np.copyto(whole, common, where=missing)
    own = whole - common
    own /= np.maximum(np.linalg.norm(own, axis=0), 1e-150)
    size = min(_NEIGHBOURS + 1, channels)
    for start in range(0, channels, 128):
        likeness = np.abs(cross_product(own[:, start : start + 128], own))
        groups = np.argpartition(-likeness, size - 1, axis=1)[:, :size]
        members = own.T[groups]
        weakest = np.linalg.eigvalsh(members @ members.transpose(0, 2, 1))[:, 0]
        # A relation makes the group's correlations singular, as far as filled gaps let that show.
        for place in np.flatnonzero(weakest < 0.1 + 2.0 * missing.mean()):
            group = groups[place][np.argsort(-likeness[place, groups[place]])]
            complete = np.logical_and.accumulate(~missing[:, group], axis=1).sum(axis=0)
            yield group[complete >= min(3 * _SPARE_ROWS, samples // 2)].tolist()
