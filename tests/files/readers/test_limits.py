"""A file past the limits is refused before its size is allocated."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat, wavfile

from lowrank_gui.files.readers import limits
from tests.support.reading import loaded, refusal
from tests.support.workbooks import ods, ods_row, xlsx


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


def npz():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("y.npy", npy_header((10**9, 8)))
    return stream.getvalue()


def mat_structure():
    savemat(stream := io.BytesIO(), {"run": {"y": np.zeros((123, 7))}})
    small = stream.getvalue()
    packed = zlib.compress(small[128:].replace(struct.pack("<2i", 123, 7), struct.pack("<2i", 10**9, 7)))
    return small[:128] + struct.pack("<2I", 15, len(packed)) + packed


def mat73():
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.create_dataset("y", (8, 10**9), "f8", compression="gzip")
    return stream.getvalue()


def repeated_ods():
    row = ods_row([1.5]).replace(
        "<table:table-cell", '<table:table-cell table:number-columns-repeated="1000"'
    )
    return ods(row.replace("<table:table-row", '<table:table-row table:number-rows-repeated="1000000"'))


OVERSIZED = {
    "NPY": lambda: npy_header((10**9, 8)),
    "NPY of many channels": lambda: npy_header((5000, 3000)),
    "NPZ": npz,
    "MAT": mat_structure,
    "MAT 7.3": mat73,
    "XLSX": lambda: xlsx({"S": [[1, 2], [3, 4]]}, [("XFD1048576", 5)]),
    "ODS": repeated_ods,
    "gzip": lambda: gzip.compress(b"1,2,3,4,5,6,7,8,9,3\n" * 100_000) * 60,
}


@pytest.mark.parametrize("kind", OVERSIZED)
def test_refused_before_allocating(kind):
    contents = OVERSIZED[kind]()
    tracemalloc.start()
    try:
        error = refusal(contents)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert error.code == "too_large"
    assert "the limit is" in str(error)
    assert peak < 30e6


def test_the_other_limits(monkeypatch):
    wavfile.write(stream := io.BytesIO(), 8000, np.zeros((100_000, 2), np.int16))
    monkeypatch.setattr(limits, "MOST_VALUES", 1000)
    assert refusal(stream.getvalue()).code == "too_large"
    assert loaded("1,2\n4,3\n" * 250).samples == 500
    assert refusal("1,2\n4,3\n" * 251).code == "too_large"
    monkeypatch.setattr(limits, "MOST_BYTES", 100)
    assert refusal(gzip.compress(b"1,2\n" * 50)).code == "too_large"
