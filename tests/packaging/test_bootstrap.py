"""The set-up script, with the system's package manager replaced by a recorder."""

import importlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.version import Version

ROOT = Path(__file__).resolve().parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="system packages are a Linux matter")


@pytest.fixture
def system(monkeypatch):
    """``system_packages`` on a Debian machine. ``commands`` lists what it tried to run."""
    monkeypatch.syspath_prepend(ROOT / "packaging")
    module = importlib.import_module("system_packages")
    commands = []
    monkeypatch.setattr(module.shutil, "which", lambda name: name if name == "apt-get" else None)
    monkeypatch.setattr(module.subprocess, "run", lambda command, **_: commands.append(command))
    monkeypatch.setattr(module, "commands", commands, raising=False)
    return module


def absent(system):
    return system.Need("libabsent.so.1", "libabsent1", "absent", "absent", "absent")


@linux_only
def test_a_user_gets_the_exact_command_and_nothing_is_run(system, monkeypatch):
    monkeypatch.setattr(system.os, "geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match="sudo apt-get install -y --no-install-recommends libabsent1"):
        system.provide([absent(system)])
    assert system.commands == []


@linux_only
def test_root_installs_only_what_is_missing(system, monkeypatch):
    monkeypatch.setattr(system.os, "geteuid", lambda: 0)
    monkeypatch.setattr(system, "is_present", lambda need: bool(system.commands) or need in system.QT)
    system.provide([*system.QT, absent(system)])
    assert system.commands[-1] == ["apt-get", "install", "-y", "--no-install-recommends", "libabsent1"]


def test_a_wrong_command_shows_the_usage():
    script = ROOT / "packaging" / "bootstrap.py"
    result = subprocess.run([sys.executable, script, "start"], capture_output=True, text=True)
    assert result.returncode == 2
    assert "bootstrap.py run [FILE]" in result.stdout


def test_every_dependency_has_a_floor_no_newer_than_its_pin(monkeypatch):
    def versions(lines):
        pairs = (line.lower().replace("_", "-").split("==") for line in lines if "==" in line)
        return {name: Version(version) for name, version in pairs}

    monkeypatch.syspath_prepend(ROOT / "packaging")
    floors = versions(importlib.import_module("check_floors").floors())
    pins = versions((ROOT / "packaging" / "constraints.txt").read_text(encoding="utf-8").splitlines())
    assert floors["numpy"] > Version("2.0.0")  # That one cannot be imported with no console.
    assert [name for name, floor in floors.items() if floor > pins[name]] == []


def test_every_dependency_is_pinned():
    def names(lines):
        return {re.match(r"[\w-]*", line)[0].lower().replace("_", "-") for line in lines}

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pinned = (ROOT / "packaging" / "constraints.txt").read_text(encoding="utf-8").splitlines()
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    assert names(project["dependencies"] + extras) - {project["name"]} <= names(pinned)
