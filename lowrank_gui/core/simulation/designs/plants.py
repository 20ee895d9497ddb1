"""Designs of a process plant, a structure and an economic panel. They need numpy only."""

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.simulation.designs.design import Design, Setting
from lowrank_gui.core.simulation.designs.entry import Entry, Point, points, polynomial

_TANK_SECONDS = (62.0, 90.0, 23.0, 30.0)
"""The time constants of the two lower tanks, and of the tank above each."""
_TANK_GAINS = (3.7, 4.7)
"""The rise of each lower level, in cm, when a pump at 1 V sends all of its flow there."""
_TANK_DT = 5.0
_PUMP_POLE = 0.6


def four_tanks(valve: float = 0.65) -> Design:
    """The linearised quadruple tank (Johansson, 2000). The pumps are y1, so H is the plant.

    Each pump sends the share ``valve`` of its flow to its own lower tank, and the rest to the upper tank
    that drains into the other. The zeros solve (1 + s T3)(1 + s T4) = ((1 − valve) / valve)², so one of
    them is in the right half-plane for a share below one half. The time constants are held fixed.
    """
    pump = Entry(0.5, poles=((_PUMP_POLE, 0.0),))

    def level(tank: int, source: int) -> Entry:
        direct = tank == source
        lags = _TANK_SECONDS[tank::2][: 1 if direct else 2]
        plant = _held(_TANK_GAINS[tank] * (valve if direct else 1 - valve), np.array(lags), _TANK_DT)
        return Entry(plant.gain * pump.gain, plant.zeros, plant.poles + pump.poles, plant.delay)

    return Design(
        ((pump, Entry(0.0)), (Entry(0.0), pump), *((level(tank, 0), level(tank, 1)) for tank in (0, 1))),
        samples=2000,
        snr_db=40.0,
        name="Four tanks",
        labels=("Pump 1", "Pump 2", "Level 1", "Level 2"),
        units=("V", "V", "cm", "cm"),
        dt=_TANK_DT,
        knob=Setting("valve", valve),
    )


def _held(gain: float, lags: Array, dt: float) -> Entry:
    """gain / Π(1 + s·lag) behind a zero-order hold, by partial fractions. The lags must differ."""
    poles = np.exp(-dt / lags)
    residues = [gain * np.prod(lag / (lag - np.delete(lags, k))) for k, lag in enumerate(lags)]
    terms = [np.array([0.0, residue * (1 - pole)]) for residue, pole in zip(residues, poles, strict=True)]
    return _sum_of_fractions(terms, [(float(pole), 0.0) for pole in poles])


def shear_frame(storeys: int = 5, first_mode: float = 1.5, damping: float = 0.02) -> Design:
    """The floor velocities of a frame of equal storeys, shaken by unmeasured machines on floors 1 and 2.

    ``first_mode`` is in Hz. Each machine gives one random impulse a sample. Mode k of n has the shape
    sin(floor·θ) and a frequency proportional to sin(θ/2), with θ = (2k − 1)π / (2n + 1).
    """
    dt = 1 / 32
    angles = (2 * np.arange(1, storeys + 1) - 1) * np.pi / (2 * storeys + 1)
    shapes = np.sin(np.outer(np.arange(1, storeys + 1), angles)) * 2 / np.sqrt(2 * storeys + 1)
    omega = 2 * np.pi * first_mode * np.sin(angles / 2) / np.sin(angles[0] / 2)
    damped = np.sqrt(1 - damping**2)
    poles = np.exp(omega * dt * complex(-damping, damped))
    # A mode's velocity after a unit impulse is exp(−ζωt)·(cos ω_d t − ζ/√(1 − ζ²)·sin ω_d t).
    modal = np.column_stack([np.ones(storeys), -poles.real - damping / damped * poles.imag])
    pairs = [(float(pole.real), float(pole.imag)) for pole in poles]
    return Design(
        tuple(
            tuple(_sum_of_fractions(list((row * shapes[at])[:, None] * modal), pairs) for at in (0, 1))
            for row in shapes
        ),
        samples=4000,
        snr_db=30.0,
        name="Vibrating frame",
        labels=tuple(f"Floor {k + 1}" for k in range(storeys)),
        units=("mm/s",) * storeys,
        dt=dt,
    )


def _sum_of_fractions(numerators: list[Array], poles: list[Point]) -> Entry:
    """Σ numerator / (the polynomial of one pole or pair). The poles are kept to the last digit."""
    terms = (np.convolve(top, polynomial(poles[:k] + poles[k + 1 :])) for k, top in enumerate(numerators))
    top = Entry.from_coefficients(sum(terms))
    return Entry(top.gain, top.zeros, tuple(poles), top.delay)


def factor_panel(series: int = 40, persistence: tuple[float, ...] = (0.9, 0.6, -0.3)) -> Design:
    """Series that load on a few first-order factors, now and one step late, under heavy sensor noise.

    Each factor has unit variance. The first series follow one factor each, so that they serve as y1.
    """
    rank = len(persistence)
    generator = np.random.default_rng(0)
    loadings = np.vstack([np.eye(rank), generator.standard_normal((series - rank, rank))]).round(2)
    lagged = np.vstack([np.zeros((rank, rank)), generator.uniform(-0.6, 0.6, (series - rank, rank))]).round(2)

    def entry(loading: float, lag: float, pole: float) -> Entry:
        if loading == 0:
            return Entry(0.0)
        return Entry(float(loading * np.sqrt(1 - pole**2)), points([-lag] if lag else []), ((pole, 0.0),))

    return Design(
        tuple(tuple(map(entry, now, late, persistence)) for now, late in zip(loadings, lagged, strict=True)),
        samples=400,
        snr_db=5.0,
        name="Factor panel",
        labels=tuple(f"Series {k + 1}" for k in range(series)),
    )
