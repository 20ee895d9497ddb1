"""The sample time is right, or its doubt is shown. Also oscilloscopes' headers, long tables and counters."""

import datetime

import numpy as np
import pytest

from lowrank_gui import identify, prepare
from tests.files.readers.test_arrays import npy, npz
from tests.support.instruments import mat
from tests.support.reading import assert_values, loaded, noise, noted, refusal
from tests.support.systems import EXAMPLE_2, column_data
from tests.support.workbooks import xlsx

VALUES = noise(300, 2)
ROWS = np.arange(300)


def csv(head, *columns, end=""):
    return head + "\n" + "".join(",".join(map(str, row)) + end + "\n" for row in zip(*columns, strict=True))


def stamped(name, stamps, above="", **options):
    recording = loaded(csv(f"{above}{name},a,b", stamps, *VALUES.T), **options)
    assert_values(recording.select(["a", "b"]), VALUES)
    return recording


@pytest.mark.parametrize(
    ("name", "stamps", "dt"),
    [
        ("time_us", 4000 * ROWS, 0.004),
        ("TimeUS", 98_500_000 + 2500 * ROWS, 0.0025),
        ("Time [ms]", 4 * ROWS, 0.004),
        ("time", ROWS / 250, 0.004),
        ("timestamp", 1_700_000_000 + 60 * ROWS, 60),
        ("timestamp", 1_700_000_000_000 + 20 * ROWS, 0.02),
        ("timestamp", 1_700_000_000_000_000 + 500 * ROWS, 0.0005),
        ("timestamp", 1_700_000_000_000_000_000 + 5_000_000 * ROWS, 0.005),
        ("t", 738_000 + ROWS / 1440, 60),
        ("time", 45_000 + ROWS / 144, 600),
    ],
)
def test_stamps_whose_unit_is_clear(name, stamps, dt):
    recording = stamped(name, stamps)
    assert (recording.dt, recording.dt_doubt) == (pytest.approx(dt, rel=1e-5), "")


@pytest.mark.parametrize("seed", range(40))
def test_whole_stamps_with_no_unit_are_right_or_offer_what_is(seed):
    rng = np.random.default_rng(seed)
    unit, dt = rng.choice([1e-3, 1e-6, 1e-9]), rng.choice([0.001, 0.004, 0.01, 0.02, 0.1, 0.5, 1, 5])
    start = rng.choice([0, rng.uniform(1, 5000), 1.7e9])
    stamps = [round(start / unit) + round(dt / unit) * int(k) for k in ROWS]
    recording = stamped(rng.choice(["time", "t", "timestamp"]), stamps)
    assert np.isclose([recording.dt, *recording.dt_choices], dt, rtol=1e-4).any()
    assert recording.dt == pytest.approx(dt, rel=1e-4) or recording.dt_doubt in recording.notes


def test_a_doubt_follows_the_data_until_it_is_settled():
    stamps = 98_500_000 + 4000 * ROWS
    recording = stamped("timestamp", stamps)
    assert (recording.dt, recording.dt_choices) == (0.004, (4e-6, 4, 4000))
    assert "microseconds" in recording.dt_doubt
    assert prepare(recording, [{"step": "decimate", "factor": 2}]).dt_choices == (8e-6, 8, 8000)
    for settled in (recording.with_dt(4), stamped("timestamp", stamps, time_unit="ms")):
        assert (settled.dt, settled.dt_doubt, noted(settled, "guess that")) == (4, "", False)


