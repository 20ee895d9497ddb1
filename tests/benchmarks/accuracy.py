"""Accuracy on known systems and on public recordings, beside statsmodels and SIPPY.

We choose every order from the data. The peers are given the true orders of the examples, and on the
recordings the setting that does best on the held-out half.
"""

from collections import Counter

import numpy as np

from lowrank_gui import EXAMPLES, identify
from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.results.bands import response_band
from tests.benchmarks.peers import FLEXIBLE, ardl, held_out_fit, n4sid, ours, percent, quiet, recorded
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    OMEGA,
    column_data,
    column_response,
    error,
    gram,
    random_system,
    relation,
    response,
    system_data,
)

RUNS = 50
METHODS = ("joint", "two-step")


def tables():
    header = ["Joint", "Two-step", "statsmodels", "SIPPY"]
    yield ["Median relative error", *header], [*examples(), *with_input(), *random_systems()]
    yield ["Held-out fit of y2 rebuilt from y1", *header], list(recordings())
    yield ["Share of runs", "Measured", "Target"], list(honesty())


def median(errors):
    return f"{np.median(list(errors)):.2g}"


def arma(y, orders):
    from statsmodels.tsa.arima.model import ARIMA

    with quiet():
        fit = ARIMA(y, order=(orders[0], 0, orders[1])).fit()
    return from_polynomials(fit.polynomial_ma * np.sqrt(fit.params[-1]), fit.polynomial_ar)


def examples():
    cases = [("Example 1", EXAMPLE_1, 500, None), ("Example 2", EXAMPLE_2, 500, None)]
    cases += [(f"Example 2 at {snr} dB, N = 2000", EXAMPLE_2, 2000, snr) for snr in (20, 10)]
    for name, rows, samples, snr in cases:
        records, truth = (
            [column_data(rows, samples, seed, snr) for seed in range(RUNS)],
            column_response(rows),
        )
        models = [[identify(y, y1=(0,), method=method) for y in records] for method in METHODS]
        relations = [[model.block("H") for model in group] for group in models]
        relations += [[ardl(y, 1, 1) for y in records], [n4sid(y, 1, 1, 10) for y in records]]
        true_relation = relation(truth, [0], [1])
        yield [
            f"{name}: H",
            *(median(error(response(h), true_relation) for h in group) for group in relations),
        ]
        if snr is None:
            blocks = [[model.block("W1") for model in group] for group in models]
            blocks.append([arma(y[:, 0], (3, 0) if rows is EXAMPLE_1 else (1, 1)) for y in records])
            yield [
                f"{name}: W1",
                *(median(error(response(w), truth[:, :1]) for w in group) for group in blocks),
                "",
            ]


def with_input():
    design = EXAMPLES["example3"].design
    records, truth = [design.simulate(seed) for seed in range(RUNS)], design.model()
    models = [[identify(data.y, data.u, y1=(0,), method=method) for data in records] for method in METHODS]
    peers = [[ardl(np.hstack([data.u, data.y]), 1, 3) for data in records]]
    peers.append([n4sid(np.hstack([data.u, data.y]), 1, 7, 10) for data in records])
    for name, others in (("H", []), ("F_u", peers)):
        groups = [[model.block(name) for model in group] for group in models] + others
        cells = [
            median(error(response(each), response(truth.block(name))) for each in group) for group in groups
        ]
        yield [f"Example 3: {name}", *cells, *[""] * (4 - len(cells))]


def random_systems():
    cells = {"H": [], "W W*": []}
    for method in METHODS:
        errors = []
        for seed in range(RUNS):
            m = 1 + seed % 3
            system = random_system(seed, m + 1 + seed // 3 % 5, m, 8 - seed % 8)
            model, truth = identify(system_data(system, 2000, seed), method=method), response(system)
            estimate, true_relation = response(model.block("H")), relation(truth, model.y1, model.y2)
            errors.append(
                (error(estimate, true_relation), error(gram(response(model.spectral_factor)), gram(truth)))
            )
        for name, column in zip(cells, zip(*errors, strict=True), strict=True):
            cells[name].append(median(column))
    for name, medians in cells.items():
        yield [f"Random systems to m = 3, p = 5, order 8: {name}", *medians, "", ""]


def recordings():
    cases = [
        ("Hair dryer", recorded("dryer.dat", [0, 1]), 1, (3, 4, 6, 10), 20),
        ("Flexible structure, four channels", recorded(*FLEXIBLE), 2, (40, 60), 40),
        ("ECG limb leads", recorded("HR06000.mat", list(range(6))), 2, (1, 2, 4), 10),
        ("Gas furnace, rank set to 1", recorded("gas-furnace.csv", [0, 1]), 1, (2, 3, 4, 6), 10),
    ]
    for name, y, rank, orders, horizon in cases:
        if y is None:
            continue
        first = y[: len(y) // 2]
        groups = [[ours(first, rank, method=method)] for method in METHODS]
        groups += [[ardl(first, rank, n) for n in orders], [n4sid(first, rank, n, horizon) for n in orders]]
        yield [name, *(percent(max((held_out_fit(h, y) for h in group), key=np.mean)) for group in groups)]


def honesty():
    shapes = [(channels, m) for channels in (4, 5) for m in (1, 2, 3)] * 20
    right = [
        rank_evidence(system_data(random_system(seed, channels, m, 2 + seed % 7), 2000, seed, 30)).rank == m
        for seed, (channels, m) in enumerate(shapes)
    ]
    yield [
        "Right rank, 120 random systems of 4 and 5 channels at 30 dB",
        f"{np.mean(right):.0%}",
        "at least 85%",
    ]
    for name, rows in (("Example 1", EXAMPLE_1), ("Example 2", EXAMPLE_2)):
        for samples, snr in ((500, None), (2000, 20)):
            where = f"{name}, N = {samples}, {f'{snr} dB' if snr else 'exact'}"
            yield [
                f"95% bands on W cover the truth: {where}",
                f"{coverage(rows, samples, snr):.1%}",
                "90 to 98%",
            ]
    for radius, target in (
        (0.99, "at most 8% wrong"),
        (1.01, "at most 8% wrong"),
        (2.0, "at least 90% right"),
    ):
        rows, true = (
            [([1, -radius], [1, -0.2]), ([1, 0.5], [1, -0.2])],
            "non-minimum" if radius > 1 else "minimum",
        )
        said = Counter(identify(column_data(rows, 300, seed, 15), y1=(0,)).phase["W1"] for seed in range(200))
        wrong = 200 - said[true] - said["undecided"]
        measured = f"{said[true] / 200:.1%} right, {wrong / 200:.1%} wrong"
        yield [f"Verdict on a zero at {radius:g}, N = 300, 15 dB", measured, target]


def coverage(rows, samples, snr):
    truth, covered = column_response(rows), []
    for seed in range(200):
        model = identify(column_data(rows, samples, seed, snr), y1=(0,))
        estimate, band = model.spectral_factor.response(OMEGA), response_band(model, "W", OMEGA)
        covered.append(np.abs(np.abs(estimate) - np.abs(truth)) <= band.magnitude)
        covered.append(np.abs(np.angle(estimate / truth)) <= band.phase)
    return np.mean(covered)
