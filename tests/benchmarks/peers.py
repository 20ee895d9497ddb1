"""The peers' estimators, each given every fair advantage, and the held-out fit that all are judged by."""

import contextlib
import io
import warnings
from pathlib import Path

import numpy as np

from lowrank_gui import identify, load
from lowrank_gui.core.lti.filtering import run_two_sided
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System, beside, stack

RECORDINGS = Path(__file__).resolve().parents[3] / "shared" / "data"
FLEXIBLE = ("flexibleStructure.mat", [0, 1, 2, 8, 14, 20])


@contextlib.contextmanager
def quiet():
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


def recorded(name, columns):
    """Columns of a public recording, or None where it is absent."""
    return load(RECORDINGS / name).values[:, columns] if (RECORDINGS / name).exists() else None


def ours(y, rank, **choices):
    return identify(y, y1=range(rank), **choices).block("H")


def n4sid(y, rank, order, horizon):
    """H from SIPPY's N4SID, on centred channels and with a direct term."""
    with quiet():
        from sippy_unipi import system_identification

        y = y - y.mean(axis=0)
        choices = {"SS_fixed_order": order, "SS_f": horizon, "SS_D_required": True}
        fit = system_identification(y[:, rank:].T, y[:, :rank].T, "N4SID", **choices)
    return System(fit.A, fit.B, fit.C, fit.D)


def ardl(y, rank, lags):
    """H from statsmodels' distributed-lag regression with a constant, one row at a time."""
    from statsmodels.tsa.ardl import ARDL

    rows = []
    for column in y[:, rank:].T:
        with quiet():
            terms = ARDL(column, lags, y[:, :rank], lags, trend="c").fit().params[1:]
        below = np.concatenate([[1.0], -terms[:lags]])
        rows.append(beside([from_polynomials(above, below) for above in terms[lags:].reshape(rank, -1)]))
    return stack(rows)


def held_out_fit(relation, y):
    """The fit of y2 on the second half, rebuilt from y1 with the first half's means, in percent."""
    half, rank = len(y) // 2, relation.shape[1]
    centred = y - y[:half].mean(axis=0)
    missed = (centred[:, rank:] - run_two_sided(relation, centred[:, :rank]))[half:]
    return 100 * (1 - np.linalg.norm(missed, axis=0) / (np.sqrt(len(missed)) * y[half:, rank:].std(axis=0)))


def percent(fits):
    low, high = f"{min(fits):.1f}", f"{max(fits):.1f}"
    return f"{low} %" if low == high else f"{low} to {high} %"
