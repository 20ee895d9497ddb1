"""The blocks of a model whose channels have dead times: ``W = diag(z^-delays) · W₀``.

Each follows from the same block of the delay-free W₀. An outer factor is then minimum phase apart from
the dead times between its own rows, and the inner factor takes the dead time that they share.
"""

from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.lti.delayed import Delays, with_delays
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.lti.predictor import canonical_pair
from lowrank_gui.core.lti.system import System, stack

MOST_PREDICTOR_STATES = 600
"""F_plus and K need a state for each sample of dead time. Beyond this many they take minutes."""


def delayed_block(name: str, block: System, delays: Delays, y1: Sequence[int], y2: Sequence[int]) -> System:
    """A block other than F_plus and K, from the same block of the delay-free model."""
    first, second = [delays[k] for k in y1], [delays[k] for k in y2]
    if name == "H":
        return with_delays(block, second, [-delay for delay in first])
    rows = {"": list(delays), "1": first, "2": second}[name[1:]]
    if name[0] == "Q":
        return with_delays(block, [min(rows)] * block.shape[0])
    return with_delays(block, [delay - min(rows) * (name[0] == "G") for delay in rows])


def own_delay(delays: Sequence[int], rows: Sequence[int], rank: int) -> int:
    """The zeros at infinity that dead times give these rows of the minimum-phase factor.

    W₀ times the dead times has as many as its ``rank`` earliest channels. Those only say when the sources
    are counted, and the minimum-phase factor has none of them.
    """
    count = min(len(rows), rank)
    earliest = sorted(delays)[:rank][rank - count :]
    return max(0, sum(sorted(delays[k] for k in rows)[:count]) - sum(earliest))


def delayed_pair(
    W: System, delays: Delays, y1: Sequence[int], y2: Sequence[int]
) -> tuple[System, System] | None:
    """F_plus and K of ``diag(z^-delays) · W``, or None if they would have too many states.

    The dead time that all of y2 shares only lengthens the horizon of the prediction.
    """
    shared = min(delays[k] for k in y2)
    horizons = [max(shared - delays[k], 0) for k in y1]
    rest = [max(delay - shared, 0) for delay in delays]
    if sum(rest) + sum(horizons) > MOST_PREDICTOR_STATES:
        return None
    late = with_delays(W, rest)
    late = System(late.A, late.B, late.C, late.D)
    predictor, error = canonical_pair(late, y1, y2)
    ahead, rows = [], []
    for channel, horizon in zip(y1, horizons, strict=True):
        ahead.append(late.C[channel] @ np.linalg.matrix_power(late.A, horizon))
        terms = late.rows([channel]).impulse(horizon + 1)
        unforeseen = System(error.A, error.B, ahead[-1], np.zeros_like(terms[0]))
        rows.append(_after_terms(terms, unforeseen))
    readout = np.array(ahead)
    return (
        System(predictor.A, predictor.B, readout @ predictor.A, readout @ predictor.B),
        with_delays(stack(rows), [min(delays[k], shared) for k in y1]),
    )


def _after_terms(terms: Array, tail: System) -> System:
    """``Σ terms[k] z^-k + z^-h · tail`` for one output, with h the last k, on one shift register."""
    horizon, inputs = len(terms) - 1, terms.shape[2]
    entry = np.eye(horizon + 1)[:, -1].reshape(-1, 1, 1)
    register = from_fraction([[[1.0]]], np.concatenate([terms, entry], axis=2))
    return register @ stack([System.gain(np.eye(inputs)), tail])
