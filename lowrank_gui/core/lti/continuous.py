"""The continuous-time system, with dead time, whose samples under a held input are a given system.

Sampling with a zero-order hold gives ``[[Ad, Bd], [0, I]] = exp([[A, B], [0, 0]] dt)``, so the matrix
logarithm undoes it. Whole samples of dead time are poles at z = 0, and are taken out first. The fraction
of a sample that is left is found by following the step response back to where it starts from zero.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, logm, schur, solve_sylvester

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.convert import to_control
from lowrank_gui.core.lti.onset import ONSET_ROUND_OFF, Onset, nonzero_terms, without_onset
from lowrank_gui.core.lti.reduction import equilibrate, minimal
from lowrank_gui.core.lti.roots import zero_structure
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.core.wording import continuous as words

INSTANT_POLE = 1e-3
"""A pole this close to z = 0 dies within a seventh of a sample, so samples cannot tell it from none."""
CONTINUOUS_ERROR = 0.02
"""Poles with no continuous-time equivalent may be left out if the response changes by less than this share
of its peak, which is the band within which a response counts as settled."""


@dataclass(frozen=True, eq=False)
class Continuous:
    """``exp(−s · dead_time) · (D + C (sI − A)⁻¹ B)``, with s in rad/s.

    ``matrices`` holds A, B, C and D, so ``matrices.at(s)`` is the rational part's value. ``dropped`` lists
    the poles in z that have no equivalent and were replaced by their static gain, and ``error`` is the
    share of the peak gain by which that, or round-off, changes the frequency response.
    """

    matrices: System
    dead_times: Array
    """Seconds, outputs × inputs."""
    dt: float
    error: float = 0.0
    dropped: tuple[complex, ...] = ()
    outputs: Sequence[str] | None = None
    inputs: Sequence[str] | None = None

    @property
    def dead_time(self) -> float | Array:
        """In seconds: one number, or outputs × inputs where the entries differ."""
        alike = np.ptp(self.dead_times) <= 1e-6 * self.dt
        return float(self.dead_times.min()) if alike else self.dead_times

    @cached_property
    def system(self) -> Any:
        """The rational part, as a continuous-time ``control.StateSpace``."""
        return to_control(self.matrices, 0, self.inputs, self.outputs)

    @cached_property
    def poles(self) -> Array:
        """In rad/s, slowest first."""
        return _slowest_first(np.linalg.eigvals(self.matrices.A))

    @cached_property
    def zeros(self) -> Array:
        """The transmission zeros in rad/s, slowest first. Samples say little of any beyond π / dt."""
        m = self.matrices
        return _slowest_first(zero_structure(System(m.A * self.dt, m.B * self.dt, m.C, m.D))[0] / self.dt)

    def sampled(self) -> System:
        """The rational part under a held input."""
        m = self.matrices
        return _held(
            np.vstack([np.hstack([m.A, m.B]), np.zeros((m.shape[1], m.order + m.shape[1]))]) * self.dt, m
        )

    @property
    def note(self) -> str:
        """What was left out, if anything."""
        return words.approximated(self.dropped, self.error) if self.dropped else ""


def s_of(z: ArrayLike, dt: float) -> Array:
    """``log(z) / dt``: exact for poles, and close for zeros that are slow against the sampling."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.log(np.asarray(z, dtype=complex))
        return np.asarray(logarithm.real / dt + 1j * (logarithm.imag / dt))


def to_continuous(system: System, dt: float, onset: Onset | None = None, slack: float = 0.0) -> Continuous:
    """The equivalent of a sampled system. ``onset`` says that these delays were taken out of it already.

    A response within the share ``slack`` of its peak gain from zero, a whole sample earlier, starts there.
    Raises ``LowRankError``, with the code ``"no-continuous"`` and the reason, if there is none.
    """
    if system.advance:
        raise _refusal(words.not_causal(system.advance))
    left, right = equilibrate(system)
    level = system.scaled(left, right)
    if onset is None:
        onset = Onset.of(nonzero_terms(level))
        level = without_onset(level, onset)
    level = minimal(level)
    regular, dropped = _without_irregular_poles(level)
    generator = _logarithm(regular)
    error = _difference(level, _held(generator, regular))
    if not error <= CONTINUOUS_ERROR:
        raise _refusal(words.no_equivalent(dropped, error, system.shape != (1, 1)))
    quiet = slack * float(np.abs(level.response(np.geomspace(1e-3, 3.14, 32))).max())
    matrices, lags = _started_from_zero(generator, regular, onset, quiet)
    matrices = System(matrices.A / dt, matrices.B / dt, matrices.C, matrices.D).scaled(1 / left, 1 / right)
    return Continuous(matrices, lags * dt, dt, error, dropped if error > ONSET_ROUND_OFF else ())


def _refusal(reason: str) -> LowRankError:
    return LowRankError(reason, "model", "no-continuous")


