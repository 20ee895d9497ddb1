"""Frequency responses, and their confidence bands, as the lines of a Bode plot."""

import math
from collections.abc import Iterable

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import delay_free
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.results.bands import Band, response_band
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.presenters.block_names import SPECTRUM, Entry
from lowrank_gui.presenters.curves import DECIBEL_LIMIT, Limits, RootSet, decibels, degrees

_BAND_POINTS = 150
_TWO_SIDED_95 = 1.959964


def lowest_frequency(sets: Iterable[RootSet], samples: int) -> float:
    """A power of ten, from 1e-4 to 1e-2 rad/sample, below the slowest corner that a root makes.

    Only a long record says anything of the lowest decade.
    """
    corners = np.abs(np.concatenate([np.zeros(1), *(np.append(s.poles, s.zeros) for s in sets)]) - 1)
    decade = math.floor(math.log10(corners[corners > 1e-6].min() / 3))
    return float(10.0 ** np.clip(decade, -4 if samples > 20_000 else -3, -2))


def lines_of(response: Array, entry: Entry | None) -> tuple[Array, Array | None]:
    """Magnitude (dB) and phase (°) of one entry; or the singular values, and the determinant's phase."""
    if entry is not None:
        values = response[:, entry[0], entry[1]]
        return decibels(values), degrees(values)
    sizes = np.linalg.svd(response, compute_uv=False)
    rank = max(1, int(np.sum(sizes.max(axis=0) > 1e-13 * sizes.max())))
    invertible = response.shape[1] == response.shape[2] == rank
    return decibels(sizes[:, :rank]), degrees(np.linalg.slogdet(response)[0]) if invertible else None


def density_lines(density: Array, entry: Entry | None, rank: int) -> tuple[Array, Array | None]:
    """The same for a spectral density, which is a power. Only a cross-spectrum has a phase."""
    if entry is None:
        return _power_decibels(np.linalg.eigvalsh(density)[:, ::-1][:, :rank]), None
    values = density[:, entry[0], entry[1]]
    return _power_decibels(values), None if entry[0] == entry[1] else degrees(values)


def model_lines(model: Model, block: str, entry: Entry | None, omega: Array) -> tuple[Array, Array | None]:
    if block == SPECTRUM:
        lines = density_lines(model.delay_free.spectrum(omega), entry, model.rank)
        return with_dead_time(lines, model, block, entry, omega)
    system = model.block(block)
    assert system is not None
    return with_dead_time(lines_of(delay_free(system).response(omega), entry), model, block, entry, omega)


def with_dead_time(
    lines: tuple[Array, Array | None], model: Model, block: str, entry: Entry | None, omega: Array
) -> tuple[Array, Array | None]:
    """Delay-free lines with the phase of the block's dead time, which turns too fast to be unwrapped."""
    magnitude, phase = lines
    if phase is None or not model.has_dead_times:
        return lines
    delays = np.subtract.outer(model.delays, model.delays) if block == SPECTRUM else model.dead_times(block)
    return magnitude, phase - np.degrees(omega) * (np.trace(delays) if entry is None else delays[entry])


def band_of(model: Model, block: str, entry: Entry | None, omega: Array, progress: Progress) -> Band | None:
    """95 % half-widths at ``band_grid(omega)``, with the magnitude's relative to the magnitude itself."""
    omega = band_grid(omega)
    if block == SPECTRUM and entry is not None:
        return _density_band(model, entry, omega, progress)
    band = response_band(model, "W" if block == SPECTRUM else block, omega, progress=progress)
    system = model.spectral_factor if block == SPECTRUM else model.block(block)
    if band is None or system is None:
        return None
    response = system.response(omega)
    sizes = np.linalg.svd(response, compute_uv=False)
    return Band(_share(band.magnitude, response), band.phase, _share(band.singular_values, sizes))


def band_grid(omega: Array) -> Array:
    """A band costs a response for each parameter, and its relative width varies slowly."""
    return np.union1d(omega[:: max(1, len(omega) // _BAND_POINTS)], omega[-1:])


def band_limits(
    band: Band, block: str, entry: Entry | None, omega: Array, magnitude: Array, phase: Array | None
) -> tuple[Limits, Limits | None]:
    """The edges of a band from ``band_of`` around a curve, in dB and in degrees."""

    def spread(widths: Array) -> Array:
        return np.interp(omega, band_grid(omega), widths)

    per_decade, phase_limits = 1.0, None
    if entry is None:
        share = np.column_stack([spread(widths) for widths in band.singular_values.T[: magnitude.shape[1]]])
    else:
        row, column = (0, 0) if block == SPECTRUM else entry
        per_decade = 0.5 if block == SPECTRUM else 1.0
        share = spread(band.magnitude[:, row, column])
        if phase is not None:
            turn = np.degrees(spread(band.phase[:, row, column]))
            phase_limits = (phase - turn, phase + turn)
    low, high = (magnitude + per_decade * decibels(np.maximum(1 + sign * share, 0)) for sign in (-1, 1))
    return (np.maximum(low, -DECIBEL_LIMIT), high), phase_limits


def _density_band(model: Model, entry: Entry, omega: Array, progress: Progress) -> Band | None:
    """The delta method on one entry of W W*. The sensor-noise levels are taken as known."""
    if model.uncertainty is None or not model.uncertainty.spectral_factor:
        return None
    products = []
    for k, W in enumerate((model.spectral_factor, *model.uncertainty.spectral_factor)):
        progress(k / (len(model.uncertainty.spectral_factor) + 1), "Computing confidence bands")
        rows = W.rows(entry).response(omega)
        products.append(np.sum(rows[:, 0] * rows[:, 1].conj(), axis=1))
    centre = products[0] + (model.noise[entry[0]] ** 2 if entry[0] == entry[1] else 0)
    changes = (np.array(products[1:]) - products[0]) * np.exp(-1j * np.angle(centre)) / model.uncertainty.step
    along, across = (
        _share(_TWO_SIDED_95 * np.linalg.norm(part, axis=0), centre)[:, None, None]
        for part in (changes.real, changes.imag)
    )
    return Band(along, np.minimum(across, np.pi), along[:, 0])


def _share(width: Array, centre: Array) -> Array:
    return np.asarray(width / np.maximum(np.abs(centre), 1e-150))


def _power_decibels(power: Array) -> Array:
    return decibels(np.sqrt(np.abs(power)))
