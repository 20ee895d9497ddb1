"""Tell a file's format from its first bytes, whatever it is called, and unpack it if need be."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable
from typing import IO, Any

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.hdf5 import read_hdf5
from lowrank_gui.files.readers.instruments.comtrade_files import is_comtrade, read_comtrade, settings_beside
from lowrank_gui.files.readers.instruments.edf import BDF_SIGNATURE, is_edf, read_edf
from lowrank_gui.files.readers.instruments.parquet import read_parquet
from lowrank_gui.files.readers.instruments.tdms import read_tdms
from lowrank_gui.files.readers.instruments.uff import is_uff, read_uff
from lowrank_gui.files.readers.instruments.ulog import read_ulog
from lowrank_gui.files.readers.mat4 import is_mat4, read_mat4
from lowrank_gui.files.readers.mat5 import read_mat5
from lowrank_gui.files.readers.mat73 import read_mat73
from lowrank_gui.files.readers.numpy_files import read_npy, read_npz
from lowrank_gui.files.readers.refusals import refuse_known
from lowrank_gui.files.readers.sheets import read_workbook
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.text import read_text
from lowrank_gui.files.readers.wav import read_wav

Reader = Callable[[Request], RawTable]

_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_HDF5 = b"\x89HDF\r\n\x1a\n"
_SIGNATURES: dict[bytes, tuple[str, Reader]] = {
    b"\x93NUMPY": ("NPY", read_npy),
    b"\xd0\xcf\x11\xe0": ("a workbook", read_workbook),
    _HDF5: ("HDF5", read_hdf5),
    b"TDSm": ("TDMS", read_tdms),
    BDF_SIGNATURE: ("BDF", read_edf),
    b"PAR1\x15": ("Parquet", read_parquet),
    b"PAR1\x19": ("Parquet", read_parquet),
    b"ULog\x01\x12\x35": ("ULog", read_ulog),
}
_TABLE_OPTIONS = {"separator", "decimal", "header_row", "unit_row", "first_row", "last_row", "time_column"}
"""Whoever gives one of these for a COMTRADE .dat wants its bare columns."""


def find_reader(request: Request, file: IO[bytes], packed: bool = False) -> tuple[str, Reader]:
    """The format's name and reader. ``request.open`` is redirected into a compressed ``file``."""
    if not _TABLE_OPTIONS & request.options.keywords().keys() and settings_beside(request):
        return "COMTRADE", read_comtrade
    with request.open() as stream:
        start = stream.read(1024)
    name, reader = _plain_reader(start)
    if packed:
        if reader not in (read_text, read_npy) or start.startswith((b"PK\x03\x04", *_PACKINGS)):
            raise LowRankError("Only text and NPY are read while compressed. Unpack the file.", code="format")
        return f"compressed {name}", reader
    if start.startswith(b"PK\x03\x04"):
        return _zip_reader(request, file)
    for signature, unpack in _PACKINGS.items():
        if (start[:3] + b"9" + start[4:] if start.startswith(b"BZh") else start).startswith(signature):
            request.open, request.path = _reopener(file, unpack), None
            return find_reader(request, file, packed=True)
    return name, reader


def _reopener(file: IO[bytes], unpack: Callable[[IO[bytes]], Any]) -> Callable[[], IO[bytes]]:
    def reopen() -> IO[bytes]:
        file.seek(0)
        return unpack(file)

    return reopen


def _plain_reader(start: bytes) -> tuple[str, Reader]:
    for signature, found in _SIGNATURES.items():
        if start.startswith(signature):
            return found
    if start[512:520] == _HDF5:
        return "MAT 7.3", read_mat73
    if start[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "MAT", read_mat5
    if start.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")):
        raise EOFError
    if start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:12] == b"WAVE":
        return "WAV", read_wav
    for name, fits, reader in (
        ("MAT 4", is_mat4, read_mat4),
        ("EDF", is_edf, read_edf),
        ("UFF", is_uff, read_uff),
        ("COMTRADE", is_comtrade, read_comtrade),
    ):
        if fits(start):
            return name, reader
    refuse_known(start)
    return "text", read_text


def _zip_reader(request: Request, file: IO[bytes]) -> tuple[str, Reader]:
    archive = zipfile.ZipFile(file)
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
    ]
    if "xl/workbook.bin" in names:
        raise LowRankError("Binary workbooks (XLSB) are not read. Save it as XLSX or CSV.", code="format")
    if "xl/workbook.xml" in names or "content.xml" in names:
        return "a workbook", read_workbook
    if names and all(name.endswith(".npy") for name in names):
        return "NPZ", read_npz
    if len(names) != 1:
        raise LowRankError(
            f"The archive holds {listed(names) or 'nothing'}. Unpack the file to open.", code="format"
        )
    limits.check_bytes(archive.getinfo(names[0]).file_size)
    request.open, request.path = lambda: archive.open(names[0]), None
    return find_reader(request, file, packed=True)
