"""Band-limited signals, tones and dead times, against the systems that made them."""

import numpy as np
from scipy.signal import lfilter

from lowrank_gui import identify, load, validate
from lowrank_gui.core.estimators.time_base.dead_times import channel_dead_times
from tests.benchmarks.harness import Row
from tests.benchmarks.peers import RECORDINGS
from tests.support.systems import OMEGA, Z, add_noise, error, random_system, ratio, system_data
from tests.support.vibrations import KINDS, chain

DRAWS = 4
DELAY = 300


def rows():
    yield from vibrations()
    yield from dead_times()
    yield from invented()
    yield from motor()


def vibrations():
    for snr in (20, 30, 40):
        cases = [(seed, 1 + seed % 2, kind) for seed in range(100, 100 + DRAWS) for kind in KINDS]
        right, misses = 0, []
        for seed, forces, kind in cases:
            truth = chain(seed, forces, snr, kind=kind)
            model = identify(truth.y)
            poles = np.abs(np.log(np.linalg.eigvals(model.spectral_factor.A).astype(complex)))
            right += model.rank == forces
            misses += [np.abs(poles / omega - 1).min() for omega in truth.omega]
        measured = (
            f"{right} of {len(cases)}; median error of a mode's frequency {100 * np.median(misses):.2f} %"
        )
        yield Row(
            f"Right rank, vibrations in 3 % of the band, {snr} dB", measured, "all", right == len(cases)
        )


def pipe(seed, snr, pole):
    rng = np.random.default_rng(seed)
    x = lfilter([1], [1, -0.7], rng.standard_normal(5000))
    return add_noise(
        np.column_stack([x[1000:], lfilter([1 - pole], [1, -pole], x)[1000 - DELAY : -DELAY]]), snr, rng
    )


def dead_times():
    for snr, pole in ((20, 0.5), (10, 0.5), (20, 0.98)):
        truth, found, errors = ratio([1 - pole], [1, -pole]) * Z**-DELAY, [], []
        for seed in range(2 * DRAWS):
            y = pipe(seed, snr, pole)
            free, driven = identify(y, y1=(0,)), identify(y[:, 1], y[:, 0])
            found += [free.delays[1], driven.input_delays[0]]
            errors.append(error(free.block("H").response(OMEGA)[:, 0, 0], truth))
        measured = f"{min(found)} to {max(found)}; median error of H {np.median(errors):.3f}"
        near = np.abs(np.subtract(found, DELAY)).max() <= 3
        yield Row(f"A dead time of 300 before a pole at {pole}, {snr} dB", measured, "within 1 %", bool(near))


def invented():
    def held(y):
        return bool(channel_dead_times((y - y.mean(axis=0)) / y.std(axis=0)).held.outputs.any())

    systems = [(seed, random_system(seed, 3, 1 + seed % 2, 2 + seed % 5, 0.97)) for seed in range(100, 140)]
    plain = [system_data(system, 2000, seed, snr) for seed, system in systems for snr in (None, 10, 30)]
    chains = [
        chain(seed, 1 + seed % 2, 30, 8000, kind=kind, masses=masses).y
        for seed in range(100, 106)
        for kind in KINDS
        for masses in (5, 10)
    ]
    for name, records in (("random systems", plain), ("chains of 5 and 10 masses", chains)):
        count = sum(map(held, records))
        yield Row(f"Dead times invented for {name}", f"{count} of {len(records)}", "none", not count)


def motor():
    if (path := RECORDINGS / "SC_HLT_001.csv").exists():
        y = load(path).values
        model = identify(y[:500], y1=(0, 1))
        fit, rank = validate(model, y[500:]).fit["rebuilt"][2], model.rank_evidence.rank
        measured = f"rank {rank}; two give the third to {fit:.1f} %"
        yield Row("A motor's phase currents, held out", measured, "98.5 %", bool(fit >= 98.45))
