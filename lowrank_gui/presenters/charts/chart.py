"""A chart as plain values, and what it is made from."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.model.fit import Fit
from lowrank_gui.presenters.curves import Colour, FrequencyUnit, LineStyle

Form = Literal["line", "bars", "dots", "circles", "crosses"]
Range = tuple[float, float]


@dataclass(frozen=True)
class ChartRequest:
    """``sensor`` counts from 1. ``truth`` says whether the true system may be drawn."""

    kind: str
    fit: Fit
    block: str
    unit: FrequencyUnit
    truth: bool
    sensor: int | None = None

    @property
    def true_system(self) -> Model | None:
        """The true system, if it may be drawn and is split as the estimate is."""
        known, result = self.fit.dataset.truth if self.truth else None, self.fit.result
        return known if known and (known.y1, known.y2) == (result.y1, result.y2) else None

    def replaces(self, older: "ChartRequest") -> bool:
        """Whether the older chart may stay in sight, dimmed, until this one is made."""
        return (self.kind, self.fit.dataset.key) == (older.kind, older.fit.dataset.key)


@dataclass(frozen=True, eq=False)
class Series:
    """``y`` is (n,), or (n, k) for k lines of one look."""

    x: Array
    y: Array
    name: str = ""
    _: KW_ONLY
    form: Form = "line"
    colour: Colour = 0
    style: LineStyle = "solid"
    width: float = 2.0


@dataclass(frozen=True)
class Note:
    """Words centred ``lift`` pixels above a point."""

    x: float
    y: float
    text: str
    colour: Colour = "text"
    lift: float = 0.0


@dataclass(frozen=True, eq=False)
class Chart:
    """``ticks`` and ``y_ticks`` name the positions along an axis. ``levels`` are horizontal guide lines."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    _: KW_ONLY
    notes: tuple[Note, ...] = ()
    equal_scales: bool = False
    log_y: bool = False
    x_range: Range | None = None
    y_range: Range | None = None
    ticks: tuple[tuple[float, str], ...] | None = None
    y_ticks: tuple[tuple[float, str], ...] | None = None
    levels: tuple[float, ...] = ()
    caption: str = ""
