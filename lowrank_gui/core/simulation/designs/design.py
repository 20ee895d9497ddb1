"""A true system and the experiment run on it, as plain values. Importing this needs numpy only."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from lowrank_gui.core.data.recording import default_names
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.settings import Settings
from lowrank_gui.core.simulation.designs.entry import Entry, Matrix
from lowrank_gui.core.simulation.excitation import Excitation

if TYPE_CHECKING:
    from lowrank_gui.core.lti.system import System
    from lowrank_gui.core.results.blocks import Model
    from lowrank_gui.core.simulation.simulate import Seed, Simulation

MAX_CHANNELS = 64
MAX_RANDOM_CHANNELS = 12
MAX_RANDOM_ORDER = 12
MIN_SAMPLES = 20
MAX_SAMPLES = 1_000_000
MAX_SEED = 2**31 - 1
SNR_RANGE = (-20.0, 200.0)


@dataclass(frozen=True)
class Setting:
    """Where one of the examples' knobs stands."""

    name: str
    value: float


@dataclass(frozen=True)
class Design:
    """y = means + F_u u + W e + sensor noise, and how to draw data from it.

    ``W`` has a row of m entries for each channel, and its first m channels are y1. ``F_u`` has a row for
    each channel too, or none when no input is measured. ``snr_db`` is None for exact data.
    ``labels`` and ``units`` have one entry a channel, or none, and ``dt`` is the sample time in seconds.
    ``knob`` is the physical setting that W was made from, such as a valve's.
    """

    W: Matrix
    F_u: Matrix = ()
    samples: int = 500
    seed: int = 0
    snr_db: float | None = None
    excitation: Excitation = "white"
    input_variance: float = 1.0
    means: tuple[float, ...] = ()
    name: str = "Design"
    labels: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    dt: float | None = None
    knob: Setting | None = None

    def __post_init__(self) -> None:
        for field in ("means", "labels", "units"):  # A list would make the design unhashable.
            object.__setattr__(self, field, tuple(getattr(self, field)))
        for holds, message in self._rules():
            if not holds:
                raise LowRankError(message, "model")

    def _rules(self) -> list[tuple[bool, str]]:
        channels, widths = len(self.W), {len(row) for row in self.W}
        inputs = {len(row) for row in self.F_u}
        return [
            (1 <= channels <= MAX_CHANNELS, f"A design has 1 to {MAX_CHANNELS} channels."),
            (
                len(widths) == 1 and 1 <= min(widths) <= channels,
                "The rows of W must be equally long, and W must have no more columns than rows.",
            ),
            (
                not self.F_u or (len(self.F_u) == channels and len(inputs) == 1 and 0 < min(inputs) <= 12),
                "Fᵤ needs one row for each channel, all with the same 1 to 12 entries.",
            ),
            (MIN_SAMPLES <= self.samples <= MAX_SAMPLES, f"N must be from {MIN_SAMPLES} to {MAX_SAMPLES}."),
            (0 <= self.seed <= MAX_SEED, f"The seed must be from 0 to {MAX_SEED}."),
            (
                self.snr_db is None or SNR_RANGE[0] <= self.snr_db <= SNR_RANGE[1],
                "The signal-to-noise ratio must be from {:g} to {:g} dB.".format(*SNR_RANGE),
            ),
            (self.excitation in get_args(Excitation), "The input must be white, binary or coloured."),
            (0 < self.input_variance < math.inf, "The variance of the input must be positive."),
            (
                len(self.means) in (0, channels) and all(map(math.isfinite, self.means)),
                "Give a finite mean for each channel, or none.",
            ),
            (
                {len(self.labels), len(self.units)} <= {0, channels},
                "Give a label and a unit for each channel, or none.",
            ),
            (self.dt is None or 0 < self.dt < math.inf, "The sample time must be positive."),
        ]

    @staticmethod
    def from_coefficients(W: Any, F_u: Any = (), **options: Any) -> Design:
        """From rows of (numerator, denominator) pairs, each the coefficients of 1, z⁻¹, z⁻², …"""

        def matrix(rows: Any) -> Matrix:
            return tuple(tuple(Entry.from_coefficients(*pair) for pair in row) for row in rows)

        try:
            matrices = matrix(W), matrix(F_u)
        except LowRankError:
            raise
        except (TypeError, ValueError):
            form = "a list of rows, each a list of (numerator, denominator) pairs of coefficient lists"
            raise LowRankError(f"W and Fᵤ must each be {form}.", "model") from None
        return Design(*matrices, **options)

    @staticmethod
    def random(m: int, p: int, order: int, seed: int = 0, **options: Any) -> Design:
        """A random stable, minimum-phase W with m + p channels, rank m and ``order`` states."""
        from lowrank_gui.core.simulation.designs.random_systems import random_system
        from lowrank_gui.core.simulation.designs.truth import entries_of

        if order > MAX_RANDOM_ORDER or m + p > MAX_RANDOM_CHANNELS:
            limits = f"{MAX_RANDOM_CHANNELS} channels and order {MAX_RANDOM_ORDER}"
            raise LowRankError(f"A random design has at most {limits}.", "model")
        options.setdefault("name", f"Random (m = {m}, p = {p}, order {order})")
        return Design(entries_of(random_system(m, p, order, seed)), seed=seed, **options)

    @property
    def rank(self) -> int:
        return len(self.W[0])

    @property
    def y1(self) -> tuple[int, ...]:
        return tuple(range(self.rank))

    @property
    def names(self) -> tuple[str, ...]:
        return self.labels or default_names(len(self.W))

    @property
    def input_names(self) -> tuple[str, ...]:
        inputs = len(self.F_u[0]) if self.F_u else 0
        return ("u",) if inputs == 1 else tuple(f"u{k + 1}" for k in range(inputs))

    def settings(self) -> Settings:
        """The choices under which an estimate has the same blocks as the truth."""
        return Settings(y1=self.y1)

    def replace(self, **changes: Any) -> Design:
        """A copy with some fields changed, such as ``samples=2000, snr_db=20``."""
        return replace(self, **changes)

    def systems(self) -> tuple[System, System | None]:
        """Minimal realisations of W and F_u, exactly as designed."""
        from lowrank_gui.core.simulation.designs.truth import realise

        return realise(self.W), realise(self.F_u) if self.F_u else None

    def model(self) -> Model:
        """The true model that data can reveal: its W is the minimum-phase factor of the designed one."""
        return _true_model(self)

    def simulate(self, seed: Seed | None = None) -> Simulation:
        """Data from the design, with its own seed unless another is given."""
        from lowrank_gui.core.simulation.simulate import simulate

        W, response = self.systems()
        return simulate(
            W,
            self.samples,
            self.seed if seed is None else seed,
            F_u=response,
            excitation=self.excitation,
            input_variance=self.input_variance,
            snr_db=self.snr_db,
            means=self.means or 0.0,
        )


@lru_cache(maxsize=8)
def _true_model(design: Design) -> Model:
    from lowrank_gui.core.simulation.designs.truth import minimum_phase_model
    from lowrank_gui.core.simulation.simulate import noise_levels

    W, response = design.systems()
    return replace(
        minimum_phase_model(design.W),
        names=design.names,
        dt=design.dt or 1.0,
        input_response=response,
        input_names=design.input_names,
        noise=noise_levels(W, response, design.snr_db, design.excitation, design.input_variance),
        means=np.array(design.means),
    )
