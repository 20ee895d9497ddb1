"""Sensor noise, uncertainty and the honesty of the verdict, by seeded simulation."""

from collections import Counter

import numpy as np
import pytest

from lowrank_gui import identify
from lowrank_gui.core.estimators.likelihood.whittle import Whittle
from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.lti.perturbation import parameter_count, perturb
from lowrank_gui.core.numerics.autoregression import Autoregression
from lowrank_gui.core.results.bands import coefficients, response_band, root_regions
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


@pytest.mark.parametrize(("snr", "bound"), [(20, 0.015), (10, 0.06)])
def test_refinement_removes_the_bias_and_reports_each_level(snr, bound):
    errors, levels = [], []
    for seed in range(15):
        model = identify(column_data(EXAMPLE_2, 2000, seed, snr), y1=(0,))
        assert model.refined
        assert model.rank_evidence.verdict == "near"
        errors.append(error(response(model.H), relation(column_response(EXAMPLE_2), [0], [1])))
        levels.append(model.noise)
    assert np.median(errors) < bound
    spreads = np.sqrt([1 + 2.2**2 / 0.96, 1 + 1.8**2 / 0.96])
    assert np.median(levels, axis=0) == pytest.approx(spreads * 10 ** (-snr / 20), rel=0.06)


@pytest.mark.slow
def test_the_refinement_reaches_the_true_peak_on_multivariable_systems():
    for seed in range(12):
        m = 2 + seed % 2
        system = random_system(seed, m + 2, m, 4 + seed % 3)
        model = identify(system_data(system, 2000, seed, 30), rank=m)
        assert "misfit" not in {finding.code for finding in model.warnings}
        assert error(response(model.H), relation(response(system), model.y1, model.y2)) < 0.1


@pytest.mark.parametrize("echo", [0.0, 0.05])
def test_a_static_relation_stays_static_in_noise_and_a_faint_echo_does_not(echo):
    rows = [([1], [1, -1.2, 0.5]), ([-2, echo], [1, -1.2, 0.5])]
    model = identify(column_data(rows, 2000, 0, 40), y1=(0,))
    assert (model.H.nstates == 0) == (echo == 0)
    assert error(response(model.H), relation(column_response(rows), [0], [1])) < 0.005
    assert error(response(model.H) @ response(model.W1), response(model.W2)) < 1e-9
    assert model.phase == {"W1": "minimum", "W2": "minimum"}
    assert 0 < coefficients(model, "H").num_error[0] < 0.01


def test_the_quick_estimate_and_the_papers_are_marked_as_unrefined():
    y = column_data(EXAMPLE_2, 2000, 0, 20)
    quick, paper = identify(y, refine=False), identify(y, method="two-step")
    assert (quick.refined, quick.refinable) == (False, True)
    assert "biased" in {finding.code for finding in paper.warnings}
    assert identify(y, method="two-step", refine=True).refined


@pytest.mark.slow
def test_the_rank_is_found_at_30_db():
    shapes = [(4, 1), (4, 2), (4, 3), (5, 1), (5, 2), (5, 3)] * 7
    right = [
        rank_evidence(system_data(random_system(seed, channels, m, 2 + seed % 5), 2000, seed, 30)).rank == m
        for seed, (channels, m) in enumerate(shapes)
    ]
    assert np.mean(right) >= 0.85


def test_independent_channels_in_different_bands_are_not_called_low_rank():
    rng = np.random.default_rng(0)
    assert (
        rank_evidence(np.column_stack([rng.standard_normal(4000).cumsum(), rng.standard_normal(4000)])).rank
        == 2
    )


def test_a_copied_column_does_not_hide_the_structure_of_the_others():
    y = column_data(EXAMPLE_2, 2000, 0, 40)
    evidence = rank_evidence(y[:, [0, 1, 0]])
    assert (evidence.rank, evidence.verdict, evidence.clear) == (2, "exact", False)
    assert "also nearly rank 1" in evidence.text


