"""MAT files of version 7.3, which are HDF5 with the axes reversed."""

from functools import partial
from typing import Any

import numpy as np

from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.contents import EVENTS, LARGEST_EVENT, LONG_LIST, Contents, Variable
from lowrank_gui.files.readers.hdf5 import DEEPEST, members, read_dataset, unusable
from lowrank_gui.files.readers.matlab_objects import OBJECT, add_objects, is_readable
from lowrank_gui.files.readers.matlab_structures import describe_structures
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import read_variables

_PLAIN = {
    "double",
    "single",
    "logical",
    "",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
}
_MOST_CHARACTERS = 1 << 17


def read_mat73(request: Request) -> RawTable:
    import h5py

    with request.open() as stream, h5py.File(stream, "r") as file:
        walk, roots = _Walk(request), []
        for name, node in members(file):
            walk.has_objects = False
            walk.add(name, node, 1)
            roots += [name] * walk.has_objects
        if roots:
            add_objects(walk.contents, roots, _object_bytes(file, roots), request)
        describe_structures(walk.contents, request)
        return read_variables(walk.contents, request)


def _object_bytes(file: Any, roots: list[str]) -> int:
    """What the library would read: these variables, and MATLAB's stores. It may follow no link out."""
    import h5py

    sizes = []

    def measure(name: str, link: Any) -> None:
        if name.startswith("#") or name.partition("/")[0] in roots:
            node = file[name] if isinstance(link, h5py.HardLink) else None
            if node is None or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
                raise ValueError("an object is stored in another file")
            sizes.append(
                max(8, node.dtype.itemsize) * (node.size or 0) if isinstance(node, h5py.Dataset) else 0
            )

    file.visititems_links(measure)
    return sum(sizes)


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode("ascii", "replace") if isinstance(kind, bytes) else str(kind)


class _Walk:
    def __init__(self, request: Request) -> None:
        self.contents, self.request, self.has_objects = Contents(), request, False

    def add(self, name: str, node: Any, depth: int) -> None:
        import h5py

        contents, kind = self.contents, _class_of(node)
        self.request.progress(0.0, "Looking through the file")
        contents.check_count()
        if depth > DEEPEST or "MATLAB_sparse" in node.attrs:
            contents.unusable[name] = "nested too deeply" if depth > DEEPEST else "sparse"
        elif isinstance(node, h5py.Group) and kind in ("", "struct"):
            for key, member in members(node):
                self.add(f"{name}.{key}", member, depth + 1)
        elif not isinstance(node, h5py.Dataset) or kind not in _PLAIN | {"char", "cell"}:
            contents.unusable[name] = OBJECT
            self.has_objects |= is_readable(kind)
        elif fault := unusable(node):
            contents.unusable[name] = fault
        elif kind == "char":
            if node.size <= _MOST_CHARACTERS:
                contents.labels[name] = ["".join(map(chr, row)).strip() for row in np.atleast_2d(node[()].T)]
        elif h5py.check_ref_dtype(node.dtype):
            self._cells(name, node, depth)
        elif node.dtype.kind in "biuf":
            contents.add(Variable(name, node.shape[::-1], partial(read_dataset, node, self.request)))
        else:
            contents.unusable[name] = (
                "complex" if node.dtype.names or node.dtype.kind == "c" else "not numeric"
            )

    def _cells(self, name: str, node: Any, depth: int) -> None:
        contents = self.contents
        if node.size > limits.MOST_CHANNELS:
            contents.unusable[name] = "a large cell array or structure"
            return
        references = np.ravel(node[()])
        if len(references) > LONG_LIST:  # Opening each of them would take seconds.
            some = [node.file[reference] for reference in references[:: len(references) // 10]]
            if all(
                _class_of(each) != "char" and getattr(each, "size", np.inf) <= LARGEST_EVENT for each in some
            ):
                contents.unusable[name] = EVENTS
                return
        names = [f"{name}{{{k + 1}}}" for k in range(node.size)]
        for child, reference in zip(names, references, strict=True):
            self.add(child, node.file[reference], depth + 1)
        if all(len(contents.labels.get(child, ())) == 1 for child in names):
            contents.labels[name] = [contents.labels.pop(child)[0] for child in names]
