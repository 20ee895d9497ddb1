"""How often the rule finds the rank, on the simulated families that its tolerances were chosen on."""

import numpy as np

from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.simulation.designs.random_systems import random_system as bench_system
from tests.benchmarks.harness import Row
from tests.support.ranks import SHAPES, full_rank, low_rank, with_rough_noise
from tests.support.systems import system_data

SEEDS = range(1000, 1110)
FULL_SEEDS = range(1000, 1300)


def from_the_bench(seed, snr):
    channels, rank = SHAPES[seed % len(SHAPES)]
    return system_data(bench_system(rank, channels - rank, 2 + seed % 7, seed), 2000, seed, snr), rank


def rough(seed, snr, mixing):
    y, rank = low_rank(seed, None)
    return with_rough_noise(y, snr, seed, mixing), rank


def scored(records):
    """The shares with the right rank, with the right number of shared sources, and clearly wrong."""
    found = [(rank_evidence(y), rank) for y, rank in records]
    return np.mean([(e.rank == m, e.shared == m, e.clear and e.rank != m) for e, m in found], axis=0)


def rows():
    for name, family in (
        ("the design bench's random systems", from_the_bench),
        ("Gaussian matrices", low_rank),
    ):
        for snr in (10, 5):
            right, _, wrong = scored(family(seed, snr) for seed in SEEDS)
            measured = f"{right:.0%}; {wrong:.0%} wrong and clear"
            yield Row(f"Right rank at {snr} dB, {name}", measured, "90%", right >= 0.9)
    for name, snr, mixing in (("coloured", 10, 0.0), ("coloured and correlated", 25, 0.3)):
        right, shared, wrong = scored(rough(seed, snr, mixing) for seed in SEEDS)
        measured = f"{right:.0%}; `shared` {shared:.0%}; {wrong:.0%} wrong and clear"
        yield Row(f"Right rank with {name} noise at {snr} dB, Gaussian matrices", measured)
    right, _, wrong = scored(map(full_rank, FULL_SEEDS))
    measured = f"{wrong:.1%}; {1 - right - wrong:.0%} more with a doubt"
    yield Row("Full-rank systems called clearly low rank", measured, "at most 3%", wrong <= 0.03)
