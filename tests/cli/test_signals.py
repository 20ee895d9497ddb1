"""``lowrank-id`` puts the model to work."""

import json

import numpy as np
import pytest

from lowrank_gui import load
from lowrank_gui.cli import main
from tests.support.sensors import sensor_array


@pytest.fixture
def rig(tmp_path):
    """Six sensors, of which e reads 40 % high from sample 1700."""
    y, clean, _, _ = sensor_array(0).record(2000)
    y[1700:, 4] += 0.4 * (y[1700:, 4] - y[:, 4].mean())
    np.savetxt(tmp_path / "rig.csv", y, delimiter=",", header="a,b,c,d,e,f", comments="")
    return [str(tmp_path / "rig.csv"), "--range", "0:1600"], clean


@pytest.mark.slow
def test_the_json_and_the_table_hold_all_three_uses(rig, capsys, tmp_path):
    (arguments, clean), table = rig, str(tmp_path / "rebuilt.csv")
    options = ["--hold-out", "0.3", "--without", "e", "--rebuild", table, "--forecast", "7", "--monitor"]
    assert main([*arguments, *options, "--json"]) == 0
    found, rebuilt = json.loads(capsys.readouterr().out), load(table)
    assert found["rebuilt"]["errors"]["e"] < 0.08
    assert np.shape(found["forecast"]["errors"]) == (7, 6)
    (event,) = found["monitor"]["events"]
    assert event["channels"] == [4] and 1700 <= event["start"] < 1760
    assert rebuilt.names[4::6] == ("e", "e error") and rebuilt.names[-1] == "source 2"
    assert np.std(rebuilt.values[:, 4] - clean[:, 4]) < 0.06 * clean[:, 4].std()


@pytest.mark.slow
def test_the_text_names_the_suspect(rig, capsys):
    assert main([*rig[0], "--without", "b", "--forecast", "30", "--monitor"]) == 0
    text = capsys.readouterr().out
    assert "b is rebuilt from the others within" in text and "e is suspected" in text
    assert "Forecast, with standard errors" in text


def test_the_recording_is_not_overwritten(rig, capsys):
    arguments = rig[0]
    assert main([*arguments, "--rebuild", arguments[0]]) == 1
    assert load(arguments[0]).channels == 6