def test_the_gradient_and_information_match_finite_differences():
    system, variances, rng = random_system(0, 3, 2, 2), np.array([0.3, 0.2, 0.5]), np.random.default_rng(1)
    size = parameter_count(system)
    data = Autoregression(0.1 * rng.standard_normal((2, 3, 3)), np.eye(3), 100)
    likelihood, variances = Whittle.of(data, 64, 1e-4).coloured(system, variances)
    gradient, hessian = likelihood.derivatives(system, variances)
    step = 1e-6 * rng.standard_normal(size + 3)
    ends = [(perturb(system, sign * step[:size]), variances + sign * step[size:]) for sign in (1, -1)]
    assert (likelihood.cost(*ends[0]) - likelihood.cost(*ends[1])) / 2 == pytest.approx(
        gradient @ step, rel=1e-5
    )

    def spectrum(joint, levels):
        values = joint.response(likelihood.omega)
        return values @ values.conj().transpose(0, 2, 1) + (levels * likelihood.colour)[:, :, None] * np.eye(
            3
        )

    change = np.linalg.solve(spectrum(system, variances), (spectrum(*ends[0]) - spectrum(*ends[1])) / 2)
    assert np.einsum("fij,fji->", change, change).real / 64 == pytest.approx(step @ hessian @ step, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "samples", "snr", "block"),
    [(EXAMPLE_2, 500, None, "W"), (EXAMPLE_1, 2000, 20, "H"), (EXAMPLE_2, 2000, 20, "W")],
)
def test_95_percent_bands_cover_90_to_98_percent(rows, samples, snr, block):
    truth, covered = column_response(rows)[::8], []
    truth = relation(truth, [0], [1]) if block == "H" else truth
    for seed in range(200):
        model = identify(column_data(rows, samples, seed, snr), y1=(0,))
        estimate, band = model.block(block).response(OMEGA[::8]), response_band(model, block, OMEGA[::8])
        covered.append(np.abs(np.abs(estimate) - np.abs(truth)) <= band.magnitude)
        covered.append(np.abs(np.angle(estimate / truth)) <= band.phase)
    assert 0.90 <= np.mean(covered) <= 0.98


@pytest.mark.slow
def test_root_regions_and_standard_errors_cover_too():
    roots, terms = [], []
    for seed in range(100):
        model = identify(column_data(EXAMPLE_2, 1000, seed, 20), y1=(0,), order=1)
        for region in root_regions(model, "W1"):
            roots.append(abs(region.centre - {"pole": 0.2, "zero": -2}[region.kind]) <= region.semi_axes[0])
        entry = coefficients(model, "H")
        terms += [
            *(np.abs(entry.num - [1, -2]) <= 1.96 * entry.num_error),
            abs(entry.den[1] - 2) <= 1.96 * entry.den_error[1],
        ]
    assert 0.90 <= np.mean(roots) <= 0.98
    assert 0.90 <= np.mean(terms) <= 0.98


def test_what_an_exact_relation_fixes_has_no_uncertainty():
    model = identify(column_data(EXAMPLE_2, 500, 0), y1=(0,))
    assert response_band(model, "H", OMEGA) is None
    widths = {region.kind: region.semi_axes[0] for region in root_regions(model, "W1")}
    assert widths["zero"] == 0 < widths["pole"]


@pytest.mark.slow
@pytest.mark.parametrize("radius", [0.99, 1.01, 2.0])
def test_the_verdict_is_honest(radius):
    rows = [([1, -radius], [1, -0.2]), ([1, 0.5], [1, -0.2])]
    verdicts = Counter(identify(column_data(rows, 300, seed, 15), y1=(0,)).phase["W1"] for seed in range(50))
    assert verdicts["minimum" if radius > 1 else "non-minimum"] <= 4
    if radius == 2.0:
        assert verdicts["non-minimum"] >= 45


def test_a_tall_block_that_may_share_an_outside_zero_is_undecided():
    rows = [([1], [1, -0.2]), ([1, -2], [1, -0.2]), ([0.5, -1], [1, 0.4])]
    assert identify(column_data(rows, 2000, 0, 30), y1=(0,)).phase["W2"] == "undecided"
    rows[2] = ([1, 2], [1, 0.4])
    assert identify(column_data(rows, 2000, 0, 30), y1=(0,)).phase["W2"] == "minimum"


def test_the_papers_autoregression_has_its_textbook_standard_errors():
    model = identify(column_data(EXAMPLE_1, 2000, 0), y1=(0,), method="two-step", g_orders=(2, 0))
    entry = coefficients(model, "G1")
    assert entry.den_error[1:] == pytest.approx(np.sqrt((1 - entry.den[2] ** 2) / 2000), rel=0.05)
    assert entry.num_error == pytest.approx(entry.num / np.sqrt(2 * 2000), rel=0.05)
