"""Wide panels: the rank, the common part, gaps, inputs, identities and limits, against simulated truth."""

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are
from scipy.signal import lfilter

from lowrank_gui import LowRankError, identify, load, prepare, reconstruct
from lowrank_gui.core.analysis.validation import validate
from lowrank_gui.core.analysis.validation.errors import prediction_error
from lowrank_gui.core.estimators.factor.full_rank import innovation_form
from lowrank_gui.core.estimators.factor.limits import check_size
from lowrank_gui.core.identify import rank_evidence
from lowrank_gui.core.lti.system import System
from lowrank_gui.core.results.partitions import assess, equivalents
from lowrank_gui.files.project.models import MODEL
from tests.support.panels import NOISES, common_error, panel
from tests.support.systems import random_system, step_by_step

OMEGA = np.linspace(0.1, 3.0, 7)


def codes(model):
    return {finding.code for finding in model.warnings}


def equations(model):
    return [identity.equation(model.names) for identity in model.rank_evidence.identities]


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("channels", "samples", "sources"), [(20, 500, 2), (64, 400, 4), (256, 120, 3)])
def test_the_rank_of_a_panel_that_is_half_noise(channels, samples, sources, noise):
    evidence = rank_evidence(panel(channels, samples, sources, 0.5, 0, **NOISES[noise]).y)
    assert (evidence.rank, evidence.shared, evidence.verdict) == (sources, sources, "near")
    assert evidence.noise == ("coloured" if "colour" in NOISES[noise] else "white")
    assert evidence.table.share(sources) == pytest.approx(0.5, abs=0.1)
    assert evidence.eigenvalues.shape == (len(evidence.omega), channels)
    assert evidence.shares.shape == evidence.singular_values.shape == (channels,)


@pytest.mark.parametrize("kind", ["autoregressive", "lagged"])
def test_the_smoother_recovers_the_common_part(kind):
    y, common = panel(100, 500, 3, 0.3, 0, kind)
    model = identify(y)
    assert (model.rank, model.orders["W"], model.static) == (3, (3,), kind == "autoregressive")
    assert model.rank_evidence.clear and not model.warnings
    assert common_error(reconstruct(model, y).values, common) < 0.16
    errors = (model.noise - (y - common).std(axis=0)) / model.noise_error
    assert np.abs(errors).max() < 2.0


def test_a_short_clean_panel_is_fitted_down_to_its_noise():
    rng = np.random.default_rng(0)
    y = step_by_step(random_system(1, 150, 2, 4), rng.standard_normal((100, 2)))
    model = identify(y + 1e-3 * rng.standard_normal(y.shape))
    assert model.rank == 2 and np.median(model.noise) == pytest.approx(1e-3, rel=0.1)


def test_the_bands_of_a_panel_cover_the_truth():
    covered = []
    for seed in range(4):
        rng, system = np.random.default_rng(seed), random_system(seed, 40, 1, 2, radius=0.7)
        common = step_by_step(system, rng.standard_normal((600, 1)))
        model = identify(common + 0.5 * common.std(axis=0) * rng.standard_normal(common.shape))
        power = np.abs(model.spectral_factor.response(OMEGA))
        changes = [np.abs(W.response(OMEGA)) - power for W in model.uncertainty.spectral_factor]
        spread = np.linalg.norm(changes, axis=0) / model.uncertainty.step
        covered.append(np.abs(power - np.abs(system.response(OMEGA))) < 1.96 * spread)
    assert 0.88 < np.mean(covered) < 0.995


def test_gaps_ragged_ends_a_quarterly_series_and_runs():
    y, common = panel(60, 480, 2, 0.3, 1)
    y[np.random.default_rng(0).random(y.shape) < 0.1] = np.nan
    y[:150, :10] = y[-4:, 30:] = y[np.arange(480) % 3 > 0, 20] = y[200:203] = np.nan
    model = identify(y)
    assert (model.rank, model.samples) == (2, 480)
    assert common_error(reconstruct(model, y).values, common) < 0.21
    runs = identify([y[:240], y[240:] + 50.0])
    assert runs.rank == 2 and np.median(runs.noise / model.noise) == pytest.approx(1.0, abs=0.02)


