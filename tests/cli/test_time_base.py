import json

import numpy as np
import pytest

from lowrank_gui import load_model
from lowrank_gui.cli import main
from tests.support.vibrations import chain


def written(path, values):
    np.savetxt(path, values, delimiter=",")
    return str(path)


@pytest.mark.slow
def test_a_dead_time_is_found_reported_exported_and_can_be_set(tmp_path, capsys):
    x = np.random.default_rng(0).standard_normal(840)
    file, saved, report = (
        written(tmp_path / "pipe.csv", np.c_[x[40:], 2 * x[:-40]]),
        *(str(tmp_path / name) for name in ("model.json", "report.html")),
    )
    assert main([file, "--export", saved, "--export", report]) == 0
    assert "ch2 is 40 samples late" in capsys.readouterr().out
    assert load_model(saved)["H"](np.exp(0.3j)) == pytest.approx(2 * np.exp(-12j))
    assert "ch2 is 40 samples late (chosen from the data)" in (tmp_path / "report.html").read_text("utf-8")
    assert main([file, "--delays", "0,38", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["delays"] == [0, 38]


@pytest.mark.slow
def test_the_band_can_be_set(tmp_path, capsys):
    file = written(tmp_path / "shaker.csv", chain(0, samples=4000, fill=0.06, masses=2).y)
    assert main([file, "--dt", "0.001", "--band", ":70", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["rank"], found["dt"], found["signal_band"]) == (1, 0.001, pytest.approx([0, 70]))
    with pytest.raises(SystemExit):
        main([file, "--band", "70"])
    assert "such as 0:25" in capsys.readouterr().err
