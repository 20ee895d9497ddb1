import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

from lowrank_gui import LowRankError, prepare
from lowrank_gui.core.data.preparation.prepare import settled
from lowrank_gui.core.data.preparation.stationary import _dickey_fuller, treatments_of
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.core.data.recording import Recording

STEP = PreparationStep.of("make_stationary")


def economy(seed, samples=600):
    e = np.random.default_rng(seed).standard_normal((samples, 6))
    walks = e.cumsum(axis=0)
    columns = [
        lfilter([1], [1, -0.7], e[:, 0]) + 50,
        walks[:, 1],
        np.exp(0.01 * np.arange(samples) + 0.02 * walks[:, 2]),
        walks[:, 3].cumsum(),
        0.05 * np.arange(samples) + e[:, 4],
        np.full(samples, 3.0),
    ]
    return Recording(np.column_stack(columns), ("steady", "walk", "growth", "twice", "trend", "constant"))


def codes(recording):
    return [one.code for one in treatments_of(STEP, recording)]


@pytest.mark.parametrize("seed", range(5))
def test_each_channel_gets_what_made_it(seed):
    assert codes(economy(seed)) == ["0", "1", "log1", "2", "1", "0"]


def test_the_values_units_and_notes_follow_the_choices():
    raw = economy(0)
    done = prepare(raw, [STEP])
    assert np.allclose(done.values[:, 2], np.diff(np.log(raw.values[:, 2]))[1:])
    assert np.allclose(done.values[:, 3], np.diff(raw.values[:, 3], 2))
    assert done.units == ("", "Δ", "Δ log", "Δ²", "Δ", "")
    assert "Made stationary (difference): walk, trend." in done.notes


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_statistic_is_that_of_statsmodels():
    x = lfilter([1], [1, -1.4, 0.45], np.random.default_rng(0).standard_normal(2000))
    wanted = adfuller(x[11:], maxlag=1, autolag=None)[0]
    assert _dickey_fuller(x[:-1], np.diff(x)) == pytest.approx(wanted)


def test_an_identity_survives():
    raw = economy(0).values
    tied = Recording(np.column_stack([raw[:, 0], raw[:, 2], raw[:, 0] + raw[:, 2], raw[:, 1]]))
    done = prepare(tied, [STEP]).values
    assert len(set(codes(tied)[:3])) == 1 and np.allclose(done[:, 0] + done[:, 1], done[:, 2])


def test_runs_and_quarterly_values_are_differenced_among_their_own():
    walks = economy(1).values[:, [1, 1]].copy()
    walks[np.arange(600) % 3 > 0, 1] = np.nan
    done = prepare([walks[:300], walks[300:] + 1000], [STEP])
    assert done.starts == (0, 299) and np.nanmax(np.abs(done.values)) < 10
    assert done.values[5, 1] == pytest.approx(walks[6, 1] - walks[3, 1])


def test_choices_can_be_set_and_carried_to_another_recording():
    (step,) = settled(economy(0), [PreparationStep.of("make_stationary", choices="log0,,,1,,")])
    assert step.get("choices") == "log0,1,log1,1,1,0"
    noise = Recording(np.random.default_rng(0).uniform(1, 2, (100, 6)))
    assert prepare(noise, [step]).units == ("log", "Δ", "Δ log", "Δ", "Δ", "")


@pytest.mark.parametrize(
    ("choices", "words"), [("1,1", "6 codes"), (",3,,,,", "6 codes"), (",log1,,,,", "in walk")]
)
def test_bad_choices_name_their_fault(choices, words):
    with pytest.raises(LowRankError, match=words):
        prepare(economy(0), [{"step": "make_stationary", "choices": choices}])
