"""What the shipped lessons tell a class to look for is what their steps produce."""

from functools import cache

import numpy as np
import pytest

from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.identify import identify
from lowrank_gui.core.lti.polynomials import entry_polynomials
from lowrank_gui.core.progress import silent
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.files.lessons import read_lesson, shipped_lessons
from lowrank_gui.model.lesson_data import stage
from lowrank_gui.model.signals import estimation_signals

OMEGA = np.linspace(0.01, np.pi, 128)


@cache
def fitted(title):
    """The estimate and the truth at the first step with this title."""
    steps = (step for path in shipped_lessons() for step in read_lesson(path).steps)
    dataset, settings = stage(next(step.setup for step in steps if step.title == title))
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
