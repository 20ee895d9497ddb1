"""Curves along a record, as the plots of the Signals step take them."""

from dataclasses import dataclass

from lowrank_gui.core.data.envelope import Envelope
from lowrank_gui.presenters.curves import Colour


@dataclass(frozen=True, eq=False)
class Trace:
    """One column of ``values`` from sample ``start`` on, with a band if it has standard ``errors``."""

    name: str
    values: Envelope
    column: int = 0
    colour: Colour = 0
    errors: Envelope | None = None
    start: int = 0
