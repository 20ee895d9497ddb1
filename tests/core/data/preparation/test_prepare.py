"""Each step against its closed form, and what the steps do to the relation between channels."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from lowrank_gui import LowRankError, Recording, identify, prepare
from lowrank_gui.core.data.preparation.steps import PARAMETERS, PreparationStep
from lowrank_gui.core.data.timing import MONTH, timing_findings
from lowrank_gui.presenters.step_words import TITLES
from tests.support.reading import noise

NAN = np.nan


def after(values, kind, **parameters):
    data = values if isinstance(values, Recording) else Recording(np.array(values, dtype=float))
    return prepare(data, [{"step": kind, **parameters}])


def tones(*frequencies, samples=4000):
    return np.cos(np.pi * np.outer(np.arange(samples), frequencies))


def test_steps_survive_json_and_leave_the_raw_data_alone():
    values = 5 + noise(300, 2)
    kept = values.copy()
    steps = [
        PreparationStep.of("log", [np.int64(1)]),
        PreparationStep.of("filter", high=0.5),
        PreparationStep.of("rename", ["ch1"], name="x"),
    ]
    written = json.loads(json.dumps([step.to_json() for step in steps]))
    assert [PreparationStep.from_json(step) for step in written] == steps
    assert_array_equal(prepare(values, written).values, prepare(values, steps).values)
    assert prepare(values, written).names == ("x", "ch2")
    assert_array_equal(values, kept)
    assert values.flags.writeable
    assert TITLES.keys() == PARAMETERS.keys()


def test_pointwise_steps():
    t = np.arange(50.0)
    curve = np.where(t == 7, NAN, 3 - 2 * t + t**2)
    assert_allclose(after(curve, "remove_trend", degree=2).values[:, 0], 0 * curve, atol=1e-9)
    assert_allclose(after(curve, "remove_mean").values[:, 0], curve - np.nanmean(curve))
    assert not after(np.full(50, 0.1), "remove_trend").values.any()
    assert_array_equal(after([[1, 1], [4, 2], [9, 3]], "difference", channels=[0]).values, [[3, 2], [5, 3]])
    assert_array_equal(after([1, 4, 9], "difference", lag=2).values, [[8]])
    pairs = [[1, 10], [2, 20], [3, 30]]
    assert_array_equal(after(pairs, "shift", channels=[1]).values, [[1, 20], [2, 30]])
    assert_array_equal(after(pairs, "shift", channels=[1], samples=-2).values, [[3, 10]])
    assert_allclose(after([1, np.e], "log").values, [[0], [1]])
    assert_allclose(after([[1, 7], [5, 7]], "scale").values, [[0.5, 7], [2.5, 7]])
    assert_array_equal(after([1, 0, 2], "mark_missing", value=0).values, [[1], [NAN], [2]])


def test_gaps():
    holed = [NAN, 1, NAN, NAN, 4, 5, 6, NAN]
    assert_array_equal(after(holed, "fill_gaps").values[:, 0], [NAN, 1, 2, 3, 4, 5, 6, NAN])
    assert_array_equal(after(holed, "fill_gaps", method="hold").values[:, 0], [NAN, 1, 1, 1, 4, 5, 6, NAN])
    assert_array_equal(after(holed, "trim_gaps").values[:, 0], [4, 5, 6])


@pytest.mark.parametrize(
    ("edges", "prototype"),
    [
        ({"high": 0.1}, lambda w, low, high: w / high),
        ({"low": 0.6}, lambda w, low, high: low / w),
        ({"low": 0.2, "high": 0.5}, lambda w, low, high: (w**2 - low * high) / (w * (high - low))),
        ({"low": 0.5, "high": 0.2}, lambda w, low, high: w * (low - high) / (w**2 - low * high)),
    ],
)
def test_filters_have_butterworths_gain(edges, prototype):
    filtered = after(tones(0.02, 0.33, 0.9), "filter", **edges)
    w = np.tan(np.pi / 2 * np.array([0.02, 0.33, 0.9]))
    low, high = (np.tan(np.pi / 2 * edges.get(edge, np.nan)) for edge in ("low", "high"))
    butterworth = 1 / np.sqrt(1 + prototype(w, low, high) ** 8)
    assert_allclose(np.sqrt(2) * filtered.values.std(axis=0), butterworth, atol=0.002)


@pytest.mark.parametrize(
    ("step", "dt"), [({"step": "decimate", "factor": 4}, 2), ({"step": "resample", "ratio": 2 / 3}, 0.75)]
)
def test_a_change_of_rate_keeps_slow_tones_in_time_and_removes_aliases(step, dt):
    result = prepare(Recording(100 + tones(0.02, 0.9), dt=0.5, times=0.5 * np.arange(4000)), [step])
    assert result.dt == dt
    assert_allclose(np.diff(result.times), dt)
    assert_allclose(result.values[:, 0], 100 + np.cos(np.pi * 0.04 * result.times), atol=0.005)
    assert_allclose(result.values[:, 1], 100, atol=0.005)


@pytest.mark.parametrize("channels", [None, [1]])
def test_a_filter_changes_h_only_if_it_is_on_some_channels(channels):
    y1 = lfilter([1], [1, -0.5], noise(1500, 1)[:, 0])
    y = np.column_stack([y1, lfilter([1, 0.5], [1, 0.1], y1)]) + 3
    filtered = after(y, "filter", high=0.5, order=1, channels=channels)
    z = np.exp(0.7j)
    expected = (z + 0.5) / (z + 0.1) * (1 if channels is None else (1 + 1 / z) / 2)
    assert identify(filtered, y1=(0,), method="two-step").H(z) == pytest.approx(expected, abs=1e-6)


def test_time_faults_are_mended_one_by_one():
    times = np.array([0, 1, 3, 2, 4, 4, 5.3, 6, 9, 10, 11, 12])
    data = Recording(2 * times, times=times, dt_known=True)

    def faults():
        return [finding.code for finding in timing_findings(data)]

    assert faults() == ["time_order", "time_duplicates"]
    data = after(after(data, "sort"), "merge_duplicates")
    assert faults() == ["time_gaps", "time_jitter"]
    data = after(data, "even_grid")
    assert faults() == []
    assert_allclose(data.values[:, 0], [0, 2, 4, 6, 8, 10, 12, NAN, NAN, 18, 20, 22, 24])


def test_an_even_grid_of_months_keeps_the_values():
    times = np.array(["2023-12-31", "2024-01-31", "2024-02-29", "2024-04-30"], "M8[s]").astype(float)
    data = after(Recording(np.arange(4.0), dt=MONTH, times=times, dated=True), "even_grid")
    assert_array_equal(data.values[:, 0], [0, 1, 2, NAN, 3])
    assert timing_findings(data) == ()


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"step": "smooth"}, "no step 'smooth'"),
        ({"kind": "log"}, "dictionary"),
        ({"step": "log"}, "others in ch1 and ch2"),
        ({"step": "log", "channels": ["z"]}, "no channel 'z'"),
        ({"step": "difference", "lag": 1.5}, "whole number"),
        ({"step": "difference", "lag": 30}, "1 to 29"),
        ({"step": "difference", "order": 2}, "takes lag"),
        ({"step": "filter", "high": 1}, "Nyquist"),
        ({"step": "decimate", "factor": 10}, "too few"),
        ({"step": "decimate", "channels": [0]}, "all channels"),
        ({"step": "sort"}, "time stamps"),
        ({"step": "rename", "channels": [0], "name": "ch2"}, "already"),
    ],
)
def test_a_bad_step_names_its_cause(step, words):
    with pytest.raises(LowRankError, match=words):
        prepare(noise(30, 2), [step])