def _without_irregular_poles(system: System) -> tuple[System, tuple[complex, ...]]:
    """Poles at the origin or on the negative real axis have no real logarithm. Keep their static gain."""

    def regular(real: float, imaginary: float) -> bool:
        return bool(np.hypot(real, imaginary) > INSTANT_POLE and (real > 0 or abs(imaginary) > 1e-6))

    if not system.order:
        return system, ()
    form, basis, count = schur(system.A, sort=regular)
    if count == system.order:
        return system, ()
    kept, gone = slice(count), slice(count, None)
    forcing, outputs = basis.T @ system.B, system.C @ basis
    if count:
        coupling = solve_sylvester(form[kept, kept], -form[gone, gone], -form[kept, gone])
        forcing[kept] -= coupling @ forcing[gone]
        outputs[:, gone] += outputs[:, kept] @ coupling
    static = System(form[gone, gone], forcing[gone], outputs[:, gone], system.D).at(1.0).real
    poles = np.linalg.eigvals(form[gone, gone])
    dropped = tuple(0j if abs(z) <= INSTANT_POLE else complex(z.real) for z in poles)
    return System(form[kept, kept], forcing[kept], outputs[:, kept], static), dropped


def _logarithm(system: System) -> Array:
    """``[[A, B], [0, 0]]`` of the continuous-time system, with time in samples."""
    check_cancelled()
    order, inputs = system.B.shape
    held = np.block([[system.A, system.B], [np.zeros((inputs, order)), np.eye(inputs)]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The caller samples the result again, and checks it.
        generator = np.real(logm(held))
    generator[order:] = 0.0
    return np.asarray(generator)


def _held(generator: Array, like: System) -> System:
    top = np.nan_to_num(expm(np.nan_to_num(generator))[: like.order])
    return System(top[:, : like.order], top[:, like.order :], like.C, like.D)


def _difference(system: System, other: System) -> float:
    """The largest change in an output's frequency response, as a share of that output's peak gain."""
    angles = np.abs(np.angle(np.linalg.eigvals(system.A)))
    # An integrator's infinite gain at ω = 0 would hide every change.
    omega = np.concatenate([np.geomspace(1e-3, 3.14, 96), angles[(angles > 1e-3) & (angles < 3.14)]])
    exact = system.response(omega)
    peaks = np.abs(exact).max(axis=(0, 2))
    changes = np.abs(other.response(omega) - exact).max(axis=(0, 2))
    return float(np.max(changes / np.maximum(peaks, ONSET_ROUND_OFF * peaks.max() + 1e-300)))


def _started_from_zero(generator: Array, sampled: System, onset: Onset, quiet: float) -> tuple[System, Array]:
    """Start the response up to a sample earlier, if it then rises from zero without a jump.

    Returns the continuous-time matrices and the dead times in samples. Any such start has the same samples.
    """
    order = sampled.order
    dynamics, forcing = generator[:order, :order], generator[:order, order:].copy()
    outputs, direct, lags = sampled.C.copy(), sampled.D.copy(), onset.entries.astype(float)
    # One input leaves each output its own start. Several share the states, so the starts are the inputs'.
    by_row = direct.shape[1] == 1
    for k in range(len(direct) if by_row else direct.shape[1]):
        part = np.s_[k : k + 1, :] if by_row else np.s_[:, k : k + 1]
        if not order or lags[part].min() < 1:
            continue
        rows, columns = part
        step = np.block([[dynamics, forcing[:, columns]], [np.zeros((1, order + 1))]])
        readout = np.hstack([outputs[rows], direct[part]])
        zero = max(quiet, 1e-6 * float(np.linalg.norm(direct[part])))
        earlier = _time_since_start(step, readout, zero)
        back = expm(-earlier * step)
        jump = readout @ back[:, order:]
        jump[np.abs(jump) <= zero] = 0.0
        direct[part], lags[part] = jump, lags[part] - earlier
        if by_row:
            outputs[rows] = outputs[rows] @ back[:order, :order]
        else:
            forcing[:, columns] = back[:order, :order] @ forcing[:, columns]
    return System(dynamics, forcing, outputs, direct), lags


def _time_since_start(step: Array, readout: Array, zero: float) -> float:
    """How long before its first sample the step response was nearest zero, up to one sample.

    A response that never comes within half its first value of zero does jump, and gets 0.
    """
    from scipy.optimize import brentq, minimize_scalar

    def response(earlier: float) -> Array:
        check_cancelled()
        return np.asarray(readout @ expm(-earlier * step)[:, -1])

    def size(earlier: float) -> float:
        return float(np.linalg.norm(response(earlier)))

    first = size(0.0)
    if size(1.0) <= zero:
        return 1.0
    grid = np.linspace(0.0, 1.0, 17)
    values = np.array([response(earlier) for earlier in grid])
    if len(readout) == 1 and len(crossed := np.flatnonzero(values[:, 0] * values[0, 0] < 0)):
        return float(brentq(lambda t: response(t)[0], grid[crossed[0] - 1], grid[crossed[0]], xtol=1e-13))
    best = grid[np.argmin(np.linalg.norm(values, axis=1))]
    bounds = (max(0.0, best - grid[1]), min(1.0, best + grid[1]))
    found = minimize_scalar(lambda t: size(t) ** 2, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    return float(found.x) if size(found.x) < 0.5 * first else 0.0


def _slowest_first(values: Array) -> Array:
    values = np.asarray(values, dtype=complex)
    return values[np.lexsort((-values.imag, np.abs(values).astype(np.float32)))]
