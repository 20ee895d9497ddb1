"""Install the oldest version of each dependency that pyproject.toml allows, and run the tests with them.

Run it through ``bootstrap.py check-floors [ARGS]``. The arguments go to pytest.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from bootstrap import OLDEST_PYTHON, ONE_BLAS_THREAD, ROOT, program

TEST_TOOLS = ("pytest", "pytest-qt", "pytest-xdist", "hypothesis", "statsmodels", "openpyxl")
WITH_NO_CONSOLE = """
import importlib, pkgutil, sys
sys.stdout = sys.stderr = None
import control, comtrade, edfio, h5py, matio, nptdms, pyarrow.parquet, pyuff, pyulog, lowrank_gui
for module in pkgutil.walk_packages(lowrank_gui.__path__, "lowrank_gui."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
"""
"""As under pythonw and in the bundle's window."""


def floors() -> list[str]:
    """Each dependency at its lowest version, such as numpy==2.2.2."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    found = [re.match(r"([\w-]+)>=([\d.]+)", line) for line in project["dependencies"]]
    if not all(found):
        sys.exit("Every dependency in pyproject.toml needs a floor, written as name>=version.")
    return [f"{match[1]}=={match[2]}" for match in found if match]


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] != OLDEST_PYTHON:
        print(f"The floors may have no wheels for this Python. Use {'.'.join(map(str, OLDEST_PYTHON))}.")
    environment = {**os.environ, **ONE_BLAS_THREAD, "PYTHONPATH": str(ROOT)}
    with tempfile.TemporaryDirectory() as scratch:
        python = program(Path(scratch), "python")
        pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
        steps = {
            "Creating an environment": [sys.executable, "-m", "venv", scratch],
            "Installing the floors": [*pip, "--no-compile", *floors(), *TEST_TOOLS],
            "Importing everything with no console": [python, "-c", WITH_NO_CONSOLE],
            "Running the tests": [
                python,
                "-m",
                "pytest",
                "-q",
                *(arguments or ["-n", "2", "-m", "not slow"]),
            ],
        }
        for title, command in steps.items():
            print(f"== {title}", flush=True)
            if subprocess.run(command, cwd=ROOT, env=environment).returncode:
                print(f"Failed: {title.lower()}.")
                return 1
    print("The program works with the oldest versions that it declares.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
