"""Universal files: the time histories among their data sets 58 and 58b, through pyuff."""

import io
import re
from functools import partial
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.statements import period
from lowrank_gui.files.readers.table import RawTable, Request

_START = re.compile(rb"\s*? {4}-1 *\r?\n *\d{1,5}(?:b| *\r?\n)")
_GENERAL, _TIME_RESPONSE = 0, 1
_UNKNOWN_AXIS, _TIME_AXIS = 0, 17
_REAL = (2, 4)
_DIRECTIONS = dict(enumerate(("X", "Y", "Z", "RX", "RY", "RZ"), start=1))


def is_uff(start: bytes) -> bool:
    """A line of −1 and a data set's number. A column of whole numbers may begin so, but has no words."""
    return bool(_START.match(start) and re.search(rb"[A-Za-z.]", start))


def read_uff(request: Request) -> RawTable:
    import pyuff

    limits.check_bytes(request.size())
    with request.as_file() as path:
        file = pyuff.UFF(str(path))
        numbers = np.flatnonzero(file.get_set_types() == 58).tolist()
        limits.check_variables(len(numbers))
        headers = {}
        for number in numbers:
            request.progress(0.0, "Looking through the file")
            headers[number] = file.read_sets(number, header_only=True)
        histories = {number: header for number, header in headers.items() if _is_history(header)}
        if not _is_whole(request):
            if not histories:
                raise EOFError
            request.notes.append("The file ends within a data set, which is left out.")
        if not histories:
            what = "frequency responses or spectra" if headers else "geometry, modes or other results"
            raise LowRankError(
                f"The universal file holds {what}, and no time histories. Export those as data set 58.",
                code="empty",
            )
        if others := len(headers) - len(histories):
            request.notes.append(f"Left out as no time histories: {counted(others, 'function')}.")
        uneven = [header["num_pts"] for header in histories.values() if not header["abscissa_spacing"]]
        limits.check_values(sum(uneven))
        names = _names(list(histories.values()))
        channels = [_channel(file, *item, name) for item, name in zip(histories.items(), names, strict=True)]
        return read_channels(channels, request)


def _is_whole(request: Request) -> bool:
    with request.open() as stream:
        stream.seek(max(0, stream.seek(0, io.SEEK_END) - 400))
        return stream.read().rstrip(b" \r\n\0\x1a").endswith(b"    -1")


def _is_history(header: dict[str, Any]) -> bool:
    kind, axis = header.get("func_type", _GENERAL), header["abscissa_spec_data_type"]
    timed = kind == _TIME_RESPONSE or (kind == _GENERAL and axis in (_UNKNOWN_AXIS, _TIME_AXIS))
    return timed and header["ord_data_type"] in _REAL


def _text(header: dict[str, Any], key: str) -> str:
    # pyuff decodes as UTF-8, which spoils the square in an older program's m/s².
    text = " ".join(str(header.get(key) or "").replace("/s\ufffd", "/s²").split())
    return "" if text.upper() == "NONE" else text


def _names(headers: list[dict[str, Any]]) -> list[str]:
    """The titles if they tell the channels apart, and otherwise the points and directions measured."""
    titles = [_text(header, "id1") for header in headers]
    if all(titles) and len(set(titles)) == len(titles):
        return titles
    points = []
    for header in headers:
        way = header.get("rsp_dir") or 0
        direction = "+-"[way < 0] + _DIRECTIONS[abs(way)] if abs(way) in _DIRECTIONS else ""
        points.append(f"{_text(header, 'rsp_ent_name')} {header.get('rsp_node') or ''}{direction}".strip())
    return points if len(set(points)) > len(set(titles)) or not any(titles) else titles


def _channel(file: Any, number: int, header: dict[str, Any], name: str) -> Channel:
    samples, unit = header["num_pts"], _text(header, "ordinate_axis_units_lab")
    second = period(1.0, _text(header, "abscissa_axis_units_lab")) or 1.0
    read = partial(_part, file, number, samples)
    if header["abscissa_spacing"]:
        dt, start = period(header["abscissa_inc"] * second, ""), header["abscissa_min"] * second
        return Channel(name, unit, samples, partial(read, "data"), dt, start)
    return Channel(name, unit, samples, partial(read, "data"), times=read("x") * second)


def _part(file: Any, number: int, samples: int, key: str) -> Array:
    """Writers pad the last line with zeros, so the header's count decides."""
    values = np.asarray(file.read_sets(number)[key])
    if len(values) < samples:
        raise EOFError
    return values[:samples]
