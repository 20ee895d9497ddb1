"""The speed of the estimators beside statsmodels and SIPPY, and how they scale."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from lowrank_gui import identify, simulate
from lowrank_gui.core.data.series import standardise
from lowrank_gui.core.estimators.subspace.estimator import subspace_estimate
from lowrank_gui.core.estimators.two_step.arma import ArmaFit
from lowrank_gui.core.estimators.variates import Subspace
from lowrank_gui.core.lti.filtering import run
from lowrank_gui.core.lti.inverse import inverse, quotient
from lowrank_gui.core.lti.polynomials import from_fraction
from lowrank_gui.core.settings import Settings
from tests.benchmarks.harness import Row, seconds
from tests.benchmarks.peers import FLEXIBLE, held_out_fit, n4sid, ours, percent, quiet, recorded
from tests.support.ranks import drifting_log
from tests.support.systems import EXAMPLE_2, column_data, random_system


def rows():
    # With more threads the BLAS pools of numpy and scipy fight, which slows the peers most.
    with threadpool_limits(1, "blas"):
        yield two_step()
        yield varma()
        yield from flexible_structure()
        yield from in_factorisations()
    for snr in (None, 30):
        yield from scaling(snr)


def two_step():
    from statsmodels.tsa.stattools import arma_order_select_ic

    y = column_data(EXAMPLE_2, 500, 0)
    mine = seconds(lambda: identify(y, method="two-step"), 21)
    with quiet():
        theirs = seconds(lambda: arma_order_select_ic(y[:, 0], 4, 4), 3)
    measured = (
        f"{1e3 * mine:.0f} ms, {theirs / mine:.0f} times faster than `arma_order_select_ic` (5 × 5) on y1"
    )
    return Row(
        "Two-step identification of Example 2, tables included", measured, "50 times", theirs >= 50 * mine
    )


def varma():
    """Both fit a VARMA(1, 1), and are judged by the one-step error on 2000 further samples."""
    from statsmodels.tsa.statespace.varmax import VARMAX

    truth = from_fraction([np.eye(2), [[-0.6, 0.3], [0.1, 0.4]]], [np.eye(2), [[0.5, 0.2], [-0.4, -0.3]]])
    fitted, held = np.split(simulate(truth, 4000, seed=0).y, 2)
    results = []
    mine = seconds(lambda: results.append(ArmaFit(fitted, 1).fit(1, 1).system()), 21)
    with quiet():
        theirs = seconds(lambda: results.append(VARMAX(fitted, order=(1, 1), trend="n").fit(disp=False)), 3)
        their_error = results[-1].apply(held).resid[20:].std()
    ratio = (run(inverse(results[0]), held) @ results[0].D.T)[20:].std() / their_error
    measured = (
        f"{1e3 * mine:.1f} ms, {theirs / mine:.0f} times faster than VARMAX, with {ratio:.4f} times its error"
    )
    return Row(
        "G1 for m = 2, N = 2000",
        measured,
        "50 times, predicting as well",
        theirs >= 50 * mine and ratio < 1.002,
    )


def flexible_structure():
    y = recorded(*FLEXIBLE)
    if y is None:
        return
    first, found = y[: len(y) // 2], []
    theirs = seconds(lambda: found.append(n4sid(first, 2, 60, 40)), 3)
    their_fit = held_out_fit(found[-1], y)

    def estimator_alone():
        series = standardise(first, "abcdef")
        subspace = Subspace.of(series, 40, 40)
        estimate = subspace_estimate(subspace, subspace.table(6), 2, 6, Settings(order=60))
        return quotient(estimate.spectral_factor, (0, 1), (2, 3, 4, 5)).scaled(
            series.scales[2:], 1 / series.scales[:2]
        )

    cases = {
        "Joint estimator at order 60 and N4SID's horizon, flexible structure": estimator_alone,
        "`identify(order=60, refine=False)`: with rank, partitions and uncertainty": lambda: ours(
            first, 2, order=60, refine=False
        ),
        "`identify(order=60)`: refined by likelihood too": lambda: ours(first, 2, order=60),
    }
    for name, work in cases.items():
        mine = seconds(lambda work=work: found.append(work()), 3)
        fit = held_out_fit(found[-1], y)
        measured = f"{mine:.2f} s and {percent(fit)}; N4SID {theirs:.2f} s and {percent(their_fit)}"
        yield Row(
            name, measured, "faster, with a better fit", mine < theirs and fit.mean() > their_fit.mean()
        )


def factorisation(y):
    """The seconds of one QR factorisation of the matrix of 64 lags."""
    lags = np.ascontiguousarray(sliding_window_view(y, 65, axis=0).reshape(len(y) - 64, -1))
    return seconds(lambda: np.linalg.qr(lags, mode="r"), 3)


def in_factorisations():
    if (y := recorded(*FLEXIBLE)) is not None:
        mine, unit = seconds(lambda: identify(y), 3), factorisation(y)
        fit = held_out_fit(ours(y[: len(y) // 2], 2), y)
        measured = f"{mine:.2f} s, {mine / unit:.1f} factorisations, and {percent(fit)}"
        work = "Automatic `identify` of the flexible structure"
        yield Row(work, measured, "20, and 94 %", mine <= 20 * unit and fit.min() >= 94)
    for channels in (16, 15):  # on either side of the change to the estimator for panels
        log = drifting_log(channels)
        mine, unit = seconds(lambda log=log: identify(log), 1), factorisation(log)
        measured = f"{mine:.2f} s, {mine / unit:.1f} factorisations"
        yield Row(f"A drifting log, 17 000 × {channels}", measured, "2.8", mine <= 2.8 * unit)


_SCALING = """
import json, sys, time, numpy as np
from lowrank_gui import identify
y = np.load(sys.argv[1])
identify(y[:2000])
times = []
for part in (y[: len(y) // 10], y):
    start = time.perf_counter()
    identify(part)
    times.append(time.perf_counter() - start)
status = open("/proc/self/status") if sys.platform == "linux" else []
peak = next((int(line.split()[1]) for line in status if "VmHWM" in line), 0)
print(json.dumps([*times, peak / 1024]))
"""


def scaling(snr):
    """A process of its own, so that its peak memory, libraries and data included, is the fit's alone."""
    y = simulate(random_system(0, 8, 2, 6), 1_000_000, seed=0, snr_db=snr).y
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "y.npy", y)
        output = subprocess.run(
            [sys.executable, "-c", _SCALING, path], capture_output=True, check=True
        ).stdout
    short, long, peak = json.loads(output)
    kind, allowed = "exact" if snr is None else f"{snr} dB", 5 * y.nbytes / 2**20 + 400
    measured = f"{short:.2f} s to {long:.2f} s, {long / short:.1f} times"
    yield Row(f"100 000 to 1 million samples × 8, {kind}", measured, "at most 12 times", long <= 12 * short)
    if peak:
        yield Row(
            f"Peak memory at 1 million × 8, {kind}", f"{peak:.0f} MB", f"{allowed:.0f} MB", peak <= allowed
        )
