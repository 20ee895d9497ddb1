"""Tables of information criteria over candidate orders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.settings import Criterion


@dataclass(frozen=True, eq=False)
class OrderTable:
    """BIC and AIC over one or two orders.

    ``axes`` names the orders and ``orders`` lists the candidates along each. ``bic`` and ``aic`` have
    one dimension per axis, with ``inf`` where a candidate cannot be fitted. ``chosen`` is the order in
    use, which is the minimum unless the caller fixed it. ``setting`` is the ``identify`` keyword that
    fixes it. Where tables compete for one setting, ``least`` has the lowest BIC and AIC in any of them.
    """

    setting: str
    axes: tuple[str, ...]
    orders: tuple[tuple[int, ...], ...]
    bic: Array
    aic: Array
    chosen: tuple[int, ...] = ()
    least: tuple[float, ...] = ()

    def excess(self, criterion: Criterion = "bic") -> Array:
        """The criterion above its minimum, here or in a competing table, and ``inf`` where nothing fits."""
        values = self.bic if criterion == "bic" else self.aic
        lowest = self.least[criterion != "bic"] if self.least else _lowest(values)
        return np.where(np.isfinite(values), values - (lowest if np.isfinite(lowest) else 0.0), np.inf)

    def best(self, criterion: Criterion = "bic") -> tuple[int, ...]:
        """The orders at which the criterion is least."""
        values = self.bic if criterion == "bic" else self.aic
        cell = np.unravel_index(int(np.argmin(values)), values.shape)
        return tuple(candidates[int(k)] for candidates, k in zip(self.orders, cell, strict=True))


def _lowest(values: Array) -> float:
    return float(values[np.isfinite(values)].min(initial=np.inf))


def on_one_scale(tables: Sequence[OrderTable], offsets: Sequence[float]) -> list[OrderTable]:
    """Competing tables, each with its offset added, and measured from their common minimum."""
    moved = [
        replace(t, bic=t.bic + offset, aic=t.aic + offset) for t, offset in zip(tables, offsets, strict=True)
    ]
    least = min(_lowest(table.bic) for table in moved), min(_lowest(table.aic) for table in moved)
    return [replace(table, least=least) for table in moved]


def criteria(deviance: Array, parameters: Array, samples: int) -> tuple[Array, Array]:
    """BIC and AIC from −2 log likelihood and the number of parameters."""
    return deviance + parameters * np.log(samples), deviance + 2.0 * parameters
