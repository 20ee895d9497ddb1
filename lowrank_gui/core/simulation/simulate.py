"""Simulation of y = F_u u + W e + sensor noise, stationary from the first sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.convert import as_system
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.reduction import channel_gains, gramian_root
from lowrank_gui.core.lti.stabilise import pole_radius
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.simulation.excitation import Excitation

Seed = int | Sequence[int]

_COLOUR_POLE = 0.8


@dataclass(frozen=True, eq=False)
class Simulation:
    """One realisation.

    ``y`` is (N, channels), ``u`` is (N, inputs) or None, and ``e`` (N, m) is the white noise that drove W.
    ``noise`` is the standard deviation of the sensor noise on each channel.
    """

    y: Array
    u: Array | None
    e: Array
    noise: Array


def simulate(
    W: Any,
    samples: int,
    seed: Seed = 0,
    *,
    F_u: Any = None,
    excitation: Excitation = "white",
    input_variance: float = 1.0,
    snr_db: float | None = None,
    means: float | Sequence[float] = 0.0,
) -> Simulation:
    """Draw y(t) = means + F_u u(t) + W e(t) + v(t), with e white, Gaussian and of unit covariance.

    ``W`` (channels × m) and ``F_u`` (channels × inputs) are stable discrete-time python-control systems.
    The sensor noise v is white and ``snr_db`` below the variance of each channel; None gives exact data.
    The initial state comes from the stationary distribution, so there is no transient. e, u and v have
    their own random streams: with one seed, a change of system, length or noise keeps the other draws.
    """
    W = as_system(W, "W")
    response = None if F_u is None else as_system(F_u, "F_u")
    _check(W, response, samples, excitation, input_variance, snr_db)
    offsets = _offsets(means, W.shape[0])
    for_e, for_u, for_v, for_state = _streams(seed)

    e = for_e.standard_normal((samples, W.shape[1]))
    y, u = _stationary_run(W, e, for_state), None
    if response is not None:
        source = for_u.standard_normal((samples, response.shape[1]))
        if excitation == "binary":
            source = np.where(source < 0, -1.0, 1.0)
        both = _stationary_run(_input_path(response, excitation, input_variance), source, for_state)
        y, u = y + both[:, : y.shape[1]], both[:, y.shape[1] :].copy()

    noise = noise_levels(W, response, snr_db, excitation, input_variance)
    if snr_db is not None:
        y = y + noise * for_v.standard_normal(y.shape)
    return Simulation(y + offsets, u, e, noise)


def noise_levels(
    W: System,
    response: System | None,
    snr_db: float | None,
    excitation: Excitation = "white",
    input_variance: float = 1.0,
) -> Array:
    """The sensor-noise standard deviation (channels,) that lies ``snr_db`` below each channel's variance."""
    channels = W.shape[0]
    if snr_db is None:
        return np.zeros(channels)
    level = channel_gains(W)
    if response is not None:
        level = np.hypot(level, channel_gains(_input_path(response, excitation, input_variance))[:channels])
    return level * 10.0 ** (-snr_db / 20.0)


def _check(
    W: System,
    response: System | None,
    samples: int,
    excitation: str,
    input_variance: float,
    snr_db: float | None,
) -> None:
    if not isinstance(samples, int | np.integer) or samples < 1:
        raise LowRankError(f"The number of samples must be a positive whole number, not {samples!r}.")
    if excitation not in get_args(Excitation):
        raise LowRankError(f"The input must be one of {', '.join(get_args(Excitation))}, not {excitation!r}.")
    if not 0 < input_variance < np.inf:
        raise LowRankError(f"The variance of the input must be positive, not {input_variance!r}.")
    if snr_db is not None and not np.isfinite(snr_db):
        raise LowRankError("The signal-to-noise ratio must be a finite number of dB, or None for exact data.")
    _check_stable(W, "W")
    if response is not None:
        _check_stable(response, "F_u")
        if response.shape[0] != W.shape[0]:
            raise LowRankError(f"Fᵤ has {response.shape[0]} outputs but W has {W.shape[0]}.", "model")


def _check_stable(system: System, name: str) -> None:
    if system.advance:
        raise LowRankError(f"{name} is not causal, so it cannot be simulated.", "model")
    if not all(np.isfinite(part).all() for part in (system.A, system.B, system.C, system.D)):
        raise LowRankError(f"{name} has coefficients that are not finite.", "model")
    radius = pole_radius(system)
    if radius >= 1.0 - 1e-12:
        raise LowRankError(
            f"{name} has a pole at radius {radius:.4g}. A stationary process needs every pole inside the "
            "unit circle.",
            "model",
            "unstable",
        )


def _offsets(means: float | Sequence[float], channels: int) -> Array:
    offsets = np.asarray(means, dtype=float)
    if offsets.shape not in ((), (channels,)) or not np.isfinite(offsets).all():
        raise LowRankError(f"Give one finite mean, or one for each of the {channels} channels.")
    return offsets


def _streams(seed: Seed) -> list[np.random.Generator]:
    try:
        return np.random.default_rng(seed).spawn(4)
    except (TypeError, ValueError):
        raise LowRankError(f"The seed must be a whole number, zero or more, not {seed!r}.") from None


def _input_path(response: System, excitation: Excitation, variance: float) -> System:
    """From a unit white source to [F_u u; u], as one system so that its state is jointly stationary."""
    inputs = response.shape[1]
    identity = np.eye(inputs)
    with_input = System(
        response.A,
        response.B,
        np.vstack([response.C, np.zeros((inputs, response.order))]),
        np.vstack([response.D, identity]),
    )
    if excitation != "coloured":
        return with_input @ System.gain(np.sqrt(variance) * identity)
    gain = np.sqrt(variance * (1.0 - _COLOUR_POLE**2)) * identity
    return with_input @ System(_COLOUR_POLE * identity, gain, _COLOUR_POLE * identity, gain)


def _stationary_run(system: System, source: Array, generator: np.random.Generator) -> Array:
    # A factored Gramian keeps the state reachable to round-off. The square root of a computed covariance
    # would not, and the first samples would break an exact relation at 1e-8.
    root = gramian_root(system.A, system.B)
    return run(system, source, root @ generator.standard_normal(root.shape[1]))
