"""Records with gaps and in several runs, beside the same records whole and beside filling or joining."""

import time

import numpy as np

from lowrank_gui import identify, prepare
from lowrank_gui.core.results.bands import response_band
from tests.benchmarks.harness import Row
from tests.support.gaps import driven, quarterly, with_holes
from tests.support.systems import (
    EXAMPLE_1,
    EXAMPLE_2,
    OMEGA,
    column_data,
    column_response,
    error,
    random_system,
    relation,
    response,
    system_data,
)

DRAWS = 12
SHAPES = [(2, 1, 2), (3, 1, 3), (3, 2, 3), (4, 2, 4), (5, 2, 3), (4, 1, 2)]
"""Channels, rank and order."""


def rows():
    yield from examples()
    yield from ranks()


def h_error(model, truth=EXAMPLE_2):
    if model.rank != 1:
        return np.inf
    return error(response(model.with_partition((0,)).block("H")), relation(column_response(truth), [0], [1]))


def covered(model):
    """The share of frequencies at which the 95 % band of |H| holds the truth."""
    model, size = model.with_partition((0,)), np.abs(relation(column_response(EXAMPLE_2), [0], [1]))
    return np.mean(
        np.abs(np.abs(response(model.block("H"))) - size) <= response_band(model, "H", OMEGA).magnitude
    )


def examples():
    def noisy(seed, samples=2000):
        return column_data(EXAMPLE_2, samples, seed, 20)

    def runs(seed):
        return [noisy(20 * seed + k, 100) for k in range(20)]

    def filled(y):
        return prepare(y, [{"step": "fill_gaps"}])

    cases = [
        ("whole", noisy, None, None),
        ("30 % missing", lambda seed: with_holes(noisy(seed), 0.3, seed), filled, 0.02),
        ("20 runs of 100, with offsets", runs, np.concatenate, 0.02),
        ("y2 at every third sample", lambda seed: quarterly(noisy(seed)), filled, None),
    ]
    for name, record, mend, target in cases:
        start = time.process_time()
        models = [identify(record(seed)) for seed in range(DRAWS)]
        took, errors = (time.process_time() - start) / DRAWS, [h_error(model) for model in models]
        text = f"{np.median(errors):.2g}, at worst {max(errors):.2g}, in {took:.2f} s"
        text += f"; bands cover {np.mean([covered(model) for model in models if model.rank == 1]):.0%}"
        if mend:
            others = [h_error(identify(mend(record(seed)), rank=1)) for seed in range(DRAWS)]
            text += f"; {'filled' if mend is filled else 'joined'} {np.median(others):.2g}"
        met = target and np.median(errors) < target
        yield Row(f"H of Example 2 at 20 dB, {name}", text, f"{target or ''}", met)
    worst = max(h_error(identify(with_holes(column_data(EXAMPLE_2, 2000, k), 0.02, k))) for k in range(DRAWS))
    yield Row("H of Example 2, exact, 2 % missing", f"at worst {worst:.0e}", "1e-7", worst < 1e-7)
    records = [
        [with_holes(part, 0.02, 2 * k + j) for j, part in enumerate(driven(2000, k))] for k in range(4)
    ]
    worst = max(h_error(identify(*record), EXAMPLE_1) for record in records)
    yield Row(
        "Example 1 with an input, 2 % of y and u missing", f"at worst {worst:.0e}", "1e-7", worst < 1e-7
    )


def ranks():
    patterns = {
        "whole": lambda y, seed: y,
        "5 % missing": lambda y, seed: with_holes(y, 0.05, seed),
        "30 % missing": lambda y, seed: with_holes(y, 0.3, seed),
        "one channel at every third sample": lambda y, seed: quarterly(y),
        "in 10 runs": lambda y, seed: np.split(y, 10),
    }
    for name, pattern in patterns.items():
        right = mistaken = 0
        for seed in range(DRAWS):
            channels, rank, order = SHAPES[seed % len(SHAPES)]
            y = system_data(random_system(100 + seed, channels, rank, order), 1000, seed, 20)
            right += identify(pattern(y, seed)).rank == rank
            y = system_data(random_system(200 + seed, *[2 + seed % 2] * 3), 1000, seed)
            evidence = identify(pattern(y, seed)).rank_evidence
            mistaken += evidence.clear and evidence.rank < y.shape[1]
        text = f"{right} of {DRAWS} right; {mistaken} of {DRAWS} of full rank called clearly lower"
        yield Row(f"Rank of random systems, N = 1000, {name}", text)
