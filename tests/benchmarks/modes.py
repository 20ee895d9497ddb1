"""The modes of a noisy chain of five masses beside pyOMA2's, and those of two public recordings."""

import contextlib
import io
import logging

import numpy as np
from scipy.signal import lfilter

from lowrank_gui import identify, load
from tests.benchmarks.harness import Row
from tests.benchmarks.peers import FLEXIBLE, RECORDINGS, quiet, recorded
from tests.support.chain import chain_modes, chain_record

RECORDS, DT, DAMPING = 100, 0.05, 0.02
HARD_RECORDS = 12
BLOCK_ROWS = (10, 20, 40)
FRAME = np.array([0.181, 0.529, 0.834, 1.071, 1.222])


def covariance_ssi(y, rows):
    """pyOMA2's frequencies and damping ratios at the true order: the pole nearest to each true mode."""
    with quiet(), contextlib.redirect_stderr(io.StringIO()):
        from pyoma2.functions import ssi

        logging.getLogger("pyoma2").setLevel(logging.ERROR)
        centred = (y - y.mean(axis=0)).T
        dynamics = ssi.SSI_fast(ssi.build_hank(centred, centred, rows, "cov")[0], rows, 10)[1][-1]
    s = np.log(np.linalg.eigvals(dynamics).astype(complex)) / DT
    s = s[np.abs(np.abs(s) / (2 * np.pi) - chain_modes()[0][:, None]).argmin(axis=1)]
    return np.abs(s) / (2 * np.pi), -s.real / np.abs(s)


def chain_rows():
    truth = np.array([chain_modes()[0], np.full(5, DAMPING)])
    ours, errors, peers = [], [], []
    for seed in range(RECORDS):
        y = chain_record(seed)[0]
        if len(modes := identify(y, dt=DT).modes()) == 5:
            ours.append([modes.frequency, modes.damping])
            errors.append([modes.frequency_error, modes.damping_error])
            peers.append([covariance_ssi(y, rows) for rows in BLOCK_ROWS])
    yield Row("Records with exactly five modes", f"{len(ours)} of {RECORDS}", "all", len(ours) == RECORDS)
    own = np.sqrt(np.mean((ours / truth - 1) ** 2, axis=(0, 2)))
    best = np.sqrt(np.mean((peers / truth - 1) ** 2, axis=(0, 3))).min(axis=0)
    covered = 100 * np.mean(np.abs(ours - truth) < 1.96 * np.array(errors), axis=(0, 2))
    for k, name in enumerate(("frequency", "damping")):
        measured = f"{own[k]:.3g}; pyOMA2 {best[k]:.3g}"
        yield Row(f"Relative rms error of {name}", measured, "no larger", bool(own[k] <= best[k]))
        inside = bool(90 <= covered[k] <= 98)
        yield Row(f"95 % intervals of {name} that cover", f"{covered[k]:.1f} %", "90 to 98 %", inside)


def hard_rows():
    """Records on which a fit has poles to spare."""

    def coloured(seed):
        y = chain_record(seed, 4000, 40.0)[0]
        noise = lfilter([1.0], [1.0, -0.7], np.random.default_rng(seed).standard_normal(y.shape), axis=0)
        return y + 0.1 * y.std(axis=0) * noise

    cases = {
        "at 10 dB": lambda seed: identify(chain_record(seed, 4000, 10.0)[0]),
        "with ten states to spare": lambda seed: identify(chain_record(seed, 4000)[0], order=20),
        "under coloured noise": lambda seed: identify(coloured(seed)),
    }
    for name, fit in cases.items():
        right = sum(len(fit(seed).modes()) == 5 for seed in range(HARD_RECORDS))
        yield Row(f"Exactly five, from 4000 samples {name}", f"{right} of {HARD_RECORDS}")


def recording_rows():
    if (RECORDINGS / "koma_data_shearframe.npy").exists():
        found = identify(load(RECORDINGS / "koma_data_shearframe.npy").values, dt=1 / 12).modes().frequency
        met = len(found) == 5 and bool(np.all(np.abs(found / FRAME - 1) < 0.04))
        yield Row("Shear frame, Hz", ", ".join(f"{f:.3f}" for f in found), "five, within 4 %", met)
    if (y := recorded(*FLEXIBLE)) is not None:
        alone = identify(y, dt=1 / 1024).modes().frequency
        driven = identify(y[:, 2:], y[:, :2], dt=1 / 1024).modes().frequency
        shared = np.sum(np.abs(alone[:, None] / driven - 1).min(axis=1) < 0.005)
        text = (
            f"{len(alone)} from {alone[0]:.0f} to {alone[-1]:.0f} Hz; {len(driven)} with the forces as inputs"
        )
        yield Row("Flexible structure, modes", f"{text}; {shared} agree within 0.5 %")


def rows():
    return [*chain_rows(), *hard_rows(), *recording_rows()]
