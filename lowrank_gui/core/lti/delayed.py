"""Systems with dead times on their outputs and inputs, held apart from the states.

A ``Delayed`` system is ``diag(z^-outputs) · core · diag(z^-inputs)``. It is a ``System`` like any other:
its matrices, built on first use, hold each sample of delay as a state. Code that knows of dead times takes
them apart with ``apart`` instead, and costs no more than it does on the core.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.system import System

Delays = tuple[int, ...]
"""Whole samples, one for each channel."""

_PLAIN_ADVANCE = 8
"""An ordinary system carries an advance of up to this many samples by itself."""


class Delayed(System):
    """Made by ``with_delays``. ``core`` is causal, and ``advance`` is above zero only if the whole is not."""

    core: System
    output_delays: Delays
    input_delays: Delays

    def __init__(self, core: System, outputs: Delays, inputs: Delays, advance: int) -> None:
        vars(self).update(core=core, output_delays=outputs, input_delays=inputs, advance=advance)

    def __getattr__(self, name: str) -> Any:
        if name not in ("A", "B", "C", "D"):
            raise AttributeError(name)
        return getattr(self._expanded, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Delayed, (self.core, self.output_delays, self.input_delays, self.advance)

    def __repr__(self) -> str:
        return f"Delayed({self.core!r}, {self.output_delays}, {self.input_delays}, {self.advance})"

    @cached_property
    def _expanded(self) -> System:
        return _shift_registers(self.output_delays) @ self.core @ _shift_registers(self.input_delays)

    @property
    def order(self) -> int:
        return self.core.order + sum(self.output_delays) + sum(self.input_delays)

    @property
    def shape(self) -> tuple[int, int]:
        return self.core.shape

    @property
    def T(self) -> System:
        return Delayed(self.core.T, self.input_delays, self.output_delays, self.advance)

    def at(self, z: ArrayLike) -> Array:
        points = np.asarray(z, dtype=complex)[..., None, None]
        return np.asarray(self.core.at(z) * points ** -entry_delays(self))

    def impulse(self, samples: int) -> Array:
        terms = np.concatenate([self.core.impulse(samples), np.zeros((1, *self.shape))])
        lags = np.arange(samples)[:, None, None] - entry_delays(self) - self.advance
        return np.take_along_axis(terms, np.maximum(lags, -1), axis=0)

    def rows(self, indexes: Sequence[int]) -> System:
        core, outputs, inputs = apart(self)
        return with_delays(core.rows(indexes), [outputs[k] for k in indexes], inputs)

    def columns(self, indexes: Sequence[int]) -> System:
        return self.T.rows(indexes).T

    def scaled(self, left: ArrayLike | None = None, right: ArrayLike | None = None) -> System:
        core, outputs, inputs = apart(self)
        after = _mixed_delays(left, outputs)
        before = _mixed_delays(None if right is None else np.transpose(right), inputs)
        if after is None or before is None:
            return super().scaled(left, right)
        return with_delays(core.scaled(left, right), after, before)


def with_delays(system: System, outputs: Sequence[int] = (), inputs: Sequence[int] = ()) -> System:
    """``diag(z^-outputs) · system · diag(z^-inputs)``. A negative delay is an advance."""
    if (not any(outputs) and not any(inputs)) or 0 in system.shape:
        return system
    core, rows, columns = apart(system)
    late, early = np.add(rows, list(outputs) or 0), np.add(columns, list(inputs) or 0)
    common = int(late.min() + early.min()) - core.advance
    late, early = late - late.min(), early - early.min()
    # The delay that all entries share goes to the side where it takes fewer states.
    (late if len(late) <= len(early) else early)[:] += max(common, 0)
    if not late.any() and not early.any() and -common <= _PLAIN_ADVANCE:
        return System(core.A, core.B, core.C, core.D, -common)
    core = System(core.A, core.B, core.C, core.D) if core.advance else core
    return Delayed(core, tuple(late.tolist()), tuple(early.tolist()), max(-common, 0))


def apart(system: System) -> tuple[System, Delays, Delays]:
    """The arguments of ``with_delays`` that give this system. An ordinary system is its own core."""
    if not isinstance(system, Delayed):
        return system, (0,) * system.shape[0], (0,) * system.shape[1]
    return system.core, tuple(d - system.advance for d in system.output_delays), system.input_delays


def delay_free(system: System) -> System:
    """The system without the dead times that are held apart."""
    return apart(system)[0]


def entry_delays(system: System) -> Array:
    """The dead time held apart for each entry, outputs × inputs, in samples."""
    _, outputs, inputs = apart(system)
    return np.add.outer(np.array(outputs, dtype=int), np.array(inputs, dtype=int))


def unwrapped_phase(system: System, omega: Array) -> Array:
    """Each entry's phase in radians. A long dead time turns too fast to be unwrapped from a grid."""
    phase = np.unwrap(np.angle(np.nan_to_num(delay_free(system).response(omega))), axis=0)
    # A negative gain starts at +π, whatever its round-off.
    return np.asarray(
        phase + 2.0 * np.pi * (phase[:1] < -0.75 * np.pi) - np.multiply.outer(omega, entry_delays(system))
    )


def shifted(signal: Array, delays: Sequence[int], fill: float = 0.0) -> Array:
    """Each column that many samples later, or earlier for a negative delay, with ``fill`` where none was."""
    if not any(delays):
        return signal
    result = np.full(signal.shape, fill)
    for k, delay in enumerate(delays):
        kept = max(len(signal) - abs(delay), 0)
        into, source = max(delay, 0), max(-delay, 0)
        result[into : into + kept, k] = signal[source : source + kept, k]
    return result


def through_core(system: System, y: Array, u: Array, error: Callable[[System, Array, Array], Array]) -> Array:
    """``error(core, y, u)`` on signals lined up by the system's dead times, put back at y's own times.

    It is NaN where a dead time reaches beyond the record.
    """
    if not isinstance(system, Delayed):
        return error(system, y, u)
    core, outputs, inputs = apart(system)
    start, stop = max(*inputs, -min(outputs), 0), len(y) - max(*outputs, -min(inputs), 0)
    result = np.full(y.shape, np.nan)
    if stop > start:
        times = np.arange(start, stop)[:, None]
        late, early = times + outputs, times - inputs
        found = error(core, np.take_along_axis(y, late, 0), np.take_along_axis(u, early, 0))
        np.put_along_axis(result, late, found, 0)
    return result


def _shift_registers(delays: Delays) -> System:
    """``diag(z^-delays)`` in state space."""
    lengths = np.array(delays)
    ends, late, order = np.cumsum(lengths), np.flatnonzero(lengths), int(lengths.sum())
    dynamics, forcing = np.eye(order, k=-1), np.zeros((order, len(delays)))
    outputs = forcing.T.copy()
    dynamics[(ends - lengths)[late]] = 0.0
    forcing[(ends - lengths)[late], late] = outputs[late, ends[late] - 1] = 1.0
    return System(dynamics, forcing, outputs, np.diag(lengths == 0))


def _mixed_delays(factor: ArrayLike | None, delays: Delays) -> Delays | None:
    """The delay of each row of ``factor · diag(z^-delays)``, or None if a row mixes different ones."""
    if factor is None or np.ndim(factor) < 2:
        return delays
    rows = [{delays[k] for k in np.flatnonzero(row)} or {min(delays)} for row in np.asarray(factor)]
    return None if any(len(row) > 1 for row in rows) else tuple(row.pop() for row in rows)
