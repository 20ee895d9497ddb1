"""Writing a file so that a kill or a full disk leaves the old one whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lowrank_gui.core.errors import LowRankError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces ``path`` in one step when the block ends without an error.

    The bytes go to a hidden file beside the target and reach the disk before it is renamed. A link is
    followed, and an existing file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".lowrank-{secrets.token_hex(6)}.part"
    try:
        _check_replaceable(target)
        with open(draft, "xb") as stream:
            with suppress(OSError):  # There is no old file, or this file system has no permissions.
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _rename(draft, target)
        _sync_folder(target.parent)
    except OSError as error:
        raise LowRankError(_explain(error, Path(path)), code="write") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Write ``text`` atomically, with its line ends as they are."""
    with atomic_write(path) as stream:
        stream.write(text.encode(encoding, errors="replace"))


def _check_replaceable(target: Path) -> None:
    """A rename would replace these without asking the file's own leave."""
    if target.exists() and not target.is_file():
        raise OSError(0, "that name belongs to a folder or a device")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(0, "the file is read-only")


def _rename(draft: Path, target: Path) -> None:
    """The folder took the draft and the file is writable, so a refusal means that Windows has it open."""
    try:
        os.replace(draft, target)
    except PermissionError as error:
        raise OSError(errno.EBUSY, "in use") from error


def _sync_folder(folder: Path) -> None:
    """Make the rename itself durable. Windows cannot open a folder, and does not need to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _explain(error: OSError, path: Path) -> str:
    cause = (
        "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror or str(error)
    )
    kept = " The file that was there is unchanged." if os.path.isfile(path) else ""
    if error.errno in (errno.EBUSY, errno.ETXTBSY):
        cause = "it seems to be open in another program"
        return f"Could not write {path.name}: {cause}.{kept} Close it there, or choose another name."
    return f"Could not write {path.name}: {cause[:1].lower()}{cause[1:]}.{kept} Try another place."
