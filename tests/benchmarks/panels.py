"""Wide panels: the rank on simulated families, and speed and accuracy beside statsmodels' DynamicFactorMQ."""

import time
import tracemalloc
from itertools import pairwise, product

import numpy as np

from lowrank_gui import identify, reconstruct
from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.progress import checking_cancellation
from tests.benchmarks.harness import Row
from tests.benchmarks.peers import quiet
from tests.support.panels import NOISES, common_error, panel

SIZES = ((20, 500), (40, 300), (64, 1000), (100, 500), (128, 100), (256, 200), (256, 1000))


def rows():
    for part in (rank_rows, peer_rows, growth_rows, cancel_rows):
        yield from part()


def processor_seconds(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def rank_rows():
    """One to five sources, with 10, 30 or 50 % of the variance in each kind of noise."""
    rng = np.random.default_rng(7)
    families = {
        "sources that reach every channel": (("autoregressive", "lagged", "own filters"), "95 %"),
        "random state-space systems, whose last source is often below the noise": (("state space",), ""),
    }
    for title, (kinds, target) in families.items():
        right, wrong = [], []
        for kind, noise, size, share in product(kinds, NOISES.values(), SIZES, (0.1, 0.3, 0.5)):
            sources = int(rng.integers(1, 4 if size[0] == 20 else 6))
            found = rank_evidence(panel(*size, sources, share, rng.integers(1 << 30), kind, **noise).y)
            right.append(found.rank == sources)
            wrong.append(found.clear and found.rank != sources)
        measured = f"{100 * np.mean(right):.1f} %; wrong and called clear, {100 * np.mean(wrong):.1f} %"
        met = bool(np.mean(right) >= 0.95) if target else None
        yield Row(f"Right rank in {len(right)} panels of 20 to 256 channels: {title}", measured, target, met)


def peer_rows():
    """The peer is given the true structure: the number of static factors, and one lag."""
    from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

    for kind, factors in (("autoregressive", 3), ("lagged", 6)):
        y, common = panel(100, 500, 3, 0.3, 0, kind)
        ours = processor_seconds(lambda y=y: identify(y))
        error = common_error(reconstruct(identify(y), y).values, common)
        with quiet():
            start = time.process_time()
            fit = DynamicFactorMQ(y, factors=factors, factor_orders=1, idiosyncratic_ar1=False).fit(
                disp=False
            )
            theirs = time.process_time() - start
        peer = common_error((fit.model["design"] @ fit.smoothed_state).T * y.std(axis=0, ddof=1), common)
        work = f"100 × 500, 30 % noise, 3 sources in {factors} factors"
        measured = f"{theirs / ours:.0f} times faster: {ours:.2f} s against {theirs:.1f} s"
        yield Row(f"{work}: `identify` against DynamicFactorMQ", measured, "15", theirs >= 15 * ours)
        measured = f"{error:.3f} against {peer:.3f}"
        yield Row(f"{work}: error of the common part", measured, "0.16", error <= min(0.16, peer))


def cost(channels, samples):
    y = panel(channels, samples, 3, 0.3, 0).y
    taken = processor_seconds(lambda: identify(y), 2)
    tracemalloc.start()
    identify(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([taken, peak])


def growth_rows():
    y = panel(256, 5000, 3, 0.01, 0).y
    ours = processor_seconds(lambda: identify(y))
    svd = processor_seconds(lambda: np.linalg.svd(y, full_matrices=False))
    yield Row(
        "256 × 5,000, in thin SVDs of the data", f"{ours / svd:.1f} ({ours:.2f} s)", "15", ours <= 15 * svd
    )
    base = cost(200, 2000)
    for title, size in (("channels", (2000, 2000)), ("samples", (200, 20_000))):
        growth = cost(*size) / base
        measured = "{:.1f} times the time, {:.1f} times the memory".format(*growth)
        yield Row(f"Ten times the {title} of 200 × 2,000", measured, "12", bool(growth.max() <= 12))


def longest_silence(work):
    """The longest time between two points at which ``work(progress)`` can be cancelled."""
    stamps = [time.process_time()]

    def stamp(*_):
        stamps.append(time.process_time())

    with checking_cancellation(stamp):
        work(stamp)
    stamp()
    return max(later - earlier for earlier, later in pairwise(stamps))


def cancel_rows():
    records = {
        "a panel": panel(300, 5000, 3, 0.3, 0).y,
        "unrelated coloured channels": panel(300, 5000, 1, 1 - 1e-9, 0, colour=0.7).y,
    }
    for title, y in records.items():
        wait = longest_silence(lambda progress, y=y: identify(y, progress=progress).summary())
        yield Row(
            f"Longest wait for Cancel, 300 × 5,000: {title}", f"{1e3 * wait:.0f} ms", "200 ms", wait <= 0.2
        )
