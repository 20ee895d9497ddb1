"""MAT files of version 7.3, which are HDF5 with the axes reversed."""

from functools import partial
from math import prod
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.mat5 import OBJECT
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import Contents, Variable, read_variables

_PLAIN = {
    "double",
    "single",
    "logical",
    "",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}
_DEEPEST = 8
_BLOCK_VALUES = 1 << 17
_MOST_CHARACTERS = 1 << 17


def read_mat73(request: Request) -> RawTable:
    import h5py

    contents = Contents()
    with request.open() as stream, h5py.File(stream, "r") as file:
        _add(contents, "", file, 0, request)
        return read_variables(contents, request)


def _add(contents: Contents, name: str, node: Any, depth: int, request: Request) -> None:
    import h5py

    request.progress(0.0, "Looking through the file")
    contents.check_count()
    kind = node.attrs.get("MATLAB_class", "")
    kind = kind.decode("ascii", "replace") if isinstance(kind, bytes) else str(kind)
    if depth > _DEEPEST or "MATLAB_sparse" in node.attrs:
        contents.unusable[name] = "nested too deeply" if depth > _DEEPEST else "sparse"
    elif isinstance(node, h5py.Group) and kind in ("", "struct"):
        for key in node:
            # Links may lead out of the file.
            if not key.startswith("#") and isinstance(node.get(key, getlink=True), h5py.HardLink):
                _add(contents, f"{name}.{key}".lstrip("."), node[key], depth + 1, request)
    elif not isinstance(node, h5py.Dataset) or kind not in _PLAIN | {"char", "cell"}:
        contents.unusable[name] = OBJECT
    elif node.external or node.is_virtual:
        contents.unusable[name] = "stored in another file"
    elif node.attrs.get("MATLAB_empty", 0) or not node.size:
        contents.unusable[name] = "empty"
    else:
        _add_dataset(contents, name, node, kind, depth, request)


def _add_dataset(contents: Contents, name: str, node: Any, kind: str, depth: int, request: Request) -> None:
    import h5py

    limits.check_bytes(prod(node.chunks or ()) * node.dtype.itemsize)
    if kind == "char":
        if node.size <= _MOST_CHARACTERS:
            contents.labels[name] = ["".join(map(chr, row)).strip() for row in np.atleast_2d(node[()].T)]
    elif h5py.check_ref_dtype(node.dtype) and node.size <= limits.MOST_CHANNELS:
        names = [f"{name}{{{k + 1}}}" for k in range(node.size)]
        for child, reference in zip(names, np.ravel(node[()]), strict=True):
            _add(contents, child, node.file[reference], depth + 1, request)
        if all(len(contents.labels.get(child, ())) == 1 for child in names):
            contents.labels[name] = [contents.labels.pop(child)[0] for child in names]
    elif node.dtype.kind in "biuf":
        contents.variables.append(Variable(name, node.shape[::-1], partial(_values, node, request)))
    else:
        contents.unusable[name] = "complex" if node.dtype.names or node.dtype.kind == "c" else "not numeric"


def _values(node: Any, request: Request) -> Array:
    """Read along the longest axis in whole chunks, so that none is unpacked twice and Cancel is heard."""
    if not node.shape:
        return np.asarray(node[()])
    values = np.empty(node.shape, node.dtype)
    axis = int(np.argmax(node.shape))
    length, chunk = node.shape[axis], node.chunks[axis] if node.chunks else 1
    step = chunk * max(1, _BLOCK_VALUES * length // node.size // chunk)
    for start in range(0, length, step):
        request.progress(start / length, "Reading the file")
        part = (slice(None),) * axis + (slice(start, start + step),)
        values[part] = node[part]
    return values.T
