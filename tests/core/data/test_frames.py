"""pandas frames bring their names and their time index."""

import numpy as np
import pandas as pd
import pytest

from lowrank_gui import LowRankError, identify, prepare, validate
from tests.support.systems import EXAMPLE_2, column_data

VALUES = column_data(EXAMPLE_2, 300, 0)
QUARTER_HOURS = pd.date_range("2024-03-30", periods=300, freq="15min", tz="Europe/Berlin")


def frame(index=None):
    return pd.DataFrame(VALUES, index, ["dt", "values"])


@pytest.mark.parametrize(
    ("index", "dt"),
    [
        (QUARTER_HOURS, 900),
        (pd.date_range("2024-01-01", periods=300, freq="50ns"), 5e-8),
        (pd.to_timedelta(4 * np.arange(300), "ms"), 0.004),
        (pd.period_range("1990-01", periods=300, freq="M"), 365.2425 * 86400 / 12),
        (pd.Index(0.02 * np.arange(300), name="time"), 0.02),
        (pd.Index(20 * np.arange(300), name="t_ms"), 0.02),
        (pd.Index(4000 * np.arange(300), name="timestamp"), 1),
        (None, 1),
    ],
)
def test_names_and_sample_time(index, dt):
    model = identify(frame(index), y1=["dt"])
    assert (model.names, model.dt) == (("dt", "values"), pytest.approx(dt, rel=1e-9))
    assert not [finding for finding in model.warnings if finding.code.startswith("time_")]
    assert model.roots("H").poles == pytest.approx([-2])


def test_a_column_of_dates_missing_values_and_a_given_sample_time():
    data = frame().astype("Float64").assign(when=QUARTER_HOURS)
    data.iloc[5, 0] = pd.NA
    recording = prepare(data, [])
    assert (recording.dt, recording.channels, np.isnan(recording.values).sum()) == (900, 2, 1)
    assert identify(frame(QUARTER_HOURS), dt=2).dt == 2


def test_series_as_inputs_and_frames_as_runs():
    data = frame(QUARTER_HOURS)
    model = identify(data[["dt"]], data["values"])
    assert (model.input_names, model.dt) == (("values",), 900)
    model = identify([data[:150], data[150:]])
    assert (model.names, model.dt) == (("dt", "values"), 900)
    assert str(validate(model, data)) == str(validate(model, VALUES))


def test_an_index_that_runs_backwards_or_skips_is_reported():
    assert "time_order" in [finding.code for finding in identify(frame(QUARTER_HOURS[::-1])).warnings]
    skipping = frame(QUARTER_HOURS).drop(QUARTER_HOURS[100:103])
    assert "time_gaps" in [finding.code for finding in identify(skipping).warnings]


def test_text_is_named():
    with pytest.raises(LowRankError, match="columns of text: site"):
        identify(frame().assign(site="x"))
