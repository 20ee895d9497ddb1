"""``load`` on real recordings, on the program's own exports, and with bad arguments."""

from argparse import ArgumentParser

import numpy as np
import pytest

from lowrank_gui import LowRankError, load
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import Cancelled
from lowrank_gui.files.export.tables import write_recording
from lowrank_gui.files.load import read
from lowrank_gui.files.options import ImportOptions, add_arguments, options_from
from tests.support.reading import assert_values, noise, noted


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("dryer.dat", (1000, 2)),
        ("flexibleStructure.mat", (8523, 30)),
        ("HR06000.mat", (5000, 12)),
        ("fredmd_current.csv", (782, 126)),
        ("long_single_header_multi_ch.lvm", (16384, 3)),
        ("tclab_data.txt", (599, 6)),
        ("ust_daily.xlsx", (6834, 12)),
        ("gas-furnace.csv", (296, 2)),
    ],
)
def test_public_recordings_load_with_no_options(recording, name, shape):
    data = load(recording(name))
    assert data.values.shape == shape
    assert np.isnan(data.values).sum() == (945 if name.startswith("fredmd") else 0)


def test_time_in_the_public_recordings(recording):
    assert load(recording("long_single_header_multi_ch.lvm")).dt == 0.000977
    assert noted(load(recording("tclab_data.txt")), "jitter")
    yields = load(recording("ust_daily.xlsx"))
    assert (np.diff(yields.times) > 0).all()
    assert noted(yields, "out of time order")


@pytest.mark.parametrize("dt", [1.0, 0.001])
@pytest.mark.parametrize(
    "names", [("y",), ("=1+1", 'a,"b"', "-x", "é;\\"), ("1", "2"), ("time", "y"), ("# a", "NA")]
)
def test_the_programs_own_export_reads_back(tmp_path, names, dt):
    values = noise(40, len(names))
    values[7] = np.nan
    write_recording(tmp_path / "out.csv", Recording(values, names, dt))
    back = load(tmp_path / "out.csv")
    assert_values(back, values)
    assert (back.names, back.dt) == (names, dt)


def test_the_format_is_told_by_the_contents(tmp_path):
    np.save(tmp_path / "a.npy", values := noise(9, 2))
    assert_values(load((tmp_path / "a.npy").rename(tmp_path / "a.CSV")), values)


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(LowRankError, match="There is no file"):
        load(tmp_path / "absent.csv")
    with pytest.raises(LowRankError, match="folder"):
        load(tmp_path)


@pytest.mark.parametrize(
    "options",
    [
        {"seperator": ","},
        {"decimal": ";"},
        {"header_row": -1},
        {"first_row": "x"},
        {"dt": 0},
        {"encoding": "zip"},
    ],
)
def test_a_bad_option_is_named(tmp_path, options):
    with pytest.raises(LowRankError, match=next(iter(options)).replace("dt", "sample time")):
        load(tmp_path / "a.csv", **options)


def test_the_command_line_takes_the_same_options():
    add_arguments(parser := ArgumentParser())
    parsed = parser.parse_args(
        ["--separator", "tab", "--header-row", "0", "--time-column", "2", "--dt", "0.5"]
    )
    assert options_from(parsed) == {"separator": "\t", "header_row": 0, "time_column": 2, "dt": 0.5}
    assert vars(parsed).keys() == vars(ImportOptions()).keys()


def test_reading_can_be_cancelled():
    def cancel(fraction, text):
        if fraction > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        read(b"1,2\n4,3\n" * 100_000, ImportOptions(), cancel)
