"""Plain values that the Bode and pole-zero widgets draw. Workers make them."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.system import System

Colour = int | str
"""A model's number, or the name of a theme colour such as ``"truth"``, ``"data"`` or ``"bad"``."""
LineStyle = Literal["solid", "dash", "dot"]
FrequencyUnit = Literal["Hz", "rad/s", "rad/sample"]
ResponseView = Literal["bode", "step", "impulse"]
RootKind = Literal["pole", "zero"]
Limits = tuple[Array, Array]
"""The lower and upper edge of a band."""

UNITS: tuple[FrequencyUnit, ...] = ("Hz", "rad/s", "rad/sample")
DECIBEL_LIMIT = 300.0


def frequency_factor(unit: FrequencyUnit, dt: float) -> float:
    """What turns rad/sample into ``unit``."""
    return {"Hz": 1 / (2 * np.pi * dt), "rad/s": 1 / dt, "rad/sample": 1.0}[unit]


def decibels(gain: Array) -> Array:
    """20 log10 |gain|, kept finite at a pole or a zero on the unit circle."""
    with np.errstate(divide="ignore"):
        return np.clip(20 * np.log10(np.abs(gain)), -DECIBEL_LIMIT, DECIBEL_LIMIT)


def degrees(response: Array) -> Array:
    """The phase unwrapped along axis 0. A negative gain starts at +180°, whatever its round-off."""
    phase = np.degrees(np.unwrap(np.angle(np.nan_to_num(response)), axis=0))
    return phase + 360 * (phase[:1] < -135)


@dataclass(frozen=True, eq=False)
class BodeCurve:
    """One legend entry of a Bode plot.

    ``omega`` is (F,) in rad/sample. ``magnitude`` (dB) and ``phase`` (degrees) are (F,), or (F, k)
    for k lines of one colour, as are the edges of the bands. ``dt`` is this curve's own sample time,
    where it differs from the plot's.
    """

    name: str
    omega: Array
    magnitude: Array
    phase: Array | None = None
    colour: Colour = 0
    style: LineStyle = "solid"
    width: float = 2.0
    magnitude_band: Limits | None = None
    phase_band: Limits | None = None
    dt: float | None = None

    @classmethod
    def of(cls, name: str, omega: Array, response: Array, **options: Any) -> "BodeCurve":
        """The curve of a complex response, (F,) or (F, k)."""
        return cls(name, omega, decibels(response), degrees(response), **options)


@dataclass(frozen=True, eq=False)
class TimeCurve:
    """One model's response in one entry. ``width`` is the half-width of its band."""

    name: str
    time: Array
    values: Array
    width: Array | None = None
    colour: Colour = 0
    style: LineStyle = "solid"


@dataclass(frozen=True, eq=False)
class TimePanel:
    """The curves of one entry. ``gain`` and ``text`` give the leading model's figures in words."""

    entry: tuple[int, int]
    curves: tuple[TimeCurve, ...]
    gain: str = ""
    text: str = ""


@dataclass(frozen=True, eq=False)
class HeatRows:
    """Too many curves to tell apart, as a row of colours each. ``values`` is len(x) × rows, from −1 to 1."""

    x: Array
    values: Array
    names: tuple[str, ...]
    entries: tuple[tuple[int, int], ...]
    """The entry that a click on each row plots."""
    key: str
    """What the colours mean."""
    matrix: bool = False
    """Whether x counts the inputs of a constant block, and is no frequency or time."""


def _no_roots() -> Array:
    return np.zeros(0, complex)


@dataclass(frozen=True, eq=False)
class RootSet:
    """One legend entry of a pole-zero map.

    ``zeros`` are transmission zeros and ``entry_zeros`` those of one entry alone. ``regions`` are
    ``core.bands.Region`` ellipses. A ``cloud`` is the roots of many runs, drawn small and unlabelled.
    Only in a ``scalar`` block does a zero cancel a pole at the same place. A root is undecided if its region
    meets the circle; or, for the ``judged`` kinds, if it is among the ``doubtful``.
    """

    name: str
    poles: Array = field(default_factory=_no_roots)
    zeros: Array = field(default_factory=_no_roots)
    delays: int = 0
    colour: Colour = 0
    entry_zeros: Array = field(default_factory=_no_roots)
    regions: tuple[Any, ...] = ()
    cloud: bool = False
    scalar: bool = True
    judged: tuple[RootKind, ...] = ()
    doubtful: Array = field(default_factory=_no_roots)
    far: Array = field(default_factory=_no_roots)
    spare: Array = field(default_factory=_no_roots)
    """Outside roots that only stand in for a delay, and those that the data do not need."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """A system drawn with one block of the live plots, such as a direct estimate of ``F_plus``."""

    name: str
    system: System
    colour: Colour = 3
    style: LineStyle = "dot"
