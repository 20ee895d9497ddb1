"""The choices of one identification. ``None`` leaves a choice to the data."""

from dataclasses import dataclass, fields
from typing import Any, Literal

Criterion = Literal["bic", "aic"]


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of ``identify`` that steer the estimate, as one hashable value."""

    rank: int | None = None
    y1: tuple[int, ...] | None = None
    method: str = "joint"
    """A name in the table of estimators."""
    order: int | None = None
    """States of W, for the joint estimator."""
    max_order: int | None = None
    """Largest order in the order tables."""
    h_orders: tuple[int, int] | None = None
    """(q, r): denominator and numerator degrees of H, for the two-step estimator."""
    g_orders: tuple[int, int] | None = None
    """(AR, MA) degrees of G1, for the two-step estimator."""
    input_orders: tuple[int, ...] | None = None
    """(q, r): denominator and numerator degrees of F_u; or (n,): its number of states."""
    criterion: Criterion = "bic"
    refine: bool | None = None
    """Model sensor noise and refine by likelihood. Automatic: when a joint estimate is not exact."""
    delays: tuple[int, ...] | None = None
    """The dead time of each channel, in samples."""
    input_delays: tuple[int, ...] | None = None
    """The dead time after each measured input, in samples."""
    band: tuple[float, float | None] | None = None
    """The frequencies to work in, in cycles per unit of time. An upper edge of None is Nyquist's."""

    def keywords(self) -> dict[str, Any]:
        """The choices that differ from the defaults, ready for ``identify(y, **keywords)``."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}
