"""EDF, EDF+ and BDF, through edfio, in physical units."""

import re
from functools import cache, partial
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.table import RawTable, Request

BDF_SIGNATURE = b"\xffBIOSEMI"
_HEADER = 256
"""Bytes of the file's header, and of each signal's."""
_COUNTS_AT = 216
"""Bytes of each signal's header that come before the numbers of samples in a record."""
_STATUS = re.compile(r"status|trig(?:ger)?s?|marker\w*|events?|sti ?\d+", re.IGNORECASE)


def is_edf(start: bytes) -> bool:
    return start.startswith(b"0       ") and bool(re.match(rb"(?:[ \d]\d?\D){2}[ \d]\d", start[168:176]))


def read_edf(request: Request) -> RawTable:
    import edfio

    with request.open() as stream:
        header = stream.read(_HEADER)
        header += stream.read(_HEADER * max(0, int(header[252:256])))
    width, size = 3 if header.startswith(BDF_SIGNATURE) else 2, request.size()
    if size <= len(header):
        raise EOFError
    lazy = width == 2 and request.path is not None
    if not lazy:
        limits.check_values((size - len(header)) // width)
    with request.open() as stream:
        read = edfio.read_edf if width == 2 else edfio.read_bdf
        file = read(request.path if lazy else stream.read(), header_encoding="latin-1")
    records = file.num_data_records
    if not records:
        raise EOFError
    if records < int(header[236:244]):
        request.notes.append("The file is shorter than its header says, so its end may be lost.")
    onsets = _onsets(request, header, width, records) if header[192:197] in (b"EDF+D", b"BDF+D") else None

    @cache
    def times(count: int, dt: float) -> Array | None:
        if onsets is None:
            return None
        limits.check_values(records * count)
        return np.ravel(onsets[:, None] + dt * np.arange(count))

    channels = []
    for signal in file.signals:
        count, dt = signal.samples_per_data_record, 1 / signal.sampling_frequency
        if not 0 < dt < np.inf:
            raise ValueError("a rate that is not positive")
        channels.append(
            Channel(
                signal.label.strip(),
                signal.physical_dimension.strip(),
                records * count,
                partial(_values, signal),
                dt,
                times=times(count, dt),
                auxiliary=bool(_STATUS.fullmatch(signal.label.strip())),
            )
        )
    return read_channels(channels, request)


def _values(signal: Any) -> Array:
    return np.asarray(signal.data)


def _onsets(request: Request, header: bytes, width: int, records: int) -> Array:
    """When each record of an interrupted recording starts. edfio tells only whether there are pauses."""
    count = len(header) // _HEADER - 1
    labels = [header[_HEADER + 16 * k :][:16] for k in range(count)]
    sizes = [width * int(header[_HEADER + _COUNTS_AT * count + 8 * k :][:8]) for k in range(count)]
    offset = sum(sizes[: [b"DF Annotations" in label for label in labels].index(True)])
    onsets = np.empty(records)
    with request.open() as stream:
        for record in range(records):
            request.progress(0.0, "Looking through the file")
            stream.seek(len(header) + record * sum(sizes) + offset)
            onsets[record] = float(stream.read(32).partition(b"\x14")[0])
    return onsets
