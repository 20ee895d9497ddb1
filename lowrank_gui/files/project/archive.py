"""The container of a project: a ZIP archive of ``project.json`` and the NPY arrays that it names."""

import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
from numpy.lib import format as npy

from lowrank_gui import __version__
from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.atomic import atomic_write
from lowrank_gui.files.project.schema import Damaged

FORMAT = "lowrank-gui project"
VERSION = 1
MANIFEST = "project.json"
MAX_MANIFEST_BYTES = 32 * 2**20
MAX_BYTES = 8 * 2**30
"""Of the whole project once unpacked, which is the memory that opening it takes."""

_PIECE = 2**22
_NUMBER_KINDS = "fiub"
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    OSError,
    ValueError,
)

T = TypeVar("T")


def write_archive(path: str | os.PathLike[str], tree: dict[str, Any], progress: Progress = silent) -> None:
    """Write ``tree`` atomically. It holds JSON values and arrays; a shared array is stored once."""
    arrays: dict[int, tuple[str, Array]] = {}

    def reference(array: Array) -> dict[str, str]:
        return {"array": arrays.setdefault(id(array), (f"arrays/{len(arrays)}.npy", array))[0]}

    stamp = {"format": FORMAT, "version": VERSION, "written_by": f"lowrank-gui {__version__}"}
    manifest = json.dumps(stamp | tree, default=reference, allow_nan=False, indent=1).encode("ascii")
    total = len(manifest) + sum(array.nbytes + 128 for _, array in arrays.values())
    if excess := _excess(len(manifest), total):
        raise LowRankError(f"This project cannot be saved: {excess}. Close a data set or shorten the notes.")
    advance = _meter(progress, total, "Saving the project")
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(MANIFEST, manifest, zipfile.ZIP_DEFLATED)
        # Arrays are not compressed: measured values hardly shrink, and autosave should be quick.
        for name, array in arrays.values():
            with archive.open(name, "w", force_zip64=array.nbytes > 2**30) as member:
                _write_array(member, array, advance)


def read_archive(
    path: str | os.PathLike[str], decode: Callable[[dict[str, Any]], T], progress: Progress = silent
) -> T:
    """``decode`` applied to the tree in the file. Any fault in the file becomes a ``LowRankError``."""
    name = Path(path).name
    try:
        with open(path, "rb") as stream:
            return decode(_read_tree(stream, name, progress))
    except OSError as error:
        raise LowRankError(f"Could not open {name}: {str(error.strerror).lower()}.") from error
    except MemoryError as error:
        raise LowRankError(f"There is not enough free memory to open {name}.") from error
    except Damaged as error:
        message = f"{name} is damaged: {error}. Nothing was opened; try an earlier copy of the file."
        raise LowRankError(message, code="damaged") from error


def _read_tree(stream: IO[bytes], name: str, progress: Progress) -> dict[str, Any]:
    foreign = LowRankError(f"{name} is not a lowrank-gui project.", code="foreign")
    start = stream.read(2)
    if not start:
        raise Damaged("it is empty")
    if start != b"PK":
        raise foreign
    try:
        with zipfile.ZipFile(stream) as archive:
            if MANIFEST not in archive.namelist():
                raise foreign
            total = _unpacked_size(archive, name)
            with archive.open(MANIFEST) as member:
                tree = json.loads(member.read(MAX_MANIFEST_BYTES))
            if not isinstance(tree, dict) or tree.get("format") != FORMAT:
                raise foreign
            _check_version(tree, name)
            return _with_arrays(tree, archive, {}, _meter(progress, total, "Opening the project"))
    except LowRankError:
        raise
    except _UNREADABLE as error:
        raise Damaged(f"it is cut short or its bytes have changed ({error})") from error


def _unpacked_size(archive: zipfile.ZipFile, name: str) -> int:
    """Sizes are checked as declared, before anything is unpacked; nothing is read beyond them."""
    members = archive.infolist()
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise Damaged("it is packed by a method other than Deflate")
    total = sum(member.file_size for member in members)
    if excess := _excess(archive.getinfo(MANIFEST).file_size, total):
        raise LowRankError(f"{name} is too large to open: {excess}.", code="oversized")
    return total


def _excess(manifest: int, total: int) -> str:
    for part, size, limit in (("its text", manifest, MAX_MANIFEST_BYTES), ("it", total, MAX_BYTES)):
        if size > limit:
            return f"{part} takes {size / 2**20:,.0f} MiB, and the limit is {limit / 2**20:,.0f} MiB"
    return ""


def _check_version(tree: dict[str, Any], name: str) -> None:
    version = tree.get("version")
    if type(version) is not int or version < 1:
        raise Damaged("it does not say which version of the format it has")
    if version > VERSION:
        raise LowRankError(
            f"{name} was saved by a newer lowrank-gui, in format version {version}. "
            f"This one ({__version__}) reads up to version {VERSION}: update it to open the project.",
            code="newer",
        )


def _with_arrays(
    node: Any, archive: zipfile.ZipFile, read: dict[str, Array], advance: Callable[[int], None]
) -> Any:
    """``node`` with each reference replaced by its array. ``read`` holds those already read."""
    if isinstance(node, list):
        return [_with_arrays(item, archive, read, advance) for item in node]
    if not isinstance(node, dict):
        return node
    name = node.get("array")
    if len(node) > 1 or not isinstance(name, str):
        return {key: _with_arrays(item, archive, read, advance) for key, item in node.items()}
    if name not in read:
        read[name] = _read_array(archive, name, advance)
    return read[name]


def _write_array(member: IO[bytes], array: Array, advance: Callable[[int], None]) -> None:
    header = {"descr": npy.dtype_to_descr(array.dtype), "fortran_order": False, "shape": array.shape}
    npy.write_array_header_1_0(member, header)
    content = np.ravel(array).view(np.uint8).data
    for start in range(0, len(content), _PIECE):
        advance(member.write(content[start : start + _PIECE]))


def _read_array(archive: zipfile.ZipFile, name: str, advance: Callable[[int], None]) -> Array:
    """Unlike ``numpy.load``, this compares the header with the member's size before it allocates."""
    try:
        info = archive.getinfo(name)
    except KeyError:
        raise Damaged(f"its part {name[:60]} is missing") from None
    with archive.open(info) as member:
        shape, by_columns, dtype = _read_header(member, name)
        if dtype.kind not in _NUMBER_KINDS:
            raise Damaged(f"{name} holds something other than real numbers")
        if math.prod(shape) * dtype.itemsize != info.file_size - member.tell():
            raise Damaged(f"{name} does not hold as many numbers as it says")
        content = np.empty(info.file_size - member.tell(), np.uint8)
        for start in range(0, len(content), _PIECE):
            piece = content[start : start + _PIECE]
            piece.data[:] = member.read(len(piece))
            advance(len(piece))
    array = content.view(dtype).reshape(shape, order="F" if by_columns else "C")
    array.flags.writeable = False
    return array


def _read_header(member: IO[bytes], name: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        npy.read_magic(member)
        return npy.read_array_header_1_0(member)
    except Exception as error:  # numpy lets its tokenizer's and parser's own errors through.
        raise Damaged(f"the header of {name} cannot be read") from error


def _meter(progress: Progress, total: int, text: str) -> Callable[[int], None]:
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        progress(done / total, text)

    return advance
