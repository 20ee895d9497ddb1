"""What differs on Windows and macOS, as far as it can be simulated."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from lowrank_gui import LowRankError, printable
from lowrank_gui.cli import main
from lowrank_gui.cli.options import parser
from lowrank_gui.core.data.preparation.steps import PreparationStep
from lowrank_gui.files.atomic import write_text
from tests.support.systems import EXAMPLE_2, column_data


@pytest.fixture
def rig(tmp_path):
    np.savetxt(tmp_path / "rig.csv", column_data(EXAMPLE_2, 600, 0), delimiter=",", header="a,b", comments="")
    return str(tmp_path / "rig.csv")


@pytest.mark.parametrize("page", ["cp1252", "cp850", "cp932", "ascii"])
def test_redirected_output_keeps_its_minus_signs(rig, page, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), page))
    assert main([rig, "--y1", "a"]) == 0
    text = sys.stdout.buffer.getvalue().decode(page)
    assert "z = -2.000" in text.replace("－", "-")
    assert not {"?", "\\"} & set(text)


def test_symbols_are_spelled_only_where_they_must_be():
    text = "ε1 ≈ 1 − 2z⁻¹ ± 0.1, é, ток"
    assert printable(text, "utf-8") == text
    assert printable(text, "cp1251") == "epsilon1 ~ 1 - 2z^-1 ± 0.1, e, ток"
    assert printable("ток", "ascii") == r"\u0442\u043e\u043a"


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("difference", {}),
        ("decimate:factor=4", {"factor": 4}),
        ("filter:low=0.01,high=2e-1,channels=a,2", {"low": 0.01, "high": 0.2, "channels": ["a", 2]}),
        ("rename:channels=0,name=12", {"channels": [0], "name": "12"}),
    ],
)
def test_a_step_needs_no_quotes(text, step):
    (given,) = parser().parse_args(["rig.csv", "--prepare", text]).prepare
    assert PreparationStep.from_json(given).to_json() == {"step": text.partition(":")[0], **step}


@pytest.mark.parametrize("text", ["decimate:4", "'{step:decimate,factor:4}'"])
def test_a_malformed_step_is_shown_the_right_form(text, capsys):
    with pytest.raises(SystemExit):
        parser().parse_args(["rig.csv", "--prepare", text])
    assert "decimate:factor=4" in capsys.readouterr().err


def test_running_out_of_memory_is_no_traceback(rig, monkeypatch, capsys):
    monkeypatch.setattr("lowrank_gui.cli.run.identify", lambda *_, **__: np.empty(2**59))
    assert main([rig]) == 1
    assert "not enough memory" in capsys.readouterr().err


def test_a_mat_export_of_ascii_names_is_ascii(rig, tmp_path):
    assert main([rig, "--export", str(tmp_path / "model.mat")]) == 0
    saved = loadmat(tmp_path / "model.mat", simplify_cells=True)
    assert saved["G1"]["InputName"].startswith("epsilon")
    assert str(saved).isascii()


def test_a_file_that_is_open_elsewhere(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (path := tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(LowRankError, match=r"table\.csv.*open in another program.*Close it there"):
        write_text(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.slow
def test_with_no_console(rig, tmp_path):
    """As under pythonw and in the bundle's window, where the standard streams are None."""
    start = "import sys; sys.stdout = sys.stderr = None; import control; from lowrank_gui.cli import main"
    command = [sys.executable, "-c", f"{start}; sys.exit(main())", rig, "--export", tmp_path / "model.json"]
    assert subprocess.run(command).returncode == 0
    assert (tmp_path / "model.json").exists()
