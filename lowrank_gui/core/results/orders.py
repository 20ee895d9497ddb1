"""Tables of information criteria over candidate orders."""

from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.settings import Criterion


@dataclass(frozen=True, eq=False)
class OrderTable:
    """BIC and AIC over one or two orders.

    ``axes`` names the orders and ``orders`` lists the candidates along each. ``bic`` and ``aic`` have
    one dimension per axis, with ``inf`` where a candidate cannot be fitted. ``chosen`` is the order in
    use, which is the minimum unless the caller fixed it. ``setting`` is the ``identify`` keyword that
    fixes it.
    """

    setting: str
    axes: tuple[str, ...]
    orders: tuple[tuple[int, ...], ...]
    bic: Array
    aic: Array
    chosen: tuple[int, ...] = ()

    def best(self, criterion: Criterion = "bic") -> tuple[int, ...]:
        """The orders at which the criterion is least."""
        values = self.bic if criterion == "bic" else self.aic
        cell = np.unravel_index(int(np.argmin(values)), values.shape)
        return tuple(candidates[int(k)] for candidates, k in zip(self.orders, cell, strict=True))


def criteria(deviance: Array, parameters: Array, samples: int) -> tuple[Array, Array]:
    """BIC and AIC from −2 log likelihood and the number of parameters."""
    return deviance + parameters * np.log(samples), deviance + 2.0 * parameters
