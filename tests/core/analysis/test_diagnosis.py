"""The diagnosis of known systems, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from lowrank_gui.core.analysis.diagnosis import diagnose
from lowrank_gui.core.analysis.diagnosis.allpass import AllPass
from lowrank_gui.core.analysis.diagnosis.factorisation import factorise
from lowrank_gui.core.findings import SavedFinding
from lowrank_gui.core.identify import identify
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.examples import EXAMPLES
from lowrank_gui.core.simulation.designs.random_systems import random_system

PLAIN = ([1], [1, 0.3])


def column(*entries):
    return Design.from_coefficients([[entry] for entry in entries]).model()


def examine(model, block="W1"):
    diagnosis = diagnose(model)
    return diagnosis, factorise(model, block, diagnosis.zeros[block])


def said(diagnosis, subject):
    return next(sentence.text for sentence in diagnosis.sentences if sentence.subject == subject)


def marks(diagnosis):
    return {name: (status.stability, status.phase) for name, status in diagnosis.blocks.items()}


def test_example_1_needs_no_remedy():
    diagnosis, factorisation = examine(EXAMPLES["example1"].design.model())
    good = ("stable", "minimum")
    # F_plus has the zero of 0.2z² + 0.25z − 0.05 at −1.43.
    assert marks(diagnosis) == {
        "W1": good,
        "W2": good,
        "H": good,
        "K": good,
        "F_plus": ("stable", "non-minimum"),
    }
    assert diagnosis.remedy is None
    assert "G1 equals W1" in said(diagnosis, "alone")
    assert not factorisation.comparison.excess_phase.any()
    np.testing.assert_allclose(
        factorisation.comparison.block.step, factorisation.comparison.twin.step, atol=1e-10
    )


def test_example_2_has_its_zero_mirror_pole_and_factor():
    diagnosis, factorisation = examine(EXAMPLES["example2"].design.model())
    (zero,) = factorisation.zeros
    assert (zero.kind, zero.value, zero.mirror, zero.h_root) == (
        "outside",
        *map(pytest.approx, (-2, -0.5, -2)),
    )
    np.testing.assert_allclose(zero.factor.polynomials(), [[1, 2], [2, 1]])
    assert marks(diagnosis)["H"] == ("unstable", "non-minimum")
    assert marks(diagnosis)["K"] == ("stable", "non-minimum")
    assert "−0.500" in said(diagnosis, "alone")
    assert "4 times the variance" in said(diagnosis, "alone")
    assert said(diagnosis, "partition") == "No other choice of y1 gives a stable, causal H."
    # |Q'| = 3/|2z + 1|², and the impulse responses are 1, 2.2, 0.44, … and 2, 1.4, 0.28, …
    both = factorisation.comparison
    np.testing.assert_allclose(both.group_delay, 3 / np.abs(2 * np.exp(1j * both.omega) + 1) ** 2)
    np.testing.assert_allclose(both.block.impulse[:3, 0, 0], [1, 2.2, 0.44])
    np.testing.assert_allclose(both.twin.impulse[:3, 0, 0], [2, 1.4, 0.28])
    assert both.energy_lag[0] == pytest.approx(3 / 0.96 / (1 + 2.2**2 / 0.96))
    assert both.block.undershoot.item() == 0


def test_a_real_zero_beyond_one_gives_undershoot():
    _, factorisation = examine(EXAMPLES["example2"].design.model(), "W2")
    both = factorisation.comparison
    assert both.turned
    assert both.block.undershoot.item() == pytest.approx(1 / 1.25)
    assert both.twin.undershoot.item() == 0
    assert both.block.step[-1].item() == pytest.approx(both.twin.step[-1].item()) == -1.25


def test_a_delay_is_named_and_the_other_channel_offered():
    diagnosis, factorisation = examine(column(([0, 0, 1, 0.3], [1, -0.5]), PLAIN))
    assert [(zero.kind, zero.multiplicity) for zero in factorisation.zeros] == [("delay", 2)]
    assert (diagnosis.blocks["H"].causal, diagnosis.blocks["H"].stability) == (False, "stable")
    assert "delay of 2 samples" in said(diagnosis, "found")
    assert (diagnosis.remedy.y1, diagnosis.remedy.sure) == ((1,), True)
    np.testing.assert_allclose(factorisation.comparison.group_delay, 2)
    assert factorisation.comparison.energy_lag[0] == pytest.approx(2)


def test_a_delay_in_noisy_data_is_named_with_its_length():
    design = Design.from_coefficients([[([0, 0, 1], [1, -0.5])], [PLAIN]], samples=2000, snr_db=25)
    diagnosis = diagnose(identify(design.simulate().y, y1=(0,)))
    assert "delay of 2 samples" in said(diagnosis, "found")
    assert all(zero.like_delay or zero.kind == "delay" for zero in diagnosis.zeros["W1"])
    assert diagnosis.remedy.y1 == (1,)


@pytest.mark.parametrize("numerator", [[1, 1], [1, -1], [1, -1, 1]])
def test_a_zero_on_the_circle_is_marginal_and_has_no_factor(numerator):
    diagnosis, factorisation = examine(column((numerator, [1, -0.5]), PLAIN))
    (zero,) = factorisation.zeros
    assert (zero.kind, zero.factor, zero.mirror) == ("marginal", None, None)
    assert marks(diagnosis)["H"][0] == "marginal"
    assert "marginal zero" in said(diagnosis, "found")
    assert np.isfinite(factorisation.comparison.block.phase).all()


def test_a_pair_and_a_double_zero_are_each_listed_once():
    numerator = np.convolve([1, -1.2, 1.69], [1, -6, 9])
    diagnosis, factorisation = examine(column((numerator, [1, -0.5]), PLAIN))
    assert [(round(abs(zero.value), 3), zero.multiplicity) for zero in factorisation.zeros] == [
        (3, 2),
        (1.3, 1),
    ]
    assert factorisation.degree == 4
    assert "720°" in said(diagnosis, "alone")


@pytest.mark.parametrize("unit", [1, 1e6])
def test_the_direction_names_the_channel_that_carries_the_zero_in_any_units(unit):
    nothing = ([0], [1])
    rows = [[PLAIN, nothing], [nothing, ([unit, -3 * unit], [1, 0.1])], [nothing, ([1], [1, -0.4])]]
    diagnosis, factorisation = examine(Design.from_coefficients(rows).model())
    np.testing.assert_allclose(factorisation.zeros[0].shares, [0, 1], atol=1e-9)
    assert diagnosis.remedy.y1 == (0, 2)


def test_a_mixed_direction_is_the_left_null_vector_of_the_standardised_block():
    model = EXAMPLES["multivariable"].design.model()
    first = model.block("W1")
    spread = np.sqrt(np.sum(first.impulse(500) ** 2, axis=(0, 2)))
    row = np.array([first.at(2.0)[1, 0], -first.at(2.0)[0, 0]]).real * spread
    np.testing.assert_allclose(diagnose(model).zeros["W1"][0].shares, row**2 / np.sum(row**2), atol=1e-6)


def test_a_loop_that_cannot_be_computed_is_undecided_and_the_rest_stands(monkeypatch):
    def refuse(*_):
        raise np.linalg.LinAlgError("no finite solution")

    monkeypatch.setattr("lowrank_gui.core.results.derivation.canonical_pair", refuse)
    diagnosis = diagnose(column(([1, 3], [1]), PLAIN))
    assert marks(diagnosis)["K"] == ("undecided", "undecided")
    assert "no finite solution" in diagnosis.blocks["K"].reason
    assert marks(diagnosis)["W1"] == ("stable", "non-minimum")


def test_full_rank_is_said_and_has_one_block():
    diagnosis = diagnose(Model.of(random_system(2, 0, 3, 0)))
    assert marks(diagnosis) == {"W1": ("stable", "minimum")}
    assert "full rank" in str(diagnosis)


@pytest.mark.parametrize("zero", [None, 2 + 0j, -1.01 + 0j, 0.3 + 1.1j])
def test_an_all_pass_factor_agrees_with_its_polynomials(zero):
    factor, omega = AllPass(zero, 2), np.linspace(0, np.pi, 20001)
    top, bottom = (np.polyval(part, np.exp(1j * omega)) for part in factor.polynomials())
    np.testing.assert_allclose(
        (top / bottom) ** 2, factor.at_one * np.exp(1j * factor.phase(omega)), atol=1e-9
    )
    slope = -np.gradient(factor.phase(omega), omega)
    np.testing.assert_allclose(factor.group_delay(omega), slope, rtol=1e-3)


@pytest.mark.parametrize(("m", "p", "order"), [(1, 1, 4), (1, 3, 3), (2, 1, 4), (2, 2, 6), (3, 5, 8)])
@pytest.mark.parametrize("seed", range(3))
def test_random_systems_keep_the_laws_of_an_inner_factor(m, p, order, seed):
    model = Model.of(random_system(m, p, order, seed))
    diagnosis = diagnose(model)
    for block, zeros in diagnosis.zeros.items():
        factorisation = factorise(model, block, zeros)
        both = factorisation.comparison
        np.testing.assert_allclose(both.block.gain, both.twin.gain, rtol=1e-6, atol=1e-9)
        assert (both.block.energy <= both.twin.energy + 1e-7).all()
        if not factorisation.wide:
            inner = np.linalg.det(model.block(f"Q{block[1]}").response(both.omega))
            sign = factorisation.sign * np.prod([zero.factor.at_one for zero in zeros])
            np.testing.assert_allclose(inner, sign * np.exp(1j * both.excess_phase), atol=1e-6)
        if len(factorisation.outputs) == len(factorisation.inputs):
            turned = np.linalg.det(model.block(block).response(both.omega)) * np.exp(-1j * both.block.phase)
            np.testing.assert_allclose(np.sin(np.angle(turned)), 0, atol=1e-6)
    unstable = np.sum(np.abs(model.roots("H").poles) > 1)
    assert sum(zero.factor.degree for zero in diagnosis.zeros["W1"] if zero.h_root) == unstable
    if diagnosis.remedy and diagnosis.remedy.y1:
        assert np.abs(model.with_partition(diagnosis.remedy.y1).roots("H").poles).max() < 1


def test_failed_assumptions_are_repeated_and_the_confidence_is_called_nominal():
    model = identify(EXAMPLES["example2"].design.replace(samples=2000, snr_db=20).simulate().y, y1=[0])
    sound = diagnose(replace(model, warnings=(SavedFinding("constant", "Flat.", "data", level="info"),)))
    assert "caution" not in [sentence.subject for sentence in sound.sentences]
    assert said(sound, "sure").startswith("With 95 % confidence")
    warnings = (
        SavedFinding("trend", "Drifts.", "data"),
        SavedFinding("unheard-of", "Something else.", "data"),
    )
    doubted = diagnose(replace(model, warnings=warnings))
    assert said(doubted, "caution") == "This may be wrong: the record has a trend. Something else."
    assert "nominally 95 %" in said(doubted, "sure") and "confidence" not in str(doubted)


def test_a_static_relation_is_given_as_equations():
    a, b = np.random.default_rng(0).normal(size=(2, 500)) + 3
    diagnosis = diagnose(identify(np.column_stack([a, b, b - a, 1.8 * a + 32]), y1=[0, 1]))
    assert said(diagnosis, "relation").endswith("exactly: ch3 = −1.00 ch1 + 1.00 ch2; ch4 = 1.80 ch1 + 32.0.")
    assert "static" not in str(diagnose(EXAMPLES["example2"].design.model()))


def test_a_red_block_of_the_loop_is_explained():
    assert said(diagnose(EXAMPLES["example1"].design.model()), "loop").startswith("F₊ is not minimum")
