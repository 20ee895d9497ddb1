"""MAT files of versions 5 to 7.

scipy shows the shapes of top-level variables only, and unpacks a structure whole. This walk finds the shape
of every nested array without keeping any, so that the limits hold and only the chosen arrays are read.
"""

import io
import struct
import zlib
from collections.abc import Callable
from functools import partial
from math import prod
from typing import IO, Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.contents import LONG_LIST, Contents, Variable, read_items
from lowrank_gui.files.readers.matlab_objects import OBJECT, add_objects, is_readable
from lowrank_gui.files.readers.matlab_structures import describe_structures
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import read_variables

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _OLD_OBJECT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 3, 4, 5, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800
_DEEPEST = 8
_MOST_SMALL_BYTES = 1 << 20


class _Inflated(io.RawIOBase):
    """The unpacked bytes of one compressed element."""

    def __init__(self, stream: IO[bytes], size: int) -> None:
        self._stream, self._left, self._inflater = stream, size, zlib.decompressobj()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail
            if not packed:
                packed = self._stream.read(min(self._left, 1 << 16))
                self._left -= len(packed)
            data = self._inflater.decompress(packed, len(buffer))
            if not (data or packed):
                raise EOFError
        buffer[: len(data)] = data
        return len(data)


class _Cursor:
    """A forward-only reader of one top-level element, which starts at byte ``start`` of the file."""

    def __init__(self, file: IO[bytes], start: int, order: str, request: Request) -> None:
        self.order, self.request, self.position = order, request, 0
        file.seek(start)
        kind, size = struct.unpack(order + "II", file.read(8))
        self.end = start + 8 + size
        self.compressed = kind == _COMPRESSED
        self.stream: IO[bytes] = io.BufferedReader(_Inflated(file, size)) if self.compressed else file
        if not self.compressed:
            file.seek(start)

    def take(self, size: int) -> bytes:
        data = self.stream.read(size) if 0 <= size <= _MOST_SMALL_BYTES else b""
        if len(data) != size:
            raise EOFError
        self.position += size
        return data

    def advance(self, position: int) -> None:
        limits.check_bytes(position)
        while self.position < position:
            self.request.progress(0.0, "Looking through the file")
            self.take(min(position - self.position, _MOST_SMALL_BYTES))

    def finish(self) -> None:
        """Read on to the end, since damage to packed bytes shows only in the checksum there."""
        while self.compressed and self.stream.read(_MOST_SMALL_BYTES):
            self.request.progress(1.0, "Reading the file")
            self.position += _MOST_SMALL_BYTES
            limits.check_bytes(self.position)

    def tag(self) -> tuple[int, int]:
        """The type and byte count of the next element. A small one packs both into four bytes."""
        self.advance(-(-self.position // 8) * 8)
        (word,) = struct.unpack(self.order + "I", self.take(4))
        if word >> 16:
            return word & 0xFFFF, word >> 16
        return word, struct.unpack(self.order + "I", self.take(4))[0]

    def element(self) -> bytes:
        return self.take(self.tag()[1])

    def integers(self) -> list[int]:
        return np.frombuffer(self.element(), self.order + "u4").tolist()


def read_mat5(request: Request) -> RawTable:
    contents = Contents()
    with request.open() as file:
        order = "<" if file.read(128)[126:] == b"IM" else ">"
        size, start = file.seek(0, io.SEEK_END), 128
        roots, stores = [], []
        while start + 8 <= size:
            open_element = partial(_Cursor, file, start, order, request)
            cursor = open_element()
            if cursor.end > size:
                raise EOFError
            if cursor.tag()[0] == _MATRIX:
                walk = _Walk(cursor, open_element, contents)
                root = walk.matrix("", 0)
                roots += [root] * walk.has_objects
                stores += [open_element] * (walk.has_objects or not root)
            start = cursor.end
        if roots:
            add_objects(contents, roots, sum(_checked_size(store()) for store in stores), request)
        describe_structures(contents, request)
        return read_variables(contents, request)


def _checked_size(cursor: _Cursor) -> int:
    """The unpacked size of an element, whose parts are checked on the way."""
    size = cursor.tag()[1]
    if size <= 8 * limits.MOST_VALUES:
        _check_matrix(cursor, cursor.position + size, 0)
        cursor.finish()
    return size


def _check_matrix(cursor: _Cursor, end: int, depth: int) -> None:
    """Every part of an array must lie within it, be of a known type, and have room for what it declares."""
    flags = cursor.integers()[0]
    kind = flags & 0xFF
    count = 0 if kind == _OPAQUE else prod(cursor.integers())
    is_store = not cursor.element() and not depth
    if (
        kind not in (_SPARSE, _STRUCT, _CHAR) and count > end - cursor.position
    ) or count > limits.MOST_VALUES:
        raise EOFError
    parts = 0
    while -(-cursor.position // 8) * 8 < end:
        part, size = cursor.tag()
        stop, parts = cursor.position + size, parts + 1
        if stop > end or depth > 100 or part not in (*_TYPES, _MATRIX, _UTF8, 17, 18):
            raise ValueError("an array's parts do not fit together")
        if is_store and size > 16:  # The store of objects is itself a small MAT file.
            cursor.take(8)
            part, size = cursor.tag()
        if part == _MATRIX and kind in (*_NUMERIC, _CHAR, _SPARSE) and not is_store:
            raise ValueError("an array's parts do not fit together")
        if part == _MATRIX and size:
            _check_matrix(cursor, min(stop, cursor.position + size), depth + 1)
        cursor.advance(stop)
    if kind in _NUMERIC and parts != 1 + bool(flags & _COMPLEX_FLAG):
        raise ValueError("an array's parts do not fit together")


class _Walk:
    def __init__(self, cursor: _Cursor, reopen: Callable[[], _Cursor], contents: Contents) -> None:
        self.cursor, self.reopen, self.contents = cursor, reopen, contents
        self.has_objects = False

    def matrix(self, name: str, depth: int) -> str:
        """List the array whose tag was just read, and those inside it. Returns its name."""
        cursor, contents = self.cursor, self.contents
        contents.check_count()
        flags = cursor.integers()[0]
        kind = flags & 0xFF
        shape = () if kind == _OPAQUE else tuple(cursor.integers())
        own_name = cursor.element().decode("utf-8", "replace")
        if not (name := name or own_name):  # the store behind MATLAB's objects
            return name
        if kind in _NUMERIC and not flags & _COMPLEX_FLAG:
            contents.add(Variable(name, shape, partial(self._values, cursor.position, shape)))
        elif kind == _CHAR and len(shape) == 2 and 8 * prod(shape) < _MOST_SMALL_BYTES:
            contents.labels[name] = self._words(shape)
        elif kind in (_CELL, _STRUCT) and depth < _DEEPEST and prod(shape) <= limits.MOST_CHANNELS:
            before = contents.counts()
            (self._cells if kind == _CELL else self._fields)(name, prod(shape), depth + 1)
            if prod(shape) > LONG_LIST:
                contents.fold_events(name, before)
        else:
            if kind == _OPAQUE:
                cursor.element()  # The system of types, before the class.
            if kind in (_OPAQUE, _OLD_OBJECT):
                self.has_objects |= is_readable(cursor.element().decode("ascii", "replace"))
            what = {
                _SPARSE: "sparse",
                _CHAR: "text",
                _CELL: "a large cell array",
                _STRUCT: "a large structure",
            }
            contents.unusable[name] = "complex" if kind in _NUMERIC else what.get(kind, OBJECT)
        return name

    def _child(self, name: str, depth: int) -> None:
        size = self.cursor.tag()[1]
        end = self.cursor.position + size
        limits.check_bytes(end)
        if size:
            self.matrix(name, depth)
        self.cursor.advance(end)

    def _cells(self, name: str, count: int, depth: int) -> None:
        names = [f"{name}{{{k + 1}}}" for k in range(count)]
        for child in names:
            self._child(child, depth)
        if names and all(len(self.contents.labels.get(child, ())) == 1 for child in names):
            self.contents.labels[name] = [self.contents.labels.pop(child)[0] for child in names]

    def _fields(self, name: str, count: int, depth: int) -> None:
        length = self.cursor.integers()[0]
        packed = self.cursor.element()
        fields = [packed[k : k + length].partition(b"\0")[0] for k in range(0, len(packed), max(1, length))]
        for k in range(count):
            for field in fields:
                owner = name if count == 1 else f"{name}({k + 1})"
                self._child(f"{owner}.{field.decode('utf-8', 'replace')}", depth)

    def _words(self, shape: tuple[int, ...]) -> list[str]:
        kind, size = self.cursor.tag()
        wide = "utf-16-le" if self.cursor.order == "<" else "utf-16-be"
        text = self.cursor.take(size).decode(
            {_UTF8: "utf-8", 4: wide, 17: wide}.get(kind, "latin-1"), "replace"
        )
        return [text[row :: shape[0]].strip() for row in range(min(shape[0], len(text)))]

    def _values(self, position: int, shape: tuple[int, ...]) -> Array:
        cursor = self.reopen()
        cursor.advance(position)
        kind, size = cursor.tag()
        dtype = np.dtype(cursor.order + _TYPES[kind])
        if size != prod(shape) * dtype.itemsize:
            raise ValueError("an array's size does not match its shape")
        values = read_items(cursor.stream, dtype, prod(shape), cursor.request.progress)
        cursor.finish()
        return values.reshape(shape, order="F")
