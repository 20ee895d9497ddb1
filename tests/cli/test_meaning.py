"""Step figures, continuous equivalents and modes from the command line, and in what it exports."""

import json
import zipfile

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import lfilter

from lowrank_gui.cli import main
from tests.support.chain import chain_modes, chain_record


def written(path, names, values, dt):
    table = np.column_stack([np.arange(len(values)) * dt, values])
    np.savetxt(path, table, delimiter=",", header=",".join(["time (s)", *names]), comments="")
    return str(path)


@pytest.mark.slow
def test_a_plant_reads_the_same_in_text_json_report_and_exports(tmp_path, capsys):
    rng, pole = np.random.default_rng(0), np.exp(-0.1)
    u = np.repeat(rng.choice([-1.0, 1.0], 300), 3)
    y = lfilter([0] * 5 + [3 * (1 - pole)], [1, -pole], u) + 0.02 * rng.standard_normal(900)
    command = [
        written(tmp_path / "rig.csv", ["valve", "level"], np.column_stack([u, y]), 0.5),
        "--inputs",
        "0",
    ]
    exports = [part for end in ("html", "mat", "zip") for part in ("--export", str(tmp_path / f"out.{end}"))]
    assert main([*command, *exports]) == 0
    line = next(line for line in capsys.readouterr().out.splitlines() if "valve → level: " in line)
    assert line.split(": ")[1] in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert main([*command, "--json", "--block", "F_u"]) == 0
    response = json.loads(capsys.readouterr().out)["responses"]["F_u"]
    (found,) = response["figures"]
    assert (found["gain"], *found["time_constants"], found["dead_time"]) == pytest.approx((3, 5, 2), rel=0.02)
    assert response["step"]["values"][-1][0][0] == pytest.approx(3, rel=0.02)
    saved = loadmat(tmp_path / "out.mat", simplify_cells=True)["continuous"]["F_u"]
    assert (saved["A"], saved["dead_time"]) == pytest.approx((-0.2, 2), rel=0.02)
    assert {"step-F_u.csv", "step-figures-F_u.csv"} <= set(zipfile.ZipFile(tmp_path / "out.zip").namelist())


@pytest.mark.slow
def test_modes_are_listed_and_reported(tmp_path, capsys):
    path = written(tmp_path / "frame.csv", "ab", chain_record(0, 2000, masses=2)[0], 0.05)
    assert main([path, "--json", "--export", str(tmp_path / "out.html")]) == 0
    modes = json.loads(capsys.readouterr().out)["modes"]
    assert [mode["frequency"] for mode in modes] == pytest.approx(chain_modes(2)[0], rel=0.02)
    assert "W has 2 modes" in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert main([path]) == 0 and capsys.readouterr().out.count(" Hz, damping ") == 2
