"""NPY and NPZ. The header is read first, and arrays of objects, which are pickles, never are."""

import io
import zipfile
from collections.abc import Callable
from functools import cache, partial
from math import prod
from typing import IO

import numpy as np
from numpy.lib import format as npy

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.contents import Contents, Variable, read_items
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import read_variables


def read_npy(request: Request) -> RawTable:
    contents = Contents()
    _add(contents, "array", request.open, request)
    return read_variables(contents, request)


def read_npz(request: Request) -> RawTable:
    contents = Contents()
    with request.open() as stream, zipfile.ZipFile(stream) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                _add(contents, member.removesuffix(".npy"), partial(archive.open, member), request)
                contents.check_count()
        return read_variables(contents, request)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    if (version := npy.read_magic(stream)) == (1, 0):
        return npy.read_array_header_1_0(stream)
    # numpy reads the whole of a header before it judges its length.
    if (length := int.from_bytes(stream.read(4), "little")) > 1 << 20:
        raise ValueError("its header is too long")
    # Version 3 is version 2 in UTF-8, which numpy has no public function for.
    text = stream.read(length).decode("utf-8" if version == (3, 0) else "latin-1")
    header = text.encode("ascii", "backslashreplace")
    return npy.read_array_header_2_0(io.BytesIO(len(header).to_bytes(4, "little") + header), 1 << 20)


def _add(contents: Contents, name: str, opener: Callable[[], IO[bytes]], request: Request) -> None:
    with opener() as stream:
        shape, fortran, dtype = _header(stream)

    def read() -> Array:
        with opener() as stream:
            _header(stream)
            items = read_items(stream, dtype, prod(shape), request.progress)
        return items.reshape(shape, order="F" if fortran else "C")

    if dtype.hasobject:
        contents.unusable[name] = "an array of Python objects, and a pickle is never read. Save it as floats"
    elif dtype.names:
        records = cache(read)
        for field in dtype.names:
            part = dtype[field]
            _add_plain(
                contents, f"{name}.{field}", shape + part.shape, part.base, partial(_field, records, field)
            )
    else:
        _add_plain(contents, name, shape, dtype, read)


def _field(records: Callable[[], Array], name: str) -> Array:
    return records()[name]


def _add_plain(
    contents: Contents, name: str, shape: tuple[int, ...], dtype: np.dtype, read: Callable[[], Array]
) -> None:
    if dtype.kind in "biuf":
        contents.add(Variable(name, shape, read))
    elif dtype.kind in "Mm" and len(shape) == 1:
        contents.add(Variable(name, shape, read, dated=True))
    elif dtype.kind in "US" and prod(shape) <= limits.MOST_CHANNELS and 0 < dtype.itemsize <= 4000:
        words = read().ravel().tolist()
        contents.labels[name] = [w.decode(errors="replace") if isinstance(w, bytes) else w for w in words]
    else:
        contents.unusable[name] = "complex" if dtype.kind == "c" else "not numeric"
