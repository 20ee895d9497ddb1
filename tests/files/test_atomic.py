"""A failed or killed write leaves the old file whole."""

import errno
import os
import subprocess
import sys

import pytest

from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.files.atomic import atomic_write, write_text


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "work.txt"
    path.write_text("old")
    return path


def test_a_full_disk_is_named_and_changes_nothing(old, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(LowRankError, match=r"work\.txt: no space left on device.*unchanged"):
        write_text(old, "new")
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


def test_cancelling_changes_nothing(old):
    with pytest.raises(Cancelled), atomic_write(old) as stream:
        stream.write(b"half")
        raise Cancelled
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


def test_a_process_that_dies_mid_write_leaves_the_old_file(old):
    script = (
        "import os, sys; from lowrank_gui.files.atomic import atomic_write\n"
        "with atomic_write(sys.argv[1]) as stream: stream.write(b'half'); stream.flush(); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == 9
    assert old.read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="POSIX links and permissions")
def test_links_and_permissions_survive(old):
    old.chmod(0o600)
    link = old.with_name("link.txt")
    link.symlink_to(old)
    write_text(link, "new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o600)


@pytest.mark.parametrize(("name", "cause"), [("absent/a.txt", "folder does not exist"), (".", "a folder")])
def test_a_wrong_place_is_named(tmp_path, name, cause):
    with pytest.raises(LowRankError, match=cause):
        write_text(tmp_path / name, "new")
