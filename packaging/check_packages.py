"""Install each package outside the checkout, and use it as a person would, in a real window.

Run it through ``bootstrap.py check-packages [wheel] [git] [bundle]``, which builds the bundle first.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from bootstrap import CONSTRAINTS, ROOT
from virtual_screen import Screen, virtual_screen

MAIN = "^recording.* lowrank-gui$"


class Installation(NamedTuple):
    programs: Path
    package: Path


def run(*command: str | Path, **options: object) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def require(holds: object, fault: str) -> None:
    if not holds:
        raise SystemExit(fault)


def clean_environment(home: Path) -> dict[str, str]:
    """No way back to the checkout, and no preferences from an earlier run."""
    return {
        "PATH": "/usr/bin:/bin:/usr/local/bin",
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "XDG_RUNTIME_DIR": str(home),
    }


def pip_install(requirement: str | Path, scratch: Path) -> Installation:
    """Into an environment of its own. A second package replaces the first and keeps the dependencies."""
    venv = scratch / "venv"
    pip = [venv / "bin" / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if venv.exists():
        run(*pip, "uninstall", "--yes", "lowrank-gui", env=environment, cwd=scratch)
    else:
        run(sys.executable, "-m", "venv", venv)
    run(*pip, "install", "--no-compile", "-c", CONSTRAINTS, requirement, env=environment, cwd=scratch)
    return Installation(venv / "bin", next(venv.glob("lib/*/site-packages/lowrank_gui")))


def install_wheel(scratch: Path) -> Installation:
    run(sys.executable, "-m", "build", "--outdir", scratch / "wheel", ROOT, stderr=subprocess.STDOUT)
    return pip_install(next((scratch / "wheel").glob("*.whl")), scratch)


def install_from_git(scratch: Path) -> Installation:
    return pip_install(f"git+{ROOT.as_uri()}", scratch)


def install_bundle(scratch: Path) -> Installation:
    folder = shutil.copytree(ROOT / "dist" / "lowrank-gui", scratch / "my programs", symlinks=True)
    run(folder / "add-to-desktop.sh", env=clean_environment(scratch))
    shared = scratch / ".local" / "share"
    entry = (shared / "applications" / "lowrank-gui.desktop").read_text()
    require(f'Exec="{folder}/lowrank-gui" %f' in entry, "The desktop entry does not start the bundle.")
    require(any(shared.glob("mime/packages/*.xml")), "The project file type is not installed.")
    require(any(shared.glob("icons/**/lowrank-gui.svg")), "The icon is not installed.")
    return Installation(folder, folder / "_internal" / "lowrank_gui")


def check_contents(package: Path) -> None:
    """Every icon, theme, lesson, template and manual page must have been shipped."""
    tracked = run("git", "ls-files", "-z", "resources", "docs", cwd=ROOT).strip("\0").split("\0")
    missing = [name for name in tracked if not (package / name).is_file()]
    require(not missing, f"The package lacks {', '.join(missing)}.")


def signals() -> np.ndarray:
    """W1 = (z + 2)/(z − 0.2) and W2 = (z − 2)/(z − 0.2), so H = (z − 2)/(z + 2)."""
    noise = np.random.default_rng(0).standard_normal(700)
    state = np.convolve(noise, 0.2 ** np.arange(60))[:700]
    return np.column_stack([state[1:] + 2 * state[:-1], state[1:] - 2 * state[:-1]])[100:]


def check_formats(programs: Path, folder: Path) -> None:
    """Each reader's library is imported on demand, so only a file of its format shows that it was shipped."""
    sys.path.append(str(ROOT))
    from tests.support import instruments as write

    channels = {
        name: (column[:500] / 4, 0.01, "V")
        for name, column in zip(("left", "right"), signals().T, strict=True)
    }
    writers = (write.uff, write.tdms, write.edf, write.cff, write.parquet, write.ulog, write.hdf5)
    for writer in (*writers, write.mat_timetable):
        (folder / writer.__name__).write_bytes(writer(channels))
        command = (programs / "lowrank-id", writer.__name__, "--json", "--order", "1", "--no-refine")
        found = json.loads(run(*command, env=clean_environment(folder), cwd=folder))
        right = sorted(found["names"]) == ["left", "right"] and np.isclose(found["dt"], 0.01)
        require(right, f"The {writer.__name__} file gives {found['names']} at {found['dt']} s.")


def check_model(path: Path) -> None:
    model = json.loads(path.read_text(encoding="utf-8"))
    pole = model["blocks"]["H"]["A"]
    require(model["rank"] == 1 and np.allclose(np.abs(pole), [[2]]), f"A wrong model: H has A = {pole}.")
    require(model["phase"]["W1"] == "non-minimum", f"A wrong verdict: {model['phase']}.")


def export(screen: Screen, key: str, path: Path) -> None:
    screen.press_until(MAIN, ["ctrl+e"], "^Export$")
    screen.press_until("^Export$", [key, "alt+s"], "^Export to")
    screen.save_as("^Export to", path)


def use_window(screen: Screen, folder: Path) -> None:
    export(screen, "alt+j", folder / "model.json")
    check_model(folder / "model.json")
    export(screen, "alt+r", folder / "report.html")
    export(screen, "alt+m", folder / "model.mat")
    screen.press_until(MAIN, ["F1"], "manual$")
    screen.press("manual$", "Escape")
    screen.press_until(MAIN, ["ctrl+s"], "^Save project$")
    screen.save_as("^Save project$", folder / "recording.lowrank")


def use_reopened_project(screen: Screen, folder: Path) -> None:
    """Every page is built on the way, so that a module which the package lacks raises."""
    export(screen, "alt+j", folder / "reopened.json")
    for digit in "1234567890":
        screen.press(MAIN, f"ctrl+{digit}")
    export(screen, "alt+l", folder / "model.tex")
    check_model(folder / "reopened.json")


def check_programs(programs: Path, folder: Path) -> None:
    check_formats(programs, folder)
    np.savetxt(folder / "recording.csv", signals(), delimiter=",", header="left,right", comments="")
    environment = clean_environment(folder)
    run(programs / "lowrank-id", "recording.csv", "--export", "direct.json", env=environment, cwd=folder)
    check_model(folder / "direct.json")
    for file, use in (("recording.csv", use_window), ("recording.lowrank", use_reopened_project)):
        with virtual_screen(environment) as screen, open(folder / "errors.txt", "w") as errors:
            command = [programs / "lowrank-gui", file]
            program = screen.program = subprocess.Popen(
                command, env=screen.environment, cwd=folder, stderr=errors
            )
            try:
                use(screen, folder)
                screen.press(MAIN, "ctrl+q")
                require(program.wait(60) == 0, f"The program ended with status {program.returncode}.")
            finally:
                program.kill()
                print(complaints := (folder / "errors.txt").read_text(), end="")
        require("Traceback" not in complaints, "The program raised an exception.")


INSTALLERS = {"wheel": install_wheel, "git": install_from_git, "bundle": install_bundle}


def main(names: list[str]) -> None:
    require(set(names) <= set(INSTALLERS), f"The packages are {', '.join(INSTALLERS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in names or INSTALLERS:
            print(f"== {name}", flush=True)
            installation = INSTALLERS[name](Path(scratch))
            check_contents(installation.package)
            check_programs(installation.programs, Path(tempfile.mkdtemp(dir=scratch)))
            print(
                "It reads each format, identifies in a window, exports, shows the manual, saves and reopens."
            )


if __name__ == "__main__":
    main(sys.argv[1:])
