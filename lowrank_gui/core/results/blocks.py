"""A low-rank model as scripts and the window use it: its blocks, with their verdicts and uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.recording import default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.core.results.block_table import BLOCKS
from lowrank_gui.core.results.partitioned import PartitionedFactor
from lowrank_gui.core.results.partitions import assess

if TYPE_CHECKING:
    from lowrank_gui.core.lti.continuous import Continuous
    from lowrank_gui.core.results.bands import Band, Coefficients, Region
    from lowrank_gui.core.results.modes import Modes
    from lowrank_gui.core.results.phase import PhaseVerdict
    from lowrank_gui.core.results.step_figures import StepFigures
    from lowrank_gui.core.results.time_response import TimeResponse


def _public_block(name: str) -> Any:
    return property(lambda model: model.control(name), doc=BLOCKS[name].meaning)


class Model(PartitionedFactor):
    """``y = means + F_u u + W e + sensor noise``, with each block as a python-control system.

    The modules that need scipy are imported late, because the window holds models before it is loaded.
    """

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

    W = _public_block("W")
    W1 = _public_block("W1")
    W2 = _public_block("W2")
    H = _public_block("H")
    G1 = _public_block("G1")
    Q1 = _public_block("Q1")
    G2 = _public_block("G2")
    Q2 = _public_block("Q2")
    F_plus = _public_block("F_plus")
    K = _public_block("K")
    F_u = _public_block("F_u")

    @property
    def joint(self) -> System:
        """Another name for ``spectral_factor``, which scripts may use."""
        return self.spectral_factor

    @property
    def phase(self) -> dict[str, str]:
        """``"minimum"``, ``"non-minimum"`` or ``"undecided"``, for W1 and W2."""
        return {name: self.verdict(name).phase for name in ("W1", "W2")}

    def control(self, name: str) -> Any:
        """A block as a python-control system with channel names, or None."""
        from lowrank_gui.core.lti.convert import to_control

        system = self.block(name)
        if system is None:
            return None
        outputs, inputs = self.labels(name)
        return self.remember(("control", name), lambda: to_control(system, self.dt, inputs, outputs))

    def verdict(self, name: str) -> PhaseVerdict:
        """Whether a block is minimum phase, with the zeros that decide it."""
        from lowrank_gui.core.results.phase import judge

        return judge(self, name)

    def factors(self, block: str) -> tuple[Any, Any]:
        """The outer and the all-pass factor of a block, ``block = G Q``, as python-control systems."""
        from lowrank_gui.core.lti.convert import to_control
        from lowrank_gui.core.results.factors import factors

        (outer, inner), (outputs, inputs) = factors(self, block), self.labels(block)
        return to_control(outer, self.dt, None, outputs), to_control(inner, self.dt, inputs, None)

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

    def step(self, block: str, duration: float | None = None) -> TimeResponse:
        """The response to a unit step on each input, for ``duration`` seconds or until it has settled."""
        from lowrank_gui.core.results.time_response import time_response

        return time_response(self, block, "step", duration)

    def impulse(self, block: str, duration: float | None = None) -> TimeResponse:
        """The response to one sample of height 1 on each input."""
        from lowrank_gui.core.results.time_response import time_response

        return time_response(self, block, "impulse", duration)

    def figures(self, block: str, row: int = 0, column: int = 0) -> StepFigures:
        """One entry's gain, time constants, dead time and settling time, with its reduced form."""
        from lowrank_gui.core.results.step_figures import step_figures

        return step_figures(self, block, (row, column))

    def continuous(self, block: str, entry: tuple[int, int] | None = None) -> Continuous:
        """The continuous-time equivalent under a held input. A ``LowRankError`` says why there is none."""
        from lowrank_gui.core.results.equivalent import equivalent

        return equivalent(self, block, entry)

    def modes(self, block: str | None = None, progress: Progress = silent) -> Modes:
        """The physical modes by rising frequency: those of F_u if there are inputs, and else of W."""
        from lowrank_gui.core.results.modes import find_modes, modal_block

        name, samples = block or modal_block(self), getattr(self, "samples", 0)
        return self.remember(("modes", name), lambda: find_modes(self, name, samples, progress))

    def with_partition(self, y1: Sequence[int]) -> Self:
        """The same W, sliced another way."""
        partition = assess(self, y1)
        if not partition.admissible:
            raise LowRankError(partition.text, "partition", "inadmissible")
        return (
            self
            if partition.y1 == self.y1
            else replace(self, y1=partition.y1, y2=partition.y2, relation=None)
        )
