"""Dead times and the band as the Orders and Rank steps show them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lowrank_gui.core.settings import Settings

if TYPE_CHECKING:
    from lowrank_gui.core.results.identification import Identification
    from lowrank_gui.model.dataset import DataSet


class DeadTimeRow(NamedTuple):
    """One channel or input. ``setting`` is the keyword of ``identify`` that fixes its dead time."""

    label: str
    setting: str
    samples: int


def dead_time_rows(
    dataset: DataSet, settings: Settings, result: Identification | None
) -> tuple[DeadTimeRow, ...]:
    """The dead times that were set, or else those that were found."""
    found = (result.time_base.onsets, result.time_base.input_onsets) if result else ((), ())
    kinds = (("delays", dataset.outputs, "{}"), ("input_delays", dataset.inputs, "{} (input)"))
    rows = []
    for (setting, columns, label), estimated in zip(kinds, found, strict=True):
        given = getattr(settings, setting) or estimated
        delays = given if len(given) == len(columns) else [given[0] if len(given) == 1 else 0] * len(columns)
        rows += [
            DeadTimeRow(label.format(dataset.names[k]), setting, delay)
            for k, delay in zip(columns, delays, strict=True)
        ]
    return tuple(rows)


def dead_time_summary(rows: tuple[DeadTimeRow, ...], dt: float) -> str:
    """Those that are not zero, longest first, in seconds too where the sample time is known."""
    late = sorted((one for one in rows if one.samples), key=lambda one: -one.samples)
    parts = [f"{one.label}: {one.samples:,}" + f" ({one.samples * dt:.4g} s)" * (dt != 1.0) for one in late]
    return " · ".join(parts) or "None found" * bool(rows)


def band_in_use(settings: Settings, result: Identification | None, dt: float) -> tuple[float, float]:
    """In rad/sample: the band that was set, or else the one that was found."""
    if settings.band is None:
        return result.signal_band if result else (0.0, np.pi)
    low, high = (np.pi if edge is None else min(2.0 * np.pi * dt * edge, np.pi) for edge in settings.band)
    return low, high
