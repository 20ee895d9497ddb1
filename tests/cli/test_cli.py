import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import lfilter

from lowrank_gui import EXAMPLES, load_model
from lowrank_gui.cli import main
from tests.support.plants import zero_record
from tests.support.systems import EXAMPLE_2, column_data, error, ratio, response


def written(path, values, header):
    np.savetxt(path, values, delimiter=",", header=header, comments="")
    return str(path)


@pytest.fixture
def rig(tmp_path):
    return written(tmp_path / "rig.csv", column_data(EXAMPLE_2, 600, 0), "left,right")


def result(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.slow
def test_the_plant_leads_and_a_poor_fit_is_named(tmp_path, capsys):
    record = zero_record(1.5, 2, input_snr=None)
    record[1000:, 1] *= -1
    path, report = written(tmp_path / "plant.csv", record, "valve,level"), tmp_path / "report.html"
    found = result(capsys, path, "--inputs", "valve", "--hold-out", "0.5", "--export", str(report))
    verdict = found["blocks"]["F_u"]["verdict"]
    assert found["summary"].startswith("Fᵤ (valve → level) is NOT minimum phase")
    assert verdict["kind"] == "non-minimum"
    assert verdict["right_half_plane"][0]["s"] == pytest.approx([np.log(1.5), 0], abs=0.03)
    assert found["poor_fit"].startswith("Poor fit on the validation data")
    page = report.read_text(encoding="utf-8")
    assert 'class="headline poor"' in page and page.count("Poor fit on the validation data") == 2


def test_the_text_leads_with_the_finding(rig, capsys):
    assert (
        main([rig, "--y1", "left", "--hold-out", "0.5", "--feedback-s", "0.1", "--direct-f-plus", "fir"]) == 0
    )
    text = capsys.readouterr().out
    assert text.startswith(
        "Rank 1 of 2, exact relation · y1 = left · W1 is NOT minimum phase: zero at z = −2.000"
    )
    assert "[1 − 2 z^-1] / [1 + 2 z^-1]" in text
    assert "right 100.0 %" in text
    assert "The loop is internally stable." in text


def test_the_json_holds_the_evidence_and_loads_as_a_model(rig, capsys, tmp_path):
    found = result(capsys, rig, "--y1", "0", "--method", "two-step", "--validate", rig)
    assert (found["rank"], found["y1"], found["phase"]["W1"], found["orders"]["H"]) == (
        1,
        [0],
        "non-minimum",
        [1, 1],
    )
    assert found["blocks"]["H"]["poles"] == [pytest.approx([-2, 0])]
    assert found["validation"]["fit"]["rebuilt"] == [None, pytest.approx(100)]
    (tmp_path / "model.json").write_text(json.dumps(found))
    assert error(response(load_model(tmp_path / "model.json")["H"])[:, 0, 0], ratio([1, -2], [1, 2])) < 1e-8


def test_channels_inputs_steps_and_ranges(tmp_path, capsys):
    data = EXAMPLES["example3"].design.simulate()
    spare = np.random.default_rng(0).standard_normal(len(data.y))
    path = written(tmp_path / "three.csv", np.column_stack([spare, data.u, data.y]), "spare,drive,a,b")
    choices = [
        "--channels",
        "2-3",
        "--inputs",
        "drive",
        "--y1",
        "b",
        "--range",
        "50:",
        "--prepare",
        "remove_mean",
    ]
    found = result(capsys, path, *choices, "--export", str(tmp_path / "model.mat"))
    assert (found["names"], found["input_names"], found["y1"], found["exact"]) == (
        ["a", "b"],
        ["drive"],
        [1],
        True,
    )
    assert found["samples"] <= 450
    assert (tmp_path / "model.mat").stat().st_size > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--y1", "middle"], "no channel 'middle'"),
        (["--channels", "0,0"], "twice"),
        (["--channels", "0", "--y1", "1"], "not among the outputs"),
        (["--channels", "0-1", "--inputs", "1"], "both an output and an input"),
        (["--range", "500:900"], "not within the 600 samples"),
        (["--rank", "2"], "only 1 noise source"),
        (["--prepare", "smooth"], "no step 'smooth'"),
        (["--export", "model.doc"], "does not say what to export"),
        (["--feedback-s", "[1, 2, 3]"], "1 × 1 matrix"),
    ],
)
def test_a_bad_choice_gets_one_line_and_status_1(rig, capsys, arguments, cause):
    assert main([rig, *arguments]) == 1
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out


@pytest.mark.slow
def test_qt_is_never_imported_and_a_legacy_console_is_no_obstacle(rig, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    program = (
        "import sys; from lowrank_gui.cli import main; sys.exit(main() or 3 * ('PySide6' in sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program, rig], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Rank 1 of 2")


def test_each_rank_is_listed_and_full_rank_points_to_the_nearest(tmp_path, capsys):
    sources = np.random.default_rng(0).standard_normal((1500, 2))
    y = np.column_stack([sources[:, 0], sources[:, 0] + 0.5 * lfilter([1], [1, -0.9], sources[:, 1])])
    np.savetxt(path := tmp_path / "pair.csv", y, delimiter=",")
    assert main([str(path)]) == 0
    text = capsys.readouterr().out
    assert "*    2" in text and "add --rank 1." in text
    assert main([str(path), "--json"]) == 0
    evidence = json.loads(capsys.readouterr().out)["rank_evidence"]
    assert (evidence["rank"], evidence["shared"], evidence["table"]["ranks"]) == (2, 1, [1, 2])
    assert min(evidence["table"]["bic"][1]) < min(evidence["table"]["bic"][0])