@pytest.mark.parametrize(("channels", "samples"), [(40, 600), (300, 200)])
def test_inputs_that_reach_every_channel_or_only_one(channels, samples):
    rng = np.random.default_rng(0)
    u, gains = rng.standard_normal((samples, 2)), 2 * rng.standard_normal(channels)
    y = panel(channels, samples, 2, 0.3, 1).y + np.outer(lfilter([0, 1], [1, -0.7], u[:, 0]), gains)
    y[:, 5] += lfilter([0, 0, 8], [1, -0.4], u[:, 1])
    model = identify(y, u)
    steady = model.input_response.at(1.0).real
    assert model.rank == 2
    response = lfilter([0, 1], [1, -0.7], u[:, 0])
    knowing_the_pole = np.polyfit(response, y, 1)[0]
    assert np.linalg.norm(0.3 * steady[:, 0] - gains) < 2 * np.linalg.norm(knowing_the_pole - gains)
    assert steady[5, 1] == pytest.approx(8 / 0.6, rel=0.15)


@pytest.mark.parametrize(("channels", "samples", "rank"), [(110, 500, 108), (150, 100, 3)])
def test_identities_are_listed_and_the_rest_is_judged(channels, samples, rank):
    y = panel(channels, samples, 3, 0.3, 1).y
    y[:, 20], y[:, 50] = y[:, 3] - 2 * y[:, 7] + 1, y[:, 9]
    model = identify(y)
    assert (model.rank, model.rank_evidence.shared) == (rank, 3)
    assert equations(model) == ["ch21 = ch4 − 2 ch8 + 1", "ch51 = ch10"]
    few = identify(y, rank=3)
    W = few.spectral_factor.response(OMEGA)
    assert np.allclose(W[:, 20], W[:, 3] - 2 * W[:, 7]) and "rank-overridden" not in codes(few)


def test_a_delayed_copy_is_no_identity():
    x = lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal(2100))
    model = identify(np.column_stack([x[100:], 2 * x[:-100]]))
    assert model.rank == 1 and not model.rank_evidence.identities


def test_an_exact_system_with_more_channels_than_samples_stays_exact():
    system = random_system(1, 300, 2, 4)
    model = identify(step_by_step(system, np.random.default_rng(0).standard_normal((100, 2))))
    W, y1, y2 = system.response(OMEGA), list(model.y1), list(model.y2)
    assert model.exact and model.rank == 2
    assert np.allclose(model.block("H").response(OMEGA), W[:, y2] @ np.linalg.inv(W[:, y1]), atol=1e-6)


def test_unrelated_channels_share_nothing():
    y = panel(120, 600, 1, 1 - 1e-9, 0, colour=0.7).y
    model = identify(y)
    assert (model.rank, model.rank_evidence.shared, model.rank_evidence.verdict) == (120, 0, "full")
    assert np.median(model.derivation.gains / y.std(axis=0)) == pytest.approx(1.0, abs=0.02)
    wide = identify(np.random.default_rng(0).standard_normal((60, 400)))
    assert wide.rank_evidence.shared == 0 and {"no-clear-gap", "more-channels-than-samples"} <= codes(wide)


def test_a_dense_mixture_of_many_sources_is_not_clearly_a_panel():
    y = step_by_step(random_system(1, 110, 110, 4), np.random.default_rng(0).standard_normal((1000, 110)))
    evidence = rank_evidence(y)
    assert not evidence.clear and evidence.noise == "unexplained"


def test_the_full_rank_model_has_the_spectrum_of_its_parts():
    rng, factors = np.random.default_rng(0), random_system(2, 3, 2, 3)
    loadings, noise, colour = (
        rng.standard_normal((6, 3)),
        rng.uniform(0.5, 1, 6),
        np.array([0, 0.5, -0.3] * 2),
    )
    W = innovation_form(loadings, factors, noise, colour)
    whole, common = W.response(OMEGA), factors.scaled(loadings).response(OMEGA)
    own = noise**2 * (1 - colour**2) / np.abs(1 - colour * np.exp(-1j * OMEGA)[:, None]) ** 2
    wanted = common @ common.conj().transpose(0, 2, 1) + own[:, None] * np.eye(6)
    assert np.allclose(whole @ whole.conj().transpose(0, 2, 1), wanted)
    assert np.abs(np.linalg.eigvals(W.A - W.B @ np.linalg.solve(W.D, W.C))).max() < 1


def test_choices_are_kept_in_a_panel():
    y = panel(40, 400, 3, 0.3, 1).y
    chosen = identify(y, y1=(0, 1), order=5, refine=False)
    assert (chosen.y1, chosen.spectral_factor.order, chosen.orders["W"]) == ((0, 1), 5, (5,))
    assert chosen.refinable and "rank-overridden" in codes(chosen)


