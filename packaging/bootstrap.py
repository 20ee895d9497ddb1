"""Set up lowrank-gui in ./.venv, then start it, test it or package it. Needs only Python.

python packaging/bootstrap.py run [FILE]       start the program
python packaging/bootstrap.py test [ARGS]      lint, check types and layers, run pytest (with ARGS)
python packaging/bootstrap.py quick [ARGS]     the same without the tests marked slow
python packaging/bootstrap.py benchmark [PART] measure speed and accuracy beside the peers
python packaging/bootstrap.py bundle           build dist/lowrank-gui, for people with no Python
python packaging/bootstrap.py check-packages   install the wheel, the git URL and the bundle; start each
python packaging/bootstrap.py check-floors     run the quick tests with the oldest versions allowed
"""

# Old interpreters must get as far as the message that asks for a newer one.
from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
NEWEST_PINNED_PYTHON = (3, 13)
PACKAGING_TOOLS = ("build", "pyinstaller")
ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def program(venv: Path, name: str) -> str:
    """The path of a command installed in a virtual environment."""
    return str(venv / "Scripts" / f"{name}.exe" if os.name == "nt" else venv / "bin" / name)


def succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def make_venv() -> None:
    """Create the environment, or replace one that is half made or whose Python has gone."""
    if succeeds(program(VENV, "python"), "-c", "import pip"):
        return
    print(f"Creating {VENV}", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", "--clear", str(VENV)]).returncode:
        shutil.rmtree(VENV, ignore_errors=True)
        sys.exit("Python could not create a virtual environment. On Debian or Ubuntu, install python3-venv.")


def fingerprint(requirement: str) -> str:
    """Changes whenever ``requirement`` would install something else."""
    sources = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    return hashlib.sha256(sources + f"{ROOT} {requirement}".encode()).hexdigest()


def install(*requirements: str) -> None:
    """Install at the pinned versions. Later calls return at once, with no network."""
    stamp = VENV / f"installed-{fingerprint(' '.join(requirements))[:16]}"
    if stamp.exists():
        return
    print("Installing the dependencies. This takes a few minutes, once.", flush=True)
    pip = [program(VENV, "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    failed = subprocess.run([*pip, "-c", str(CONSTRAINTS), *requirements], cwd=ROOT).returncode
    if failed and (sys.version_info[:2] > NEWEST_PINNED_PYTHON or sys.platform != "linux"):
        print("The pinned versions do not install on this system. Taking the newest that do.", flush=True)
        failed = subprocess.run([*pip, *requirements], cwd=ROOT).returncode
    if failed:
        sys.exit("pip could not install the dependencies; its message is above. Is the network up?")
    stamp.touch()


def set_up(*requirements: str, needs: tuple[system_packages.Need, ...]) -> None:
    make_venv()
    install(*requirements)
    system_packages.provide(needs)


def run(arguments: list[str]) -> int:
    set_up("-e", ".", needs=system_packages.for_a_window())
    # Not the lowrank-gui launcher: on Windows it has no console in which to show a failure.
    start = "import sys; from lowrank_gui.app import main; sys.exit(main())"
    return subprocess.run([program(VENV, "python"), "-P", "-c", start, *arguments]).returncode


def test(arguments: list[str]) -> int:
    set_up("-e", ".[test]", needs=system_packages.QT)
    checks = [
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["lint-imports"],
        ["pytest", "-n", "2", "-q", *arguments],
    ]
    environment = {**os.environ, **ONE_BLAS_THREAD}
    failed = []
    for name, *options in checks:
        label = " ".join([name, *options])
        print(f"\n== {label}", flush=True)
        if subprocess.run([program(VENV, name), *options], cwd=ROOT, env=environment).returncode:
            failed.append(label)
    print("\nFailed: " + "; ".join(failed) if failed else "\nAll checks passed.")
    return 1 if failed else 0


def quick(arguments: list[str]) -> int:
    return test(["-m", "not slow", *arguments])


def benchmark(arguments: list[str]) -> int:
    set_up("-e", ".[benchmarks]", needs=system_packages.for_a_window())
    return subprocess.run(
        [program(VENV, "python"), "-m", "tests.benchmarks", *arguments], cwd=ROOT
    ).returncode


def bundle(arguments: list[str]) -> int:
    set_up(
        "-e", ".", *PACKAGING_TOOLS, needs=system_packages.QT + system_packages.X11 + system_packages.BUILD
    )
    recipe = str(ROOT / "packaging" / "lowrank-gui.spec")
    command = [program(VENV, "pyinstaller"), "--noconfirm", "--log-level", "WARN", *arguments, recipe]
    return subprocess.run(command, cwd=ROOT).returncode


def check_packages(arguments: list[str]) -> int:
    if sys.platform != "linux":
        sys.exit("The package checks drive a window under Xvfb, so they run on Linux only.")
    system_packages.provide(system_packages.VIRTUAL_SCREEN)
    script = str(ROOT / "packaging" / "check_packages.py")
    return bundle([]) or subprocess.run([program(VENV, "python"), script, *arguments]).returncode


def check_floors(arguments: list[str]) -> int:
    system_packages.provide(system_packages.QT)
    return subprocess.run(
        [sys.executable, str(ROOT / "packaging" / "check_floors.py"), *arguments]
    ).returncode


COMMANDS = {
    "run": run,
    "test": test,
    "quick": quick,
    "benchmark": benchmark,
    "bundle": bundle,
    "check-packages": check_packages,
    "check-floors": check_floors,
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__)
        return 0 if arguments in (["-h"], ["--help"]) else 2
    if sys.version_info[:2] < OLDEST_PYTHON:
        wanted, found = (".".join(map(str, v)) for v in (OLDEST_PYTHON, sys.version_info[:2]))
        sys.exit(f"lowrank-gui needs Python {wanted} or later, and this is {found}.")
    try:
        return COMMANDS[arguments[0]](arguments[1:])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
