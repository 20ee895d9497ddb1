"""Exported tables and data read back, and their text stays text."""

import csv
import io
import zipfile

import numpy as np
import pytest

import lowrank_gui
from lowrank_gui.core.data.recording import Recording
from lowrank_gui.files.export.formats import export
from lowrank_gui.files.export.tables import Table, table_text, write_recording
from tests.support.projects import ODD_NAMES, example_work


@pytest.mark.parametrize("separator", [",", "\t"])
def test_formulas_stay_text_and_numbers_stay_numbers(separator):
    table = Table(["=1+1", " @x", 'a;"b"\n'], [["-a", -1.5, None], ["+1", np.float64(0.1), np.nan]])
    cells = list(csv.reader(io.StringIO(table_text(table, separator)), delimiter=separator))
    assert cells == [["'=1+1", "' @x", 'a;"b"\n'], ["'-a", "-1.5", ""], ["'+1", "0.1", ""]]


@pytest.mark.parametrize("names", [ODD_NAMES, ("only",), ("-a", "b,c", "nan"), ("time", "x"), ("1", "2")])
@pytest.mark.parametrize("dt", [0.004, 1.0])
def test_data_read_back_to_the_last_bit(tmp_path, names, dt):
    values = np.random.default_rng(0).standard_normal((50, len(names))) * 10.0 ** np.arange(len(names))
    values[7, 0] = np.nan
    write_recording(tmp_path / "data.csv", Recording(values, names, dt))
    again = lowrank_gui.load(tmp_path / "data.csv")
    np.testing.assert_array_equal(again.values, values)
    assert (again.names, again.dt) == (names, pytest.approx(dt, rel=1e-12))


def test_the_frequency_response_reads_back(tmp_path):
    export(tmp_path / "response.csv", example_work())
    table = lowrank_gui.load(tmp_path / "response.csv", time_column=0)
    z = np.exp(1j * table.values[:, 0])
    gain, phase = table.select(["H gain", "H phase (deg)"]).values.T
    np.testing.assert_allclose(gain * np.exp(1j * np.radians(phase)), (z - 2) / (z + 2), atol=1e-8)


@pytest.mark.slow
def test_every_table_reads_back(tmp_path):
    export(tmp_path / "tables.zip", example_work(names=ODD_NAMES, snr_db=30.0))
    with zipfile.ZipFile(tmp_path / "tables.zip") as archive:
        archive.extractall(tmp_path / "tables")
    rows = {
        path.stem: list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        for path in (tmp_path / "tables").iterdir()
    }
    for name, table in rows.items():
        assert lowrank_gui.load(tmp_path / "tables" / f"{name}.csv").samples == len(table), name
    zero = next(row for row in rows["poles-and-zeros"] if (row["block"], row["kind"]) == ("W1", "zero"))
    assert float(zero["real"]) == pytest.approx(-2, abs=0.2)
    assert {row["y1"] for row in rows["partitions"]} == {ODD_NAMES[0], "'" + ODD_NAMES[1]}
    assert [row["chosen"] for row in rows["orders-W"]].count("yes") == 1
    assert 0 < float(rows["coefficients"][0]["standard error"]) < 0.2
