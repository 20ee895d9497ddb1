"""``monitor`` on records with faults at known places."""

import numpy as np
import pytest

from lowrank_gui import LowRankError, identify, monitor
from tests.support.sensors import sensor_array


def with_gain(y, channel, rows, gain=1.3):
    faulty, level = y.copy(), y[:, channel].mean()
    faulty[rows, channel] = level + gain * (y[rows, channel] - level)
    return faulty


@pytest.mark.parametrize(
    ("seed", "with_input", "snr_db"), [(0, False, 30), (1, True, 30), (2, False, np.inf)]
)
def test_a_fitted_model_finds_a_gain_fault_and_names_it(seed, with_input, snr_db):
    array = sensor_array(seed, snr_db=snr_db, with_input=with_input)
    y, _, _, u = array.record(2000)
    model = identify(y, u)
    y, _, _, u = array.record(2000)
    assert monitor(model, y, u).events == ()
    watch = monitor(model, with_gain(y, 4, slice(1000, 1400)), u)
    (event,) = watch.events
    assert 1000 <= event.start < 1060 and 1360 < event.stop < 1440
    assert event.channels == (4,) and model.names[4] in watch.summary()
    assert watch.score[event.start] > watch.limit


def test_clean_records_score_about_one_and_seldom_alarm():
    watches = []
    for seed in range(20):
        array = sensor_array(seed, snr_db=20)
        watches.append(monitor(array.model, array.record(1000)[0]))
    assert sum(bool(watch.events) for watch in watches) <= 1
    assert np.mean([watch.score for watch in watches]) == pytest.approx(1, abs=0.05)


def test_stronger_sources_are_no_fault():
    array = sensor_array(0, snr_db=40)
    y, clean, _, _ = array.record(1000)
    assert monitor(array.model, y + 0.5 * (clean - array.model.means)).events == ()


def test_one_relation_cannot_tell_the_channel():
    array = sensor_array(1, channels=2, rank=1, order=2)
    (event,) = monitor(array.model, with_gain(array.record(1000)[0], 1, slice(600, None))).events
    assert event.channels == (0, 1) and event.blame == "too-few-relations"
    assert "too few" in event.text


def test_a_reference_raises_the_limit_of_a_model_that_is_too_hopeful():
    array = sensor_array(0)
    y, clean, _, _ = array.record(2000)
    noisier = clean + 2 * (y - clean)
    assert "mostly-alarmed" in [note.code for note in monitor(array.model, noisier).notes]
    watch = monitor(array.model, with_gain(noisier, 2, slice(1500, None), 1.6), reference=noisier[:1000])
    assert [event.channels for event in watch.events] == [(2,)]
    assert "raised-limit" in [note.code for note in watch.notes]


def test_too_few_channels_present_is_explained():
    array = sensor_array(0)
    y = array.record(200)[0]
    y[:, 2:] = np.nan
    with pytest.raises(LowRankError, match="no relation can be tested"):
        monitor(array.model, y)
