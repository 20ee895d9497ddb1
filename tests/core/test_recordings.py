"""What is known of the public recordings comes out with no setting made for them."""

import numpy as np
import pytest

from lowrank_gui import identify, load, prepare, validate
from lowrank_gui.core.analysis.diagnosis.equations import equations
from lowrank_gui.core.identify import rank_evidence


def held_out_fit(data, y1):
    half = data.samples // 2
    model = identify(data.select(None, 0, half), y1=y1)
    return validate(model, data.select(None, half)).fit["rebuilt"][list(model.y2)]


def codes(model):
    return {finding.code for finding in model.warnings}


def test_the_dryer_has_rank_1_with_the_heater_first(recording):
    data = load(recording("dryer.dat"))
    model = identify(data)
    assert (model.rank, model.y1, model.phase) == (1, (0,), {"W1": "minimum", "W2": "non-minimum"})
    assert held_out_fit(data, (0,)) >= 84


@pytest.mark.slow
def test_the_flexible_structure(recording):
    data = load(recording("flexibleStructure.mat"))
    assert rank_evidence(data).rank == 2
    assert np.all(held_out_fit(data.select([0, 1, 2, 8, 14, 20]), (0, 1)) >= 90)


@pytest.mark.slow
def test_the_ecg_leads_obey_four_relations(recording):
    data = load(recording("HR06000.mat"))
    leads = identify(data, y1=(0, 1, *range(6, 12)), refine=False)
    assert leads.rank_evidence.rank == 8
    assert [line.count("ch") for line in equations(leads)] == [3] * 4
    limbs = identify(data.select(range(6)))
    assert limbs.rank == 2
    relation = limbs.with_partition((0, 1)).H
    assert relation.nstates == 0
    assert pytest.approx(np.array([[-1, 1], [-0.5, -0.5], [1, -0.5], [-0.5, 1]]), abs=0.005) == relation.D


@pytest.mark.slow
def test_seven_interest_rates_have_rank_4_and_a_trend(recording):
    names = ["FEDFUNDS", "TB3MS", "GS1", "GS10", "TB3SMFFM", "T1YFFM", "T10YFFM"]
    model = identify(load(recording("fredmd_current.csv")).select(names))
    assert model.rank == 4
    assert "trend" in codes(model)


def test_the_hammer_test_is_rank_1_but_not_stationary(recording):
    model = identify(load(recording("long_single_header_multi_ch.lvm")), refine=False)
    assert model.rank == 1
    assert "transient" in codes(model)


def test_the_heater_lab_sets_its_constant_columns_aside(recording):
    data = load(recording("tclab_data.txt"))
    model = identify(data.select(range(2, 6)), data.select([0, 1]))
    assert model.set_aside == (2, 3)
    assert model.F_u.ninputs == 2


@pytest.mark.slow
def test_the_yield_curve_has_a_few_factors_and_no_sharp_gap_once_its_zeros_are_gaps(recording):
    data = load(recording("ust_daily.xlsx"))
    assert "zero-gaps" in codes(identify(data, refine=False))
    mostly_there = np.flatnonzero(np.mean(data.values == 0, axis=0) < 0.05)
    steps = [{"step": "mark_missing", "value": 0}, {"step": "fill_gaps"}]
    model = identify(prepare(data.select(mostly_there), steps), refine=False)
    assert model.rank in (2, 3)
    assert "no-clear-gap" in codes(model)


def test_the_gas_furnace_is_coherent_but_of_full_rank(recording):
    model = identify(load(recording("gas-furnace.csv")))
    assert model.rank == 2
    assert "no-clear-gap" in codes(model)
