"""What an estimator returns, in standardised units."""

from dataclasses import dataclass

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.findings import Finding
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.orders import OrderTable


@dataclass(frozen=True, eq=False)
class Estimate:
    """W with its order tables. Sensor noise and uncertainty are filled in by the likelihood stage."""

    spectral_factor: System
    tables: dict[str, OrderTable]
    exact: bool
    findings: tuple[Finding, ...] = ()
    y1: tuple[int, ...] | None = None
    """The partition that the estimate depends on, if any."""
    relation: System | None = None
    image: System | None = None
    """The part of W's state that H needs, where W has more. H comes out of it with nothing to cancel."""
    highest: int = 0
    """The order to which the refinement may raise W."""
    start: System | None = None
    """A W that is already fitted with sensor noise, from which the refinement can go on."""
    bias_reference: System | None = None
    """Another good estimate of W, such as AIC's. Its distance stands for the bias of too low an order."""
    noise: Array | None = None
    noise_error: Array | None = None
    perturbed: tuple[System, ...] = ()
    refined: bool = False
    refinable: bool = False
