"""The part of its record that an estimate keeps, so that the data can check its verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import apart, shifted
from lowrank_gui.core.lti.system import System

_MOST_SAMPLES = 20_000
_MOST_VALUES = 500_000
_LEAST_SAMPLES = 2_000


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Outputs ``y`` (N, c) and inputs ``u`` (N, k), with NaN in gaps and the first row of each run.

    ``lags`` is how far each channel of y − F_u u must still be delayed to fit a model without dead times.
    """

    y: Array
    u: Array
    starts: tuple[int, ...] = (0,)
    lags: tuple[int, ...] = ()

    @staticmethod
    def of(y: Array, u: Array | None = None, starts: Sequence[int] = (0,)) -> "Excerpt":
        """A copy of the record. Of a long one, it is the stretch in which the channels move most."""
        u = y[:, :0] if u is None else u
        size = min(len(y), _MOST_SAMPLES, max(_LEAST_SAMPLES, _MOST_VALUES // (y.shape[1] + u.shape[1])))
        first = 0
        if size < len(y):
            firsts = np.linspace(0, len(y) - size, min(16, 2 * len(y) // size)).astype(int)
            probe = u if u.size else y
            spreads = np.array(
                [np.ma.masked_invalid(probe[k : k + size : 7]).std(axis=0).filled(0) for k in firsts]
            )
            first = int(firsts[np.argmax(np.log(spreads + 1e-300).sum(axis=1))])
        rows, inner = slice(first, first + size), (int(k - first) for k in starts if first < k < first + size)
        return Excerpt(_with_gaps(y[rows]), _with_gaps(u[rows]), (0, *inner))

    def shifted(self, values: Array, delays: Sequence[int]) -> Array:
        """Each column that many samples later, run by run."""
        return np.vstack([shifted(run, delays, np.nan) for run in np.split(values, self.starts[1:])])

    def aligned(self, delays: Sequence[int], response: System | None) -> "Excerpt":
        """Without the dead times of F_u, and with a note of W's ``delays``."""
        _, outputs, inputs = apart(response) if response else (None, (0,) * len(delays), ())
        y, u = self.shifted(self.y, [-delay for delay in outputs]), self.shifted(self.u, inputs)
        return Excerpt(y, u, self.starts, tuple(np.subtract(outputs, delays).tolist()))

    def suits(self, outputs: int, inputs: int) -> bool:
        """Whether it is a well-formed record of so many channels."""
        edges = [*self.starts, len(self.y)]
        sized = (self.y.shape, self.u.shape) == ((edges[-1], outputs), (edges[-1], inputs))
        finite = not np.isinf(self.y).any() and not np.isinf(self.u).any()
        return (
            not self.lags
            and sized
            and finite
            and edges[0] == 0
            and bool(np.all(np.diff(edges) > 0))
            and len(edges) > 1
        )


def _with_gaps(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)
