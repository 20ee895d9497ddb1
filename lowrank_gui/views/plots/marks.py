"""What a plot can show. Marks hold data values, never logarithms, and colours by key."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.presenters.curves import Colour, LineStyle

Symbol = Literal["dot", "circle", "cross", "plus", "square", "diamond", "triangle"]


@dataclass(frozen=True, eq=False)
class Mark:
    """A mark with a ``name`` is in the legend and the exported table.

    ``legend=False`` keeps it out of the legend, and ``bounds=False`` out of the automatic range.
    """

    _: KW_ONLY
    name: str = ""
    colour: Colour = 0
    opacity: float = 1.0
    legend: bool = True
    bounds: bool = True

    def extent(self) -> tuple[Array, Array]:
        """The x and the y values that the view should hold."""
        return np.zeros(0), np.zeros(0)

    def columns(self) -> list[tuple[str, Array, Array]]:
        """The exported series, each a name with its x and y values."""
        return []


@dataclass(frozen=True, eq=False)
class SeriesMark(Mark):
    """``x`` is (n,). ``y`` is (n,), or (n, k) for k series of one look."""

    x: Array
    y: Array

    def extent(self) -> tuple[Array, Array]:
        return np.asarray(self.x), np.asarray(self.y)

    def columns(self) -> list[tuple[str, Array, Array]]:
        return _numbered(self.name, self.x, self.y)


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(SeriesMark):
    """A curve, broken at NaN."""

    width: float = 2.0
    style: LineStyle = "solid"


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(SeriesMark):
    symbol: Symbol = "dot"
    size: float = 8.0
    width: float = 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(SeriesMark):
    """Bars from ``base``, or from the bottom of a logarithmic axis. ``width`` is in units of x."""

    width: float = 0.7
    base: float = 0.0

    def extent(self) -> tuple[Array, Array]:
        x = np.asarray(self.x)
        return np.append(x - self.width / 2, x + self.width / 2), np.append(self.y, self.base)


@dataclass(frozen=True, eq=False, kw_only=True)
class Area(SeriesMark):
    """A filled polygon."""

    opacity: float = 0.18


@dataclass(frozen=True, eq=False)
class BandMark(Mark):
    """The area between two curves, each (n,) or (n, k)."""

    x: Array
    low: Array
    high: Array
    _: KW_ONLY
    opacity: float = 0.2
    legend: bool = False

    def extent(self) -> tuple[Array, Array]:
        return np.asarray(self.x), np.append(self.low, self.high)

    def columns(self) -> list[tuple[str, Array, Array]]:
        return [
            *_numbered(f"{self.name} lower", self.x, self.low),
            *_numbered(f"{self.name} upper", self.x, self.high),
        ]


@dataclass(frozen=True, eq=False)
class Heat(Mark):
    """``values`` is (n, k), from −1 to 1, at the rising ``x``. Column j fills y from j − ½ to j + ½.

    Positive values shade to ``colour``, and negative ones to ``opposite``.
    """

    x: Array
    values: Array
    _: KW_ONLY
    opposite: Colour = 1
    legend: bool = False

    def extent(self) -> tuple[Array, Array]:
        return np.asarray(self.x), np.array([-0.5, self.values.shape[1] - 0.5])

    def columns(self) -> list[tuple[str, Array, Array]]:
        return _numbered(self.name, self.x, self.values)


@dataclass(frozen=True, eq=False, kw_only=True)
class Guide(Mark):
    """A line across the whole plot, at ``x`` or at ``y``."""

    x: float | None = None
    y: float | None = None
    colour: Colour = "axis"
    width: float = 1.0
    style: LineStyle = "dash"

    def extent(self) -> tuple[Array, Array]:
        return np.array([self.x], float), np.array([self.y], float)


@dataclass(frozen=True, eq=False)
class Text(Mark):
    """Plain text, ``offset`` pixels right of and below a point. It is kept inside the plot.

    ``anchor`` is the part of the text put there: (0, 0) its top left, (1, 1) its bottom right.
    """

    x: float
    y: float
    text: str
    _: KW_ONLY
    colour: Colour = "text"
    anchor: tuple[float, float] = (0.0, 1.0)
    offset: tuple[float, float] = (0.0, 0.0)
    bold: bool = False


def as_columns(values: Array) -> Array:
    """(n,) or (n, k) values as a float array (n, k)."""
    values = np.asarray(values, float)
    return values[:, None] if values.ndim == 1 else values


def _numbered(name: str, x: Array, y: Array) -> list[tuple[str, Array, Array]]:
    series = as_columns(y).T
    return [
        (f"{name} {index + 1}" if len(series) > 1 else name, np.asarray(x), values)
        for index, values in enumerate(series)
    ]
