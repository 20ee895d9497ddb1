"""Settings and fixtures for every test."""

import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

pytest_plugins = ["tests.support.shell"]

RECORDINGS = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def recording():
    """The path of a public recording by name. They keep their owners' terms, so they are not shipped."""

    def path(name):
        if not (RECORDINGS / name).exists():
            pytest.skip(f"the public recording {name} is not in ../shared/data")
        return RECORDINGS / name

    return path
