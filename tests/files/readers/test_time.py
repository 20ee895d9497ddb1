"""Time columns, dates in their spellings, and rows out of order."""

import datetime

import numpy as np
import pytest

from lowrank_gui.core.data.timing import DAY, MONTH
from tests.support.reading import assert_values, loaded, noise, noted, refusal


def table(name, stamps, separator=";"):
    values = noise(len(stamps), 2)
    lines = [separator.join([name, "a", "b"])] if name is not None else []
    lines += [separator.join(map(str, (stamp, *row))) for stamp, row in zip(stamps, values, strict=True)]
    return "\n".join(lines), values


def moments(start, count, **step):
    return [start + k * datetime.timedelta(**step) for k in range(count)]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%m/%d/%y",
        "%d-%b-%y",
        "%d %B %Y",
        "%a, %b %d, %Y",
        "%Y%m%d",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S %p",
        "%a %b %d %H:%M:%S %Y",
        "%Y-%m-%dT02:00:00+02:00",
    ],
)
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_dates(spelling, case):
    days = moments(datetime.datetime(2024, 2, 20, tzinfo=datetime.UTC), 30, days=1)
    text, values = table(case("date"), [case(day.strftime(spelling)) for day in days])
    recording = loaded(text)
    assert_values(recording, values)
    assert recording.dt == DAY
    assert recording.times.tolist() == [day.timestamp() for day in days]


@pytest.mark.parametrize(
    ("name", "stamps", "dt"),
    [
        ("Time (ms)", np.arange(30) * 5, 0.005),
        ("time_min", np.arange(30), 60),
        ("t", np.round(np.arange(3000) / 1024, 6), pytest.approx(1 / 1024, rel=1e-6)),
        ("t", np.round(np.arange(3000) / 750, 3), pytest.approx(1 / 750, rel=1e-3)),
        ("time", np.arange(40) // 4, 0.25),
        ("timestamp", 1_700_000_000_000 + 20 * np.arange(30), 0.02),
        ("stamp", np.round(45365.5 + np.arange(30) / 1440, 8), 60),
        ("date", 45365 + np.arange(30), DAY),
        ("year", 1990 + np.arange(30), 12 * MONTH),
        ("when", [f"{2000 + k // 4}Q{k % 4 + 1}" for k in range(30)], 3 * MONTH),
        ("when", [f"{k % 12 + 1}/1/{2000 + k // 12}" for k in range(30)], MONTH),
        ("when", [f"1/{k % 12 + 1}/{2000 + k // 12}" for k in range(30)], MONTH),
        ("when", [f"{(22 + k) % 24:02}:30" for k in range(30)], 3600),
        ("when", [f"00:{k // 2:02}.{k % 2 * 5}" for k in range(30)], 0.5),
        (None, np.arange(30) / 8, 0.125),
    ],
)
def test_sample_times(name, stamps, dt):
    text, values = table(name, stamps)
    recording = loaded(text)
    assert_values(recording, values)
    assert (recording.dt, recording.dt_known) == (dt, True)


@pytest.mark.parametrize("name", ["index", "Sample", "#", None])
def test_an_index_is_left_out_and_gives_no_sample_time(name):
    text, values = table(name, range(1, 31))
    recording = loaded(text)
    assert_values(recording, values)
    assert (recording.dt, recording.dt_known) == (1, False)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("T", 20 + np.sqrt(np.arange(30))),
        ("time", noise(30, 1, seed=3)[:, 0]),
        ("rise time", np.arange(30) ** 2),
        ("GDP", 100 * 1.005 ** np.arange(30)),
        (None, np.cumsum(1 + noise(30, 1, seed=4) ** 2)),
    ],
)
def test_a_signal_is_not_taken_for_time(name, column):
    assert loaded(table(name, column)[0]).channels == 3


def test_dates_and_clock_times_in_separate_columns():
    stamps = moments(datetime.datetime(2024, 1, 31, 11), 30, hours=1)
    for name, spelling, separator in [
        ("Date;Time", "%d.%m.%Y;%H:%M", ";"),
        ("stamp", "%Y-%m-%d %H:%M:%S", " "),
        (None, "%m/%d/%Y %I:%M %p", " "),
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H", ","),
    ]:
        text, values = table(name, [stamp.strftime(spelling) for stamp in stamps], separator)
        recording = loaded(text)
        assert_values(recording, values)
        assert (recording.dt, recording.dated) == (3600, True)


def test_ambiguous_and_impossible_dates():
    text, _ = table("date", [f"01/{k:02}/2024" for k in range(1, 11)])
    assert '"01/01/2024" are ambiguous' in str(refusal(text))
    assert loaded(text, date_order="mdy").dt == DAY
    assert loaded(text, date_order="dmy").dt == MONTH
    assert "Row 3 has the date 2023/2/29" in str(refusal(table("d", ["2023-02-28", "2023-02-29"])[0]))


def test_options_overrule_the_time_column():
    text, _ = table("time", np.arange(30))
    assert loaded(text, time_column=0).names == ("time", "a", "b")
    assert loaded(text, time_unit="ms").dt == 0.001
    assert loaded(text, dt=0.5).times[-1] == 14.5
    assert loaded(text, time_column="A", row_order="file").names == ("time", "b")
    assert "no column c" in str(refusal(text, time_column="c"))
    assert loaded("Sample rate: 2 kHz\na,b\n1,2\n3,5\n").dt == 0.0005


@pytest.mark.parametrize(
    "order", [np.arange(40)[::-1], np.random.default_rng(1).permutation(40), np.r_[20:40, 0:20]]
)
def test_rows_out_of_order_are_sorted(order):
    text, values = table("time", order / 10)
    recording = loaded(text)
    assert_values(recording, values[np.argsort(order)])
    assert recording.dt == 0.1
    assert noted(recording, "now sorted")
    assert_values(loaded(text, row_order="file"), values)


@pytest.mark.parametrize("jitter", [0, 0.01])
def test_separate_runs_are_not_shuffled_into_each_other(jitter):
    text, values = table("time", np.tile(np.arange(50), 2) + jitter * noise(100, 1)[:, 0])
    recording = loaded(text)
    assert_values(recording, values)
    assert noted(recording, "restarts, first at sample 50") and not noted(recording, "backwards")
    assert recording.dt == pytest.approx(1, rel=0.01)


def test_faults_of_the_stamps_are_noted():
    recording = loaded(table("time", [0, 1, 2, 2, 3, 4, 5, 8, 9, 10.3, 11, 12, 13])[0])
    assert recording.dt == 1
    assert all(noted(recording, words) for words in ("Duplicate", "2 rows missing", "jitter by up to 30 %"))


def test_a_row_without_a_stamp_keeps_its_place():
    text, values = table("time", ["", 1, 2, "", 4, 5])
    recording = loaded(text)
    assert_values(recording, values)
    assert recording.times.tolist() == [0, 1, 2, 3, 4, 5]
