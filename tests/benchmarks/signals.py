"""Rebuilding, forecasting and watching with fitted models, on records that they have not seen."""

import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

from lowrank_gui import forecast, identify, monitor, reconstruct
from lowrank_gui.core.analysis.signals.sensors import relative_errors, static_rebuild
from tests.benchmarks.harness import Row, seconds
from tests.benchmarks.peers import recorded
from tests.support.sensors import sensor_array

SYSTEMS = 40


def rows():
    with threadpool_limits(1, "blas"):
        yield from sensor_arrays()
        yield from long_record()
        yield from flexible_structure()


def without(y, channel):
    return np.where(np.arange(y.shape[1]) == channel, np.nan, y)


def sensor_arrays():
    """Six sensors on two sources at 30 dB. Every other system also has a measured input."""
    errors, bands, intervals, alarms, delays, named = [], [], [], [], [], []
    for seed in range(SYSTEMS):
        array, channel = sensor_array(seed, with_input=seed % 2), seed % 6
        y, _, _, u = array.record(2000)
        model = identify(y, u)
        y, clean, _, u = array.record(2000)
        found = reconstruct(model, without(y, channel), u)
        errors.append(relative_errors(found.values, clean)[channel])
        bands.append(np.mean(np.abs(found.values - clean) < 1.96 * found.errors))
        for end in range(200, 2000, 200):
            ahead = forecast(model, y[:end], 20, None if u is None else u[: end + 20])
            intervals.append(np.mean(np.abs(ahead.values - y[end : end + 20]) < 1.96 * ahead.errors))
        for _ in range(5):
            healthy, _, _, inputs = array.record(2000)
            alarms.append(bool(monitor(model, healthy, inputs).events))
        y[1000:, channel] += 0.3 * (y[1000:, channel] - y[:, channel].mean())
        event = next((one for one in monitor(model, y, u).events if one.start >= 1000), None)
        delays.append(event.start - 1000 if event else np.inf)
        named.append(bool(event) and event.channels == (channel,))
    measured = f"{100 * np.median(errors):.1f} %, and within 6 % in {np.mean(np.array(errors) < 0.06):.0%}"
    yield Row("A lost sensor's median error", measured, "6 %", np.median(errors) < 0.06)
    for name, shares in (
        ("Bands of rebuilt channels", bands),
        ("Forecast intervals, 1 to 20 steps", intervals),
    ):
        yield Row(f"{name} cover", f"{np.mean(shares):.1%}", "92 to 98%", 0.92 <= np.mean(shares) <= 0.98)
    measured = f"found within {max(delays)} samples, and named in {sum(named)} of {SYSTEMS}"
    yield Row("A 30 % gain fault", measured, "60 samples, named", max(delays) <= 60 and all(named))
    measured = f"{sum(alarms)} of {len(alarms)}"
    yield Row("Healthy records with any event", measured, "at most 5%", np.mean(alarms) <= 0.05)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def long_record():
    y = sensor_array(0, channels=8, order=6).record(1_000_000)[0]
    model = identify(y)
    works = (lambda: identify(y)), (lambda: reconstruct(model, y))
    fit, rebuild = (seconds(work, 3) for work in works)
    measured = f"{rebuild:.1f} s, {rebuild / fit:.1f} times the fit"
    yield Row("Rebuilding 1 million × 8", measured, "3 times", rebuild <= 3 * fit)
    fit, rebuild = (peak_bytes(work) + y.nbytes for work in works)
    measured = f"{rebuild / 2**20:.0f} MB, {rebuild / fit:.1f} times the fit"
    yield Row("Its peak of arrays, data and result included", measured, "3 times", rebuild <= 3 * fit)


def flexible_structure():
    """The 28 accelerometers alone, without the forces."""
    if (y := recorded("flexibleStructure.mat", list(range(2, 30)))) is None:
        return
    first, second = np.array_split(y, 2)
    model, ours, static = identify(first), [], []
    for k in range(y.shape[1]):
        ours.append(relative_errors(reconstruct(model, without(second, k)).values, second)[k])
        static.append(relative_errors(static_rebuild(first, second, [k]), second[:, [k]])[0])
    ours, static = 100 * np.array([ours, static])
    yield Row(
        "Flexible structure: each of 28 accelerometers from the others, held out",
        f"median {np.median(ours):.1f} %, worst {ours.max():.1f} %; "
        f"static regression {np.median(static):.1f} % and {static.max():.1f} %; "
        f"better on {np.sum(ours < static)}",
    )