@pytest.mark.parametrize(
    ("y", "choices", "words"),
    [
        (np.broadcast_to(0.0, (50, 2001)), {}, "the limit is 2,000"),
        (panel(40, 20, 1, 0.3, 0).y, {}, "at least 30"),
        (panel(200, 100, 2, 0.3, 0).y, {"rank": 50}, "at most 25 shared sources"),
        (panel(200, 100, 2, 0.3, 0).y, {"method": "two-step"}, "Use the joint estimator"),
    ],
)
def test_what_is_too_large_is_refused_with_the_limit(y, choices, words):
    with pytest.raises(LowRankError, match=words):
        identify(y, **choices)


def test_the_limit_on_values_is_given_in_samples():
    check_size(50_000, 1000)
    with pytest.raises(LowRankError, match="or 50,000 samples"):
        check_size(50_001, 1000)


@pytest.mark.parametrize("others", [0, 6])
def test_limb_leads_read_in_the_order_of_the_file(others):
    rng = np.random.default_rng(0)
    sources = lfilter([1], [1, -0.8], rng.standard_normal((2000, 2 + others)), axis=0)
    one, two = sources[:, 0], sources[:, 0] + 0.7 * sources[:, 1]
    leads = np.column_stack(
        [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2, sources[:, 2:]]
    )
    names = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{k + 1}" for k in range(others))]
    model = identify(np.round(1000 * leads), names=names)
    assert model.y1 == (0, 1, *range(6, 6 + others))
    assert equations(model)[:2] == ["III = II − I", "aVR = −0.5 I − 0.5 II"]
    assert max(one.conditioning for one in model.partitions) > 1.3 * model.partitions[0].conditioning
    assert len(equivalents(model.partitions[0], model.partitions)) >= 8


def test_conditioning_from_the_relations_is_that_from_the_sources():
    y = np.random.default_rng(0).standard_normal((400, 20))
    model = identify(np.column_stack([y, y[:, :3] @ [1.0, 2.0, -1.0]]))
    H = np.array([1.0, 2.0, -1.0]) * model.derivation.gains[:3] / model.derivation.gains[20]
    assert assess(model, range(20)).conditioning == pytest.approx(1 / np.sqrt(1 + H @ H))
    assert not assess(model, [*range(19), 20]).admissible


@pytest.mark.slow
def test_fred_md_gives_its_identities_and_a_few_sources_on_all_months(recording):
    data = prepare(load(recording("fredmd_current.csv")), [{"step": "make_stationary"}])
    shared = rank_evidence(data).shared
    model = identify(data, rank=shared)
    assert 2 <= shared <= 8 and model.samples >= 780 and "trend" not in codes(model)
    wanted = {"TB3SMFFM = TB3MS − FEDFUNDS", "T1YFFM = GS1 − FEDFUNDS", "T10YFFM = GS10 − FEDFUNDS"}
    assert wanted <= set(equations(model))


def test_a_panels_result_is_saved_whole():
    y = panel(120, 100, 2, 0.3, 0).y
    y[:, 5] = 3 * y[:, 2] + 1
    model = identify(y)
    before, after = model.rank_evidence, MODEL.read(MODEL.save(model)).rank_evidence
    assert after.identities == before.identities != ()
    assert np.array_equal(after.table.bic, before.table.bic) and after.table.best_rank == 2


def test_noise_that_the_channels_share_is_reported():
    y = panel(60, 500, 3, 0.3, 0).y
    assert "correlated-noise" in codes(identify(y, rank=1)) - codes(identify(y))


def test_a_panel_is_validated_in_parts_as_it_would_be_at_once(monkeypatch):
    y = panel(40, 200, 2, 0.3, 0).y
    model = identify(y)
    whole = validate(model, y).spectra
    monkeypatch.setattr("lowrank_gui.core.analysis.validation.spectra._MOST_AT_ONCE", 20)
    monkeypatch.setattr("lowrank_gui.core.analysis.validation.spectra._PART", 25)
    parts, y2 = validate(model, y).spectra, list(model.y2)
    assert np.allclose(parts.measured_power, whole.measured_power)
    assert np.allclose(parts.model_coherence[:, y2], whole.model_coherence[:, y2])


def test_the_collapsed_predictor_is_the_kalman_predictor():
    rng, W = np.random.default_rng(0), random_system(0, 30, 2, 3)
    noise, values = rng.uniform(0.5, 2, 30), rng.standard_normal((200, 30))
    R, S = W.D @ W.D.T + np.diag(noise**2), W.B @ W.D.T
    P = solve_discrete_are(W.A.T, W.C.T, W.B @ W.B.T, R, s=S)
    gain = (W.A @ P @ W.C.T + S) @ np.linalg.inv(W.C @ P @ W.C.T + R)
    wanted = step_by_step(System(W.A - gain @ W.C, gain, -W.C, np.eye(30)), values)
    assert np.allclose(prediction_error(W, noise, values)[100:], wanted[100:])