def test_a_stated_rate_against_the_stamps():
    rate = "%Sample Rate = 250 Hz\n"
    assert stamped("time", 4 * ROWS, rate).dt == 0.004
    assert not stamped("time", 4 * ROWS, rate).dt_doubt
    bursts = stamped("Timestamp", 1_700_000_000_000 + ROWS // 30 * 120 + ROWS % 30 // 6, rate)
    assert (bursts.dt, noted(bursts, "disagree")) == (0.004, True)
    even = stamped("time_s", ROWS / 100, rate)
    assert (even.dt, even.dt_choices, "disagree" in even.dt_doubt) == (0.01, (0.004,), True)


def test_datenums_nanoseconds_and_elapsed_times():
    assert loaded(mat({"t": 738_000 + ROWS / 1440, "y": VALUES})).dt == 60
    moments = np.datetime64("2024-01-01", "ns") + ROWS * np.timedelta64(125, "ns")
    assert loaded(npz({"t": moments, "y": VALUES})).dt == pytest.approx(1.25e-7)
    assert stamped("time", moments).dt == pytest.approx(1.25e-7)
    for start in (0, -5):
        spans = [datetime.timedelta(minutes=10 * int(k + start)) for k in ROWS]
        recording = loaded(xlsx({"S": [["time", "a"], *zip(spans, VALUES[:, 0], strict=True)]}))
        assert (recording.dt, recording.times[0], recording.dated) == (600, 600 * start, False)


def test_npy_field_names_beyond_latin_1():
    with pytest.warns(UserWarning, match="3.0"):
        contents = npy(np.rec.fromarrays(VALUES.T, names=["温度", "θ"]))
    assert loaded(contents).names == ("温度", "θ")


def test_oscilloscope_headers():
    rigol = loaded(
        csv("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-03,5e-06,", ROWS, *VALUES.T, end=",")
    )
    assert (rigol.names, rigol.units, rigol.dt, rigol.remarks) == (("CH1", "CH2"), ("Volt", "Volt"), 5e-6, ())
    numbered = loaded(csv("x-axis,1,2\nsecond,Volt,Volt", ROWS * 8e-6, *VALUES.T))
    assert (numbered.names, numbered.units, numbered.dt) == (("1", "2"), ("Volt", "Volt"), 8e-6)
    side = ["Record Length,300,", "Sample Interval,4e-03,", ",,", "Source,CH1,", "Vertical Units,V,"]
    tektronix = loaded(csv("", side + [",,"] * 295, ROWS / 250, VALUES[:, 0], end=",").lstrip())
    assert (tektronix.names, tektronix.units, tektronix.dt) == (("CH1",), ("V",), 0.004)
    assert_values(tektronix, VALUES[:, :1])


def test_the_units_still_select_where_they_were_taken_for_names():
    values = column_data(EXAMPLE_2, 300, 0)
    recording = loaded(csv(",CH1,CH2\nSecond,Volt,Volt", ROWS * 8e-6, *values.T))
    assert recording.names == ("CH1", "CH2")
    assert recording.select(["Volt #2"]).names == ("CH2",)
    assert identify(recording, y1=["Volt #2"]).y1 == (1,)


def test_long_tables_become_columns():
    days = np.datetime64("2020-01-01") + ROWS
    series = loaded(csv("date,series,value", np.tile(days, 2), np.repeat(["a", "b"], 300), VALUES.T.ravel()))
    by_time = csv(
        "t_s,tag,value,unit", np.repeat(ROWS, 2), ["a", "b"] * 300, VALUES.ravel(), ["V", "A"] * 300
    )
    assert (series.names, series.dt, loaded(by_time).units) == (("a", "b"), 86400, ("V", "A"))
    assert_values(series, VALUES)
    assert_values(loaded(by_time), VALUES)
    assert np.isnan(loaded(by_time[: by_time.rindex("299,b")]).values[-1]).tolist() == [False, True]
    assert refusal(by_time, series_column="nothing").code == "series_column"


def test_labelled_runs_are_not_series():
    runs = loaded(csv("t_s,run,a,b", np.tile(ROWS[:150], 2), np.repeat(["x", "y"], 150), *VALUES.T))
    assert (runs.names, runs.starts) == (("a", "b"), (0, 150))


def test_counters_keep_their_columns_in_text():
    text = csv("a,packet,b,status", VALUES[:, 0], ROWS % 256, VALUES[:, 1], ROWS // 290)
    assert (loaded(text).channels, loaded(text).auxiliary) == (4, ("packet", "status"))
    assert_values(loaded(text, auxiliary="drop"), VALUES)


def test_any_table_can_be_read_at_another_rate():
    times = np.arange(2000) / 1000
    recording = loaded(csv("time,a", times, np.sin(20 * times)), rate="80 Hz")
    assert recording.dt == 0.0125
    np.testing.assert_allclose(recording.values[:, 0], np.sin(20 * recording.times), atol=5e-3)
    assert refusal(csv("a,b", *VALUES.T), rate=80).code == "rate"


@pytest.mark.parametrize(
    ("line", "dt"),
    [
        ("0.5 msec/sample", 5e-4),
        ("// Update Rate: 100.0Hz", 0.01),
        ('# {"device": {"sampling rate": 1000, "channels": 2}}', 0.001),
        ("Time interval :,2.00000uS", 2e-6),
        ("Sampling frequency [kHz],20", 5e-5),
        ("Baud rate: 9600", 1),
    ],
)
def test_ways_to_state_a_rate(line, dt):
    assert loaded(csv(f"{line}\n\na,b,c", *noise(300, 3).T)).dt == pytest.approx(dt)


def test_long_bursts_of_evenly_spaced_stamps_do_not_outweigh_the_header():
    stamps = 1.6e9 + ROWS // 60 * 0.24 + ROWS % 60 * 1e-4
    assert stamped("Timestamp", stamps, "%Sample Rate = 250 Hz\n").dt == 0.004


def test_ticks_of_windows_and_of_a_device():
    for start in (638_400_000_000_000_000, 133_500_000_000_000_000):
        assert stamped("timestamp", start + 100_000 * ROWS).dt == pytest.approx(0.01, rel=1e-4)
    assert not loaded(csv("a,b,SampleTimeFine", *VALUES.T, 1_234_500 + 100 * ROWS)).dt_known


def test_settings_whose_keys_fill_the_first_column():
    head = '"TraceName","CH1","CH2"\n"BlockSize",300,300\n"VUnit","V","A"\n"HResolution",1.0e-05,1.0e-05'
    recording = loaded(csv(head, [""] * 300, *VALUES.T))
    assert (recording.names, recording.units, recording.dt) == (("CH1", "CH2"), ("V", "A"), 1e-5)
    assert_values(recording, VALUES)
    head = "Vertical Units,CH1:V CH2:A\nSource,CH1,CH2\nSecond,Value,Value"
    assert loaded(csv(head, ROWS * 1e-6, *VALUES.T)).units == ("V", "A")


def test_a_number_for_each_series_is_no_channel():
    tags = np.repeat(["p", "q"], 300)
    text = csv("table,t_s,value,field", tags == "q", np.tile(ROWS, 2), VALUES.T.ravel(), tags)
    assert loaded(text).names == ("p", "q")


def test_a_count_that_overflows_is_one_run():
    clock = stamped("time_us", (2**32 - 150_000 + 1000 * ROWS) % 2**32)
    assert (clock.dt, clock.starts, noted(clock, "overflows")) == (0.001, (0,), True)
    assert stamped("Sample Index", (ROWS + 100) % 256).starts == (0,)
    assert stamped("Sample Index", ROWS % 100).starts == (0, 100, 200)
