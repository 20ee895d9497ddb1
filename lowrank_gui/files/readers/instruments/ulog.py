"""PX4's ULog, through pyulog. Each topic is a group of channels with stamps in microseconds."""

import contextlib
import io
import threading
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.table import RawTable, Request

_LONGEST_MESSAGE = 1 << 16
_DEEPEST = 8
_QUIET = threading.Lock()
"""Held while standard output is redirected, which concerns every thread."""


class _Watched(io.RawIOBase):
    """A stream that hears Cancel while the library reads from it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        check_cancelled()
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class _Advancing(io.BufferedReader):
    """After damage the library steps back to look for the next message, and may then go round for ever."""

    _furthest = _steps_behind = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = super().seek(offset, whence)
        self._steps_behind = 0 if position > self._furthest else self._steps_behind + 1
        self._furthest = max(self._furthest, position)
        if self._steps_behind > 2 * _LONGEST_MESSAGE:
            raise EOFError
        return position


def read_ulog(request: Request) -> RawTable:
    limits.check_bytes(request.size())
    formats = _parsed(request, header_only=True).message_formats
    counts: dict[str, int] = {}
    if any(_field_count(name, formats, counts) > _LONGEST_MESSAGE for name in formats):
        raise ValueError("a topic that no message can hold")
    log = _parsed(request, header_only=False)
    if log.file_corruption:
        request.notes.append("Parts of the log are damaged, and are left out.")
    channels = []
    for topic in log.data_list:
        section = f"{topic.name} {topic.multi_id}" if topic.multi_id else topic.name
        # The first is when the sensor was read, and the second when that was published.
        stamps = topic.data.get("timestamp_sample", np.zeros(1))
        times = (stamps if stamps.all() and np.ptp(stamps) else topic.data["timestamp"]) / 1e6
        channels += [
            Channel(
                name, "", len(times), column.view, times=times, section=section, auxiliary="timestamp" in name
            )
            for name, column in topic.data.items()
            if name != "timestamp" and "_padding" not in name and len(times) > 1
        ]
    return read_channels(channels, request)


def _parsed(request: Request, header_only: bool) -> Any:
    from pyulog import ULog

    request.progress(0.0, "Reading the log")
    # The library prints its complaints, which would spoil the output of lowrank-id --json.
    with request.open() as stream, _QUIET, contextlib.redirect_stdout(io.StringIO()):
        return ULog(_Advancing(_Watched(stream), 1 << 16), parse_header_only=header_only)


def _field_count(name: str, formats: Mapping[str, Any], known: dict[str, int], depth: int = 0) -> int:
    """The fields of a type once it is flattened, as the library does without a bound."""
    if name not in formats or depth > _DEEPEST:
        return 1 if name not in formats else _LONGEST_MESSAGE + 1
    if name not in known:
        fields = formats[name].fields
        known[name] = sum(
            max(1, size) * _field_count(kind, formats, known, depth + 1) for kind, size, _ in fields
        )
    return known[name]
