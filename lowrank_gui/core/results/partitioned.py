"""The spectral factor W with a partition of its rows, and the blocks that follow from the two."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import Delayed, apart, delay_free, entry_delays, with_delays
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.block_table import Signal, block_named
from lowrank_gui.core.results.excerpt import Excerpt
from lowrank_gui.core.results.uncertainty import Uncertainty

if TYPE_CHECKING:
    from lowrank_gui.core.lti.roots import Roots
    from lowrank_gui.core.results.derivation import Derivation

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class PartitionedFactor:
    """``y = means + F_u u + W e + sensor noise``, with e white and of unit covariance.

    The fields are plain values. Blocks are derived on first use and then kept; the modules that do so
    are imported late, because the window holds models before scipy is loaded.
    """

    spectral_factor: System
    """W, channels × rank, in the data's units and column order."""
    y1: tuple[int, ...]
    y2: tuple[int, ...]
    names: tuple[str, ...]
    dt: float = 1.0
    input_response: System | None = None
    input_names: tuple[str, ...] = ()
    noise: Array = field(default_factory=lambda: np.zeros(0))
    """The standard deviation of each channel's sensor noise."""
    means: Array = field(default_factory=lambda: np.zeros(0))
    uncertainty: Uncertainty | None = None
    relation: System | None = None
    """H, where it was estimated directly. Otherwise it is derived from W."""
    exact: bool = True
    """Whether H is known without error: a true system, or data that obey it to round-off."""
    signal_band: tuple[float, float] = (0.0, np.pi)
    """The frequencies that hold signal, in rad/sample. Outside them the blocks are extrapolated."""
    excerpt: Excerpt | None = None
    """For an estimate, the data that check its verdicts."""

    def __post_init__(self) -> None:
        for name in ("noise", "means"):
            values = getattr(self, name)
            missing = values is None or not np.size(values)
            object.__setattr__(self, name, np.zeros(len(self.names)) if missing else np.array(values, float))
        if self.uncertainty is not None and self.has_dead_times:
            known = self.uncertainty.delayed_like(self.spectral_factor, self.input_response)
            object.__setattr__(self, "uncertainty", known)

    @property
    def rank(self) -> int:
        return self.spectral_factor.shape[1]

    @property
    def set_aside(self) -> tuple[int, ...]:
        """The constant channels. They are in neither y1 nor y2, and their rows of W are zero."""
        return tuple(sorted(set(range(len(self.names))) - {*self.y1, *self.y2}))

    @property
    def signal_band_hz(self) -> tuple[float, float]:
        """``signal_band`` in cycles per unit of time."""
        low, high = self.signal_band
        return low / (2.0 * np.pi * self.dt), high / (2.0 * np.pi * self.dt)

    @property
    def delays(self) -> tuple[int, ...]:
        """Each channel's dead time in W, in samples after the earliest channel."""
        _, outputs, inputs = apart(self.spectral_factor)
        return tuple(delay + min(inputs) for delay in outputs)

    @property
    def input_delays(self) -> tuple[int, ...]:
        """The dead time from each measured input to the channel that answers first, in samples."""
        return tuple(self.dead_times("F_u").min(axis=0).tolist()) if self.input_response else ()

    def dead_times(self, name: str) -> Array:
        """The dead time that each entry of a block holds apart from its states, in samples."""
        return entry_delays(self.block(name) or System.gain(np.zeros((0, 0))))

    @property
    def has_dead_times(self) -> bool:
        return isinstance(self.spectral_factor, Delayed) or isinstance(self.input_response, Delayed)

    @property
    def delay_free(self) -> Self:
        """The same model without the dead times that are held apart. It is this one if there are none."""
        return self.remember("delay-free", self._without_delays) if self.has_dead_times else self

    def _without_delays(self) -> Self:
        W, response = delay_free(self.spectral_factor), self.input_response
        response = response and delay_free(response)
        first, second = ([self.delays[k] for k in part] for part in (self.y1, self.y2))
        return replace(
            self,
            spectral_factor=W,
            input_response=response,
            relation=self.relation and with_delays(self.relation, [-delay for delay in second], first),
            uncertainty=self.uncertainty and self.uncertainty.delayed_like(W, response),
            excerpt=self.excerpt and self.excerpt.aligned(self.delays, self.input_response),
        )

    @property
    def static(self) -> bool:
        """Whether H is a constant matrix."""
        relation = self.block("H")
        return relation is not None and not relation.order and not relation.advance

    def block(self, name: str) -> System | None:
        """A minimal realisation of one of ``BLOCKS``, or None if this model has no such block."""
        from lowrank_gui.core.lti.reduction import minimal

        block = block_named(name)
        if (derive := block.derive) is None:
            return self.remember(name, lambda: self.input_response and minimal(self.input_response))
        if name == "H" and self.relation is not None:
            return self.relation
        if block.needs_y2 and not self.y2:
            return None
        if isinstance(self.spectral_factor, Delayed):
            return self.remember(("block", name), lambda: self._delayed_block(name))
        return self.remember(
            ("block", name), lambda: self.derivation.in_units(name, derive, block.outputs, block.inputs)
        )

    def _delayed_block(self, name: str) -> System | None:
        from lowrank_gui.core.results.dead_times import delayed_block, delayed_pair

        if name not in ("F_plus", "K"):
            block = self.delay_free.block(name)
            return block and delayed_block(name, block, self.delays, self.y1, self.y2)
        level, gains = self.derivation.level, self.derivation.gains
        pair = self.remember("delayed pair", lambda: delayed_pair(level, self.delays, self.y1, self.y2))
        right = 1.0 / gains[list(self.y2)] if name == "F_plus" else None
        return pair and pair[name == "K"].scaled(gains[list(self.y1)], right)

    def labels(self, name: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The names of a block's outputs and of its inputs."""
        block = block_named(name)
        return self._signal_names(block.outputs), self._signal_names(block.inputs)

    def _signal_names(self, signal: Signal) -> tuple[str, ...]:
        if signal in ("y", "u"):
            return self.names if signal == "y" else self.input_names
        if signal in ("y1", "y2"):
            return tuple(self.names[k] for k in (self.y1 if signal == "y1" else self.y2))
        count = self.rank
        if signal == "ε2":
            count = 0 if (outer := self.block("G2")) is None else outer.shape[1]
        return (signal[0],) if count == 1 else tuple(f"{signal[0]}{k + 1}" for k in range(count))

    def roots(self, name: str) -> Roots:
        """A block's poles, transmission zeros and delays. A missing block has none."""
        from lowrank_gui.core.lti.roots import minimal_roots
        from lowrank_gui.core.results.dead_times import own_delay

        rows = {"W": self.y1 + self.y2, "W1": self.y1, "W2": self.y2}.get(name)
        if rows and any(self.delays):
            found, delays = self.delay_free.roots(name), [self.delays[k] for k in self.y1 + self.y2]
            places = [(self.y1 + self.y2).index(k) for k in rows]
            return replace(found, delays=found.delays + own_delay(delays, places, self.rank))
        return self.remember(("roots", name), lambda: minimal_roots(self.block(name) or System.gain(1.0)))

    @cached_property
    def derivation(self) -> Derivation:
        """The blocks of the delay-free W, in standardised units."""
        from lowrank_gui.core.results.derivation import Derivation

        return Derivation(delay_free(self.spectral_factor), self.y1, self.y2)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Something derived from this model, computed once."""
        known: dict[Hashable, T] = self.__dict__.setdefault("_derived", {})
        if key not in known:
            known[key] = compute()
        return known[key]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key in self.__dataclass_fields__}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: rank {self.rank} of {len(self.names)}, y1={self.y1}, y2={self.y2}>"
