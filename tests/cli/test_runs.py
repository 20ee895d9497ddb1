"""Several files and runs on the command line, and in the script that redoes the work."""

import json
import runpy

import numpy as np
import pytest

from lowrank_gui.cli import main
from tests.support.systems import EXAMPLE_2, column_data


@pytest.fixture
def files(tmp_path):
    def write(number, header="time,a,b", dt=0.1):
        values = [dt * np.arange(200), *column_data(EXAMPLE_2, 200, number).T, np.cos(np.arange(200.0))]
        path = tmp_path / f"run{number}.csv"
        table = np.column_stack(values[: header.count(",") + 1])
        np.savetxt(path, table, delimiter=",", header=header, comments="")
        return str(path)

    return write


@pytest.mark.slow
def test_files_are_runs_and_one_can_be_held_out(files, tmp_path, capsys):
    script, report = tmp_path / "redo.py", tmp_path / "report.html"
    exports = ["--export", str(script), "--export", str(report)]
    assert main([*map(files, range(4)), "--y1", "a", "--hold-out-runs", "2", "--json", *exports]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["samples"], result["exact"]) == (600, True)
    assert result["validation"]["fit"]["rebuilt"][1] == pytest.approx(100, abs=1e-4)
    redone = runpy.run_path(str(script))["model"]
    assert (redone.samples, redone.dt) == (600, 0.1) and "run3.csv" in script.read_text()
    assert "the fit uses runs 1, 3 and 4" in report.read_text(encoding="utf-8")


def test_files_need_share_only_the_chosen_channels(files, capsys):
    assert (
        main([files(0, "time,a,b,c"), files(1), files(2), "--channels", "a,b", "--runs", "1-2", "--json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["samples"] == 400


@pytest.mark.parametrize(
    ("second", "options", "cause"),
    [
        ({"header": "time,a,c"}, [], "different channels"),
        ({"dt": 0.2}, [], "different sample times: 0.2 s in"),
        ({}, ["--runs", "3"], "no run 3"),
        ({}, ["--hold-out-runs", "1-2"], "must leave a run"),
    ],
)
def test_runs_that_do_not_agree_are_refused(files, capsys, second, options, cause):
    assert main([files(0), files(1, **second), *options]) != 0
    assert cause in capsys.readouterr().err
