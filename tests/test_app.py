"""The real command, each time in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lowrank_gui import app

DRIVER = """
import json, sys, time
from PySide6.QtWidgets import QApplication
from lowrank_gui import app

def begin(shell, file, begin=app._begin):
    report = {"visible": shell.window.isVisible(), "modules": sorted(sys.modules)}

    def finish():
        if shell.fitting.state in ("done", "failed"):
            print(json.dumps({**report, "headline": shell.fitting.fit.headline}), flush=True)
            shell.jobs.submit("deaf", lambda progress: time.sleep(int(sys.argv[2])), print)
            shell.window.close_guards.clear()
            shell.window.close()

    shell.fitting.changed.connect(finish)
    begin(shell, file)

app._begin = begin
sys.exit(app.main(sys.argv[1:2]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would write the user's own preferences")
@pytest.mark.parametrize("deaf_seconds", [0, 3600])
def test_the_window_comes_before_the_numerics_opens_its_file_and_exits_promptly(tmp_path, deaf_seconds):
    x = np.random.default_rng(0).standard_normal(200)
    np.savetxt(tmp_path / "pair.txt", np.column_stack([x, 10 * x]))
    homes = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(tmp_path))
    run = subprocess.run(
        [sys.executable, "-c", DRIVER, tmp_path / "pair.txt", str(deaf_seconds)],
        env={**os.environ, **homes, "QT_QPA_PLATFORM": "offscreen"},
        cwd=Path(app.__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0 and "Traceback" not in run.stderr, run.stderr
    report = json.loads(run.stdout)
    assert report["visible"] and report["headline"].startswith("Rank 1 of 2")
    assert not {"scipy", "control", "h5py", "matplotlib", "pyqtgraph"} & set(report["modules"])


def test_no_display_is_said_in_words(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(SystemExit):
        app.main([])
    assert "lowrank-id" in capsys.readouterr().err
