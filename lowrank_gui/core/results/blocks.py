"""A low-rank model: the joint factor W, a partition, and the blocks that follow from them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.uncertainty import Uncertainty

if TYPE_CHECKING:
    from lowrank_gui.core.lti.roots import Roots
    from lowrank_gui.core.results.bands import Band, Coefficients, Region
    from lowrank_gui.core.results.derivation import Derivation
    from lowrank_gui.core.results.phase import PhaseVerdict

T = TypeVar("T")

BLOCKS = ("W", "W1", "W2", "H", "G1", "Q1", "G2", "Q2", "F_plus", "K", "F_u")


def _public_block(name: str, meaning: str) -> Any:
    return property(lambda model: model.control(name), doc=meaning)


@dataclass(frozen=True, eq=False, repr=False)
class Model:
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

    def __post_init__(self) -> None:
        for name in ("noise", "means"):
            values = getattr(self, name)
            missing = values is None or not np.size(values)
            object.__setattr__(self, name, np.zeros(len(self.names)) if missing else np.array(values, float))

    @staticmethod
    def of(
        W: System, y1: Sequence[int] | None = None, names: Sequence[str] | None = None, **fields: Any
    ) -> Model:
        """The model that data from a stable W reveal: W's minimum-phase factor, normalised as estimates are.

        y1 defaults to the first channels, as many as W has inputs.
        """
        from lowrank_gui.core.lti.factors import outer_inner

        outer, _ = outer_inner(W)
        channels, rank = outer.shape
        first = tuple(range(rank) if y1 is None else y1)
        second = tuple(k for k in range(channels) if k not in first)
        response = fields.get("input_response")
        if response is not None and not fields.get("input_names"):
            fields["input_names"] = tuple(f"u{k + 1}" for k in range(response.shape[1]))
        return Model(outer, first, second, tuple(names or default_names(channels)), **fields)

    W = _public_block("W", "The minimum-phase joint factor, channels × rank.")
    W1 = _public_block("W1", "The rows of W for y1.")
    W2 = _public_block("W2", "The rows of W for y2.")
    H = _public_block("H", "The relation y2 = H y1.")
    G1 = _public_block("G1", "The outer factor of W1: all that y1 alone can tell.")
    Q1 = _public_block("Q1", "The inner factor in W1 = G1 Q1.")
    G2 = _public_block("G2", "The outer factor of W2.")
    Q2 = _public_block("Q2", "The inner factor in W2 = G2 Q2.")
    F_plus = _public_block("F_plus", "The predictor in y1(t) = F_plus y2(t − 1) + K e(t).")
    K = _public_block("K", "The filter of that predictor's error.")
    F_u = _public_block("F_u", "The response to the measured inputs.")

    @property
    def rank(self) -> int:
        return self.spectral_factor.shape[1]

    @property
    def set_aside(self) -> tuple[int, ...]:
        """The constant channels. They are in neither y1 nor y2, and their rows of W are zero."""
        return tuple(k for k in range(len(self.names)) if k not in self.y1 + self.y2)

    @property
    def static(self) -> bool:
        """Whether H is a constant matrix."""
        relation = self.block("H")
        return relation is not None and not relation.order and not relation.advance

    @property
    def phase(self) -> dict[str, str]:
        """``"minimum"``, ``"non-minimum"`` or ``"undecided"``, for W1 and W2."""
        return {name: self.verdict(name).phase for name in ("W1", "W2")}

    def block(self, name: str) -> System | None:
        """A minimal realisation of one of ``BLOCKS``, or None if this model has no such block."""
        if name not in BLOCKS:
            raise KeyError(f"There is no block {name!r}. The blocks are {', '.join(BLOCKS)}.")
        if name == "F_u":
            from lowrank_gui.core.lti.reduction import minimal

            return self.remember(name, lambda: self.input_response and minimal(self.input_response))
        if name == "H" and self.relation is not None:
            return self.relation
        return self.remember(("block", name), lambda: self.derivation.block(name))

    def control(self, name: str) -> Any:
        """A block as a python-control system with channel names, or None."""
        from lowrank_gui.core.lti.convert import to_control

        system = self.block(name)
        if system is None:
            return None
        outputs, inputs = self.labels(name)
        return self.remember(("control", name), lambda: to_control(system, self.dt, inputs, outputs))

    def labels(self, name: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The names of a block's outputs and of its inputs."""

        def numbered(symbol: str, count: int) -> tuple[str, ...]:
            return (symbol,) if count == 1 else tuple(f"{symbol}{k + 1}" for k in range(count))

        first, second = (tuple(self.names[k] for k in part) for part in (self.y1, self.y2))
        sources = numbered("e", self.rank)
        if name in ("G2", "Q2"):
            outer = self.block("G2")
            own = numbered("ε", 0 if outer is None else outer.shape[1])
            return (second, own) if name == "G2" else (own, sources)
        return {
            "W": (self.names, sources),
            "W1": (first, sources),
            "W2": (second, sources),
            "H": (second, first),
            "G1": (first, numbered("ε", self.rank)),
            "Q1": (numbered("ε", self.rank), sources),
            "F_plus": (first, second),
            "K": (first, sources),
            "F_u": (self.names, self.input_names),
        }[name]

    def roots(self, name: str) -> Roots:
        """A block's poles, transmission zeros and delays. A missing block has none."""
        from lowrank_gui.core.lti.roots import minimal_roots

        return self.remember(("roots", name), lambda: minimal_roots(self.block(name) or System.gain(1.0)))

    def verdict(self, name: str) -> PhaseVerdict:
        """Whether W1 or W2 is minimum phase, with the zeros that decide it."""
        from lowrank_gui.core.results.phase import judge

        return self.remember(("verdict", name), lambda: judge(self, name))

    def spectrum(self, omega: ArrayLike) -> Array:
        """``W W* + diag(noise²)`` at ``omega`` in rad/sample, as frequencies × channels × channels."""
        factor = self.spectral_factor.response(omega)
        return np.asarray(factor @ factor.conj().transpose(0, 2, 1) + np.diag(self.noise**2))

    def band(self, block: str, omega: ArrayLike, level: float = 0.95) -> Band | None:
        """The confidence band on a block's response; None if it is exact or its uncertainty unknown."""
        from lowrank_gui.core.results.bands import response_band

        return response_band(self, block, omega, level)

    def regions(self, block: str, level: float = 0.95) -> tuple[Region, ...]:
        """A confidence region for each of a block's poles and zeros."""
        from lowrank_gui.core.results.bands import root_regions

        return root_regions(self, block, level)

    def coefficients(self, block: str, row: int = 0, column: int = 0) -> Coefficients:
        """One entry of a block as polynomials in z⁻¹, with standard errors."""
        from lowrank_gui.core.results.bands import coefficients

        return coefficients(self, block, row, column)

    def with_partition(self, y1: Sequence[int]) -> Self:
        """The same W, sliced another way."""
        from lowrank_gui.core.results.partitions import assess

        partition = assess(self, y1)
        if not partition.admissible:
            raise LowRankError(partition.text, "partition", "inadmissible")
        return (
            self
            if partition.y1 == self.y1
            else replace(self, y1=partition.y1, y2=partition.y2, relation=None)
        )

    @cached_property
    def derivation(self) -> Derivation:
        from lowrank_gui.core.results.derivation import Derivation

        return Derivation(self.spectral_factor, self.y1, self.y2)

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
