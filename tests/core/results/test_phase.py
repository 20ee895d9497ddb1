"""Verdicts on plants that the model gets wrong, on true zeros, and on the four tanks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import cont2discrete, lfilter

from lowrank_gui import EXAMPLES, diagnose, identify, validate
from lowrank_gui.core.analysis.diagnosis.factorisation import factorise
from lowrank_gui.core.analysis.validation.poor import poor_validation
from lowrank_gui.core.lti.polynomials import from_polynomials
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.blocks import Model
from lowrank_gui.core.results.factors import factors
from lowrank_gui.core.results.headline import partition_in_use
from lowrank_gui.core.results.limits import RightHalfPlaneZero
from lowrank_gui.core.results.zero_errors import act_as_delay
from lowrank_gui.core.simulation.designs.random_systems import random_system
from lowrank_gui.presenters.live.root_sets import block_roots
from lowrank_gui.presenters.root_notes import noted_roots
from tests.support.plants import FAULTS, plant_record, tank_record, tank_zero, zero_record

OMEGA = np.linspace(0.01, 3.1, 40)


def given(numerator, denominator, dt=1.0):
    """A true model with this F_u."""
    return Model.of(System.gain(1.0), input_response=from_polynomials(numerator, denominator), dt=dt)


def sampled(numerator, denominator, dt):
    top, bottom, _ = cont2discrete((numerator, denominator), dt)
    return given(top[0], bottom, dt)


@pytest.mark.slow
def test_stable_plants_that_are_modelled_wrongly_get_no_outside_zero():
    models = [identify(plant_record(fault, seed), y1=(0,)) for fault in FAULTS for seed in range(3)]
    assert [model.verdict("H").kind for model in models].count("non-minimum") == 0
    misled = [model for model in models if replace(model, excerpt=None).verdict("H").kind == "non-minimum"]
    assert misled, "without the held-out check, some of these must go wrong"
    for model in misled:
        assert "NOT minimum phase" not in model.summary()
        assert ("undecided" in model.summary()) == (model.verdict("H").kind == "undecided")


@pytest.mark.parametrize("zero", [-5.0, -1.3, 1.1, 1.5])
def test_a_true_zero_at_15_db_is_called_in_every_block(zero):
    model = identify(zero_record(zero, 2), y1=(0,))
    record = zero_record(zero, 3, input_snr=None)
    driven = identify(record[:, 1:], u=record[:, :1])
    backward = model.with_partition((1,))
    for verdict in (model.verdict("H"), backward.verdict("W1"), driven.verdict("F_u")):
        assert (verdict.kind, verdict.zeros) == ("non-minimum", pytest.approx((zero,), rel=0.2))
    assert backward.verdict("H").unstable == backward.verdict("W1").zeros
    assert (model.verdict("H").delay, driven.verdict("F_u").delay) == (0, 1)


def test_gaps_and_runs_do_not_hide_a_zero():
    runs = [zero_record(1.5, 2)[start : start + 500] + start for start in range(0, 2000, 500)]
    for run in runs:
        run[np.random.default_rng(0).random(run.shape) < 0.05] = np.nan
    assert identify(runs, y1=(1,)).verdict("W1").zeros == pytest.approx((1.5,), rel=0.1)


def test_a_zero_behind_a_long_dead_time_is_told_from_it():
    record = zero_record(1.5, 2, input_snr=None)
    y, u = record[:-60, 1:], record[60:, :1]
    for verdict in (identify(y, u=u).verdict("F_u"), identify(np.hstack([u, y]), y1=(0,)).verdict("H")):
        assert (verdict.delay, verdict.zeros) == (60, pytest.approx((1.5,), rel=0.1))


@pytest.mark.slow
@pytest.mark.parametrize("inverse", [False, True])
def test_four_tanks_as_inputs_and_as_channels(inverse):
    data, names = tank_record(inverse, 0), ("pump1", "pump2", "level1", "level2")
    driven = identify(data[:, 2:], u=data[:, :2], dt=5.0, names=names[2:], input_names=names[:2])
    plain = identify(data, dt=5.0, names=names)
    assert driven.F_u.nstates == 4
    assert driven.summary().startswith("Fᵤ (pump1 and pump2 → level1 and level2) is ")
    assert "Disturbance" in driven.summary()
    for model, block in ((driven, "F_u"), (plain, "H")):
        verdict = model.verdict(block)
        assert (verdict.kind, verdict.delay) == ("non-minimum" if inverse else "delay", 1)
        assert [zero.s for zero in verdict.right_half_plane] == pytest.approx(
            [tank_zero(True)] * inverse, 0.05
        )
        assert ("NOT minimum phase" in model.summary()) == inverse
        assert model.figures(block, 0, 0).gain == pytest.approx(1.5 if inverse else 2.6, rel=0.05)
        outside = [root.value for root in noted_roots(block_roots(model, block)) if root.state == "outside"]
        assert outside == pytest.approx(list(verdict.zeros))
    assert plain.phase["W1"] == "minimum" and partition_in_use(plain).stable
    assert (diagnose(plain).likely_inputs, diagnose(driven).likely_inputs) == ((0, 1), ())
    if inverse:
        twin = factorise(driven, "F_u", diagnose(driven).plant_zeros["F_u"]).comparison
        # No entry has an inverse response, but the combination of levels in the zero's direction has.
        assert np.nanmax(twin.block.undershoot[:2]) < 0.01 and twin.clearest_entry[0] == 2
        assert np.nanmax(twin.block.undershoot[2]) > 0.1


@pytest.mark.parametrize(
    ("zeros", "delay"),
    [
        ([], True),
        ([40], True),
        ([3.9, -1.2 + 2.7j, -1.2 - 2.7j], True),
        ([-31, 6.6, 1.07], False),
        ([-1.3], False),
    ],
)
def test_only_far_zeros_or_a_ring_pass_for_a_delay(zeros, delay):
    assert act_as_delay(np.array(zeros, dtype=complex)) == delay
    assert act_as_delay(np.roots([0.01, *np.zeros(29), 1]))


def test_dead_time_a_slow_zero_and_a_sampling_zero_are_told_apart():
    late = given([0, 0, 0, 1], [1, -0.5], dt=2.0)
    assert (late.verdict("F_u").kind, late.verdict("F_u").delay) == ("delay", 3)
    assert "dead time is 3 samples (6 s)" in str(diagnose(late)) and "0.167 rad/s" in str(diagnose(late))
    # Three lags, sampled fast, have the zeros of z² + 4z + 1 (Åström, Hagander and Sternby).
    lags = sampled([1], [1, 3, 3, 1], 0.02).verdict("F_u")
    assert (lags.right_half_plane, lags.sampling_zeros) == ((), pytest.approx((-2 - 3**0.5,), rel=0.02))
    assert "sampling" in lags.text
    inverse = sampled([-4, 1], [6, 5, 1], 0.1)
    (zero,) = inverse.verdict("F_u").right_half_plane
    assert (zero.s, zero.bandwidth) == pytest.approx((0.25, 0.125), rel=0.01)
    assert "inverse response" in diagnose(inverse).sentences[1].text


@pytest.mark.parametrize("lag", [0.2, 1.0, 3.0])
def test_no_response_undershoots_less_than_the_bound(lag):
    zero, time = RightHalfPlaneZero(np.exp(0.05), 0.1), np.linspace(0, 60, 6001)
    step = 1 - np.exp(-time / lag) * (1 + time / lag + time / (0.5 * lag**2))  # of (1 − 2s)/(1 + lag s)²
    settled = time[np.abs(step - 1) > 0.01].max()
    assert 0 < zero.undershoot(settled) < -step.min()
    assert zero.settling_time(zero.undershoot(settled)) == pytest.approx(settled)


@pytest.mark.parametrize(("m", "p", "seed"), [(1, 1, 0), (1, 1, 1), (2, 2, 0), (2, 1, 1), (1, 3, 2)])
@pytest.mark.parametrize("block", ["H", "F_u", "K"])
def test_any_block_is_its_outer_factor_times_an_all_pass(m, p, seed, block):
    model = Model.of(random_system(m, p, 4, seed), input_response=random_system(2, m + p - 2, 3, seed + 5))
    outer, inner = factors(model, block)
    values = inner.response(OMEGA)
    np.testing.assert_allclose(outer.response(OMEGA) @ values, model.block(block).response(OMEGA), atol=1e-6)
    np.testing.assert_allclose(
        values @ values.conj().transpose(0, 2, 1) - np.eye(inner.shape[0]), 0, atol=1e-6
    )
    stable = model.factors(block)[0]
    assert np.abs(stable.poles()).max(initial=0) < 1
    assert stable.ninputs != stable.noutputs or np.abs(stable.zeros()).max(initial=0) < 1


def test_the_twin_of_an_unstable_h_against_its_closed_form():
    model = EXAMPLES["example2"].design.model()  # H = (z − 2)/(z + 2) = −1 + 1/(z⁻¹ + ½) backwards in time
    both = factorise(model, "H", diagnose(model).plant_zeros["H"]).comparison
    np.testing.assert_allclose(both.block.impulse[-both.start - 2 :][:4, 0, 0], [-0.5, 1, -1, 0], atol=1e-7)
    np.testing.assert_allclose(both.block.gain, both.twin.gain)
    np.testing.assert_allclose(
        np.exp(1j * both.block.phase), np.sign(model.block("H").response(both.omega)[:, 0, 0])
    )
    assert not both.twin.impulse[: -both.start].any()


def test_a_poor_fit_is_said_and_a_large_disturbance_is_not_one():
    u, e = np.random.default_rng(0).standard_normal((2, 1500, 1))
    forced = lfilter([0, 1], [1, -1.6, 0.9], u, axis=0)
    y = forced + 0.1 * e
    good, poor = identify(y, u=u), identify(y, u=u, input_orders=(0, 3))
    assert not good.poor_fit and not identify(forced + 3 * e, u=u).poor_fit
    assert poor.poor_fit.startswith("Poor fit: Fᵤ") and poor.poor_fit in poor.summary()
    assert poor.poor_fit in str(diagnose(poor))
    assert not poor_validation(good, validate(good, y, u))
    assert "fit of −1" in poor_validation(good, validate(good, -y, u))


def test_the_two_tables_of_f_u_share_one_zero():
    record = zero_record(1.5, 2, input_snr=None)
    tables = identify(record[:, 1:], u=record[:, :1]).order_tables
    lowest = sorted(tables[name].excess().min() for name in ("F_u", "F_u states"))
    gap = abs(tables["F_u"].bic.min() - tables["F_u states"].bic.min())
    assert lowest == pytest.approx([0, gap]) and gap > 0
    assert next(table for name, table in tables.items() if "F_u" in name and table.chosen).excess().min() == 0


def test_only_a_channel_that_drives_without_following_is_offered_as_an_input():
    assert diagnose(identify(plant_record("held input", 1), y1=(0,))).likely_inputs == (0,)
    assert diagnose(identify(np.random.default_rng(0).standard_normal((500, 3)))).likely_inputs == ()
    for name in ("example1", "example2"):
        assert diagnose(identify(EXAMPLES[name].design.simulate().y)).likely_inputs == ()


def test_no_sentence_spells_a_block_as_scripts_do():
    run = EXAMPLES["example3"].design.simulate()
    model = identify(run.y, np.hstack([run.u, np.ones_like(run.u)]), method="two-step")
    said = " ".join(
        map(str, [model.summary(), diagnose(model), *model.warnings, model.verdict("F_plus").text])
    )
    assert "Fᵤ" in said and "F₊" in said and "F_u" not in said and "F_plus" not in said
