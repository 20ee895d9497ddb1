"""What the shipped lessons tell a class to look for is what their steps produce."""

import re
from functools import cache

import numpy as np
import pytest

from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.analysis.full_rank_fit import full_rank_fits
from lowrank_gui.core.identify import identify
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.numerics.cache import StageCache
from lowrank_gui.core.progress import silent
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.lessons import read_lesson, shipped_lessons
from lowrank_gui.model.fit import fit_stages
from lowrank_gui.model.lesson_data import stage
from lowrank_gui.model.signals import estimation_signals
from lowrank_gui.presenters.charts.chart import ChartRequest
from lowrank_gui.presenters.charts.table import make_chart

OMEGA = np.linspace(0.01, np.pi, 128)


def setup_of(title):
    steps = (step for path in shipped_lessons() for step in read_lesson(path).steps)
    return next(step.setup for step in steps if step.title == title)


def chart(title):
    """The picture of the first step with this title."""
    setup = setup_of(title)
    *_, fit = fit_stages(*stage(setup), StageCache(), silent)
    return make_chart(ChartRequest(setup.shown_picture, fit, setup.block, "Hz", False, setup.sensor), silent)


def percentages(text):
    return [int(number) for number in re.findall(r"(\d+) %", text)]


@cache
def fitted(title):
    """The estimate and the truth at the first step with this title."""
    dataset, settings = stage(setup_of(title))
    signals = estimation_signals(dataset, silent)
    return identify(signals.y, signals.u, **settings.keywords()), dataset.truth


def test_low_rank():
    model, _ = fitted("One channel determines the other")
    np.testing.assert_allclose(entry_polynomials(model.block("H"), 0, 0), [[1, 0.5], [1, 0.1]], atol=1e-8)
    assert fitted("Split the problem in two")[0].orders["H"] == (1, 1)
    partitions = fitted("More channels")[0].partitions
    assert [partition.admissible for partition in partitions] == [True] * 3
    assert [partition.y1 for partition in partitions if not partition.stable] == [(0, 1)]


def test_example_1():
    model, truth = fitted("Then y1 by itself")
    assert model.orders["G1"][0] == 2
    ratio = np.abs(model.block("W1").response(OMEGA) / truth.block("W1").response(OMEGA))
    assert np.abs(20 * np.log10(ratio)).max() < 2
    assert {diagnose(model).blocks[name].phase for name in ("W1", "W2", "H")} == {"minimum"}


def test_example_2():
    model, _ = fitted("What y1 alone tells")
    assert model.roots("G1").zeros == pytest.approx([-0.5])
    assert (model.roots("H").poles, model.roots("H").zeros) == (pytest.approx([-2]), pytest.approx([2]))
    matrix, _ = fitted("A zero in no entry")
    assert matrix.verdict("W1").outside == pytest.approx((2,))
    built = EXAMPLES["multivariable"].design.systems()[0]
    for row, column in np.ndindex(2, 2):
        assert np.abs(np.roots(entry_polynomials(built, row, column)[0])).max(initial=0) < 1


def test_feedback():
    assert fitted("The canonical loop")[0].block("K").order == 0
    roots = fitted("When K is not constant")[0].roots("K")
    assert roots.poles == pytest.approx([0.5])
    assert abs(roots.zeros[0]) > 1


@pytest.mark.slow
def test_example_3():
    staged, _ = fitted("Second stage: what remains")
    assert "approximate relation" in staged.summary()
    assert staged.block("H").order > 2
    joint, truth = fitted("Use the exact relation")
    assert "exact relation" in joint.summary()
    np.testing.assert_allclose(joint.roots("H").poles, truth.roots("H").poles, atol=1e-7)


def test_sensor_noise():
    eigenvalues = fitted("The gap closes")[0].rank_evidence.eigenvalues
    assert 140 < np.median(eigenvalues[:, 0] / eigenvalues[:, 1]) < 280
    assert fitted("Least squares is biased")[0].roots("H").poles == pytest.approx([-1.7], abs=0.05)
    misled, _ = fitted("Badly enough to mislead")
    assert np.abs(misled.roots("H").poles).max() < 1
    assert "undecided" in misled.summary()
    assert any("biases" in warning.text for warning in misled.warnings)
    assert fitted("Model the noise")[0].verdict("W1").outside == pytest.approx((-2,), abs=0.1)
    low, high = diagnose(fitted("Too near to call")[0]).zeros["W1"][0].radius_range
    assert low < 1 < high
    assert diagnose(fitted("More data decide")[0]).zeros["W1"][0].radius_range[0] > 1


def test_an_ordinary_fit_fails_at_low_rank():
    spectra = np.array([series.y for series in chart("An ordinary fit fails").series])
    assert len(spectra) == 5 and np.ptp(spectra, axis=0).max() > 3
    assert all(series.y[-1] < 1e-10 * series.y[0] for series in chart("Why it fails").series)


def test_the_same_fit_finds_least_squares_at_full_rank():
    y = EXAMPLES["example1"].design.replace(snr_db=10).simulate().y
    y = (y - y.mean(axis=0)) / y.std(axis=0)
    past = np.hstack([y[3 - k : -k] for k in (1, 2, 3)])
    weights = np.linalg.lstsq(past - past.mean(axis=0), y[3:], rcond=None)[0]
    for one in full_rank_fits(y):
        np.testing.assert_allclose(np.hstack(one.coefficients), weights.T, atol=1e-3)


def test_four_tanks():
    for title, valve, zero in (("The slow zero", 0.65, 0.92), ("What it costs", 0.35, 1.18)):
        shown = chart(title).notes[0].x
        rate = np.roots([23 * 30, 23 + 30, 1 - ((1 - valve) / valve) ** 2]).max()
        assert shown == pytest.approx(zero, abs=0.005) and np.log(shown) / 5 == pytest.approx(rate, abs=0.001)
    first, second = (series.y for series in chart("The wrong way first").series)
    assert first[2] > 0 > first[-1] and second[2] < 0 < second[-1]


def test_structure():
    model, truth = fitted("The modes")
    modes = model.modes()
    assert model.spectral_factor.order == 10 and np.argmax(modes.damping_error) == 0
    np.testing.assert_allclose(modes.frequency, truth.modes().frequency, rtol=0.02)
    assert np.all(np.abs(modes.damping - 0.02) < 2 * modes.damping_error)
    assert [np.count_nonzero(np.diff(np.sign(shape.real))) for shape in modes.shape] == [0, 1, 2, 3, 4]
    dynamic, static = percentages(chart("A sensor fails").caption)
    assert dynamic < 8 and static > 80


def test_factor_panel():
    shares = chart("Count the shocks").series[0].y
    assert shares[2] > 3 * shares[3] and shares[3] < 2 * shares[7]
    assert sorted(note.x for note in chart("How long a shock lasts").notes) == pytest.approx(
        [-0.3, 0.6, 0.9], abs=0.08
    )
    assert percentages(chart("A series goes missing").caption)[0] == pytest.approx(50, abs=6)
