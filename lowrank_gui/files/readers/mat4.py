"""MAT files of version 4, which have no signature."""

import io
import struct
from functools import partial
from math import prod
from typing import IO

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers.contents import Contents, Variable
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import read_variables


def is_mat4(start: bytes) -> bool:
    """Whether the first bytes are a version 4 header: type, rows, columns, complex flag, length of name."""
    for order, machine in (("<", 0), (">", 1000)):
        kind, rows, columns, imaginary, length = struct.unpack(order + "5i", start[:20].ljust(20, b"\xff"))
        if 0 <= kind - machine <= 52 and min(rows, columns) >= 0 and imaginary in (0, 1) and 1 < length < 256:
            return start[19 + length : 20 + length] == b"\0" and start[20:21].isalpha()
    return False


def read_mat4(request: Request) -> RawTable:
    from scipy.io import whosmat

    contents = Contents()
    with request.open() as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        for name, shape, kind in whosmat(file):
            if kind != "sparse" and prod(shape) > size:
                raise EOFError
            if kind == "char":
                contents.labels[name] = [str(word).strip() for word in _read(file, name)]
            elif kind == "sparse":
                contents.unusable[name] = "sparse"
            else:
                contents.add(Variable(name, shape, partial(_read, file, name)))
            contents.check_count()
        return read_variables(contents, request)


def _read(file: IO[bytes], name: str) -> Array:
    from scipy.io import loadmat

    file.seek(0)
    values = loadmat(file, variable_names=[name])[name]
    if values.dtype.kind == "c":
        raise option_error("variable", f"{name} is complex. Choose a real variable, or save its parts apart.")
    return values
