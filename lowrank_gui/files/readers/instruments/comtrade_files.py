"""COMTRADE, through the comtrade library: a .cfg of settings with a .dat of samples, or both in a .cff."""

import io
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.encoding import decoded
from lowrank_gui.files.readers.resampling import Channel, hertz
from lowrank_gui.files.readers.table import RawTable, Request

_SETTINGS = re.compile(rb"[^\n]*\n\s*\d+ *, *(\d+) *A *, *(\d+) *D\s", re.IGNORECASE)
_PART = re.compile(rb"--- *file type: *([a-z]+)[^\n]*--- *\r?\n", re.IGNORECASE)
_LONGEST_SETTINGS = 1 << 20
_VALUE_BYTES = {"BINARY": 2, "BINARY32": 4, "FLOAT32": 4}
_SAME_RATE = 0.05
"""A relay's rate follows the mains frequency, which stays within this share of its nominal value."""
_LEAST_SKEW = 0.05
"""The share of a sample from which a channel's lag is noted."""


def is_comtrade(start: bytes) -> bool:
    return bool(_SETTINGS.match(start) or _PART.match(start.removeprefix(b"\xef\xbb\xbf")))


def settings_beside(request: Request) -> Path | None:
    """The .cfg of a .dat, if there is one and it is COMTRADE's."""
    if request.path is None or request.path.suffix.lower() != ".dat" or not (path := request.sibling(".cfg")):
        return None
    with path.open("rb") as stream:
        return path if _SETTINGS.match(stream.read(1024)) else None


def read_comtrade(request: Request) -> RawTable:
    import comtrade

    raw, samples = _parts(request)
    counts = _SETTINGS.match(raw)
    if counts is None:
        raise ValueError("no counts of channels")
    limits.check_shape(0, int(counts[1]) + int(counts[2]))
    text = decoded(raw, request).replace("\r", "")
    settings = comtrade.Cfg(ignore_warnings=True)
    settings.read(text)
    stated = settings.sample_rates[-1][1]
    limits.check_shape(stated, settings.analog_count + settings.status_count)
    rows, contents = _rows(samples, settings)
    if rows < 2 or stated > 1000 * rows:
        raise EOFError
    if rows < stated:
        request.notes.append(f"The file holds {rows:,} of its {stated:,} samples, so its end is lost.")
    elif rows > stated:
        request.notes.append(
            f"The settings count {stated:,} samples, so {rows - stated:,} more are left out."
        )
    request.progress(0.0, "Reading the file")
    file = comtrade.Comtrade(ignore_warnings=True, use_numpy_arrays=True, use_double_precision=True)
    file.read(text, contents)
    table = read_channels(_channels(file, min(rows, stated), request), request)
    if settings.ft.upper() == "ASCII" and settings_beside(request):
        # As a bare table, the file's first channel is the stamp.
        table.aliases = {k: f"ch{k + 2}" for k in range(len(table.names)) if not request.options.group}
    return table


def _parts(request: Request) -> tuple[bytes, bytes]:
    """The settings and the samples, from whichever file was named."""
    limits.check_bytes(request.size())
    with request.open() as stream:
        own = stream.read()
    if beside := settings_beside(request):
        with beside.open("rb") as stream:
            return stream.read(_LONGEST_SETTINGS), own
    if _SETTINGS.match(own):
        if not (beside := request.sibling(".dat")):
            raise LowRankError(
                "The file holds the settings of a COMTRADE record, and no samples. Put the .dat file of the "
                "same name beside it.",
                code="format",
            )
        limits.check_bytes(beside.stat().st_size)
        return own[:_LONGEST_SETTINGS], beside.read_bytes()
    marks = list(_PART.finditer(own, 0, 8 * _LONGEST_SETTINGS))
    parts = {mark[1].upper(): own[mark.end() : after.start()] for mark, after in pairwise(marks)}
    if not marks or marks[-1][1].upper() != b"DAT":
        raise EOFError
    return parts[b"CFG"], own[marks[-1].end() :]


def _rows(samples: bytes, settings: Any) -> tuple[int, Any]:
    """The number of whole rows, and what to give the library, which would pad a short file with zeros."""
    if width := _VALUE_BYTES.get(settings.ft.upper()):
        return len(samples) // (
            8 + width * settings.analog_count + 2 * -(-settings.status_count // 16)
        ), samples
    samples = samples.rstrip(b"\x1a\0 \r\n")
    before, _, last = samples.rpartition(b"\n")
    if last.count(b",") <= settings.analog_count + settings.status_count:
        samples = before
    rows = sum(not line.isspace() for line in io.BytesIO(samples))
    return rows, (
        line.decode("latin-1").replace(" ", "") for line in io.BytesIO(samples) if not line.isspace()
    )


def _stretches(rates: list[list[float]], rows: int) -> list[tuple[float, int, int]]:
    """The rate, first row and end of each stretch of nearly one rate."""
    found: list[tuple[float, int, int]] = []
    for rate, last in rates:
        start, stop = found[-1][2] if found else 0, min(int(last), rows)
        if found and abs(rate - found[-1][0]) <= _SAME_RATE * rate:
            found[-1] = (found[-1][0], found[-1][1], stop)
        elif stop > start:
            found.append((rate, start, stop))
    return found


def _channels(file: Any, rows: int, request: Request) -> list[Channel]:
    settings, times = file.cfg, np.asarray(file.time)[:rows]
    rates = [[0.0, rows]] if settings.timestamp_critical else settings.sample_rates
    stretches = _stretches(rates, rows)
    whole = [
        Channel(
            about.name, getattr(about, "uu", ""), rows, column[:rows].view, auxiliary=k >= file.analog_count
        )
        for k, (about, column) in enumerate(
            zip(
                [*settings.analog_channels, *settings.status_channels],
                [*file.analog, *file.status],
                strict=True,
            )
        )
    ]
    step = (times[-1] - times[0]) / max(1, rows - 1)
    least = min((about.skew for about in settings.analog_channels), default=0.0)
    if late := [a.name for a in settings.analog_channels if (a.skew - least) * 1e-6 > _LEAST_SKEW * step]:
        request.notes.append(f"Sampled a part of a step after the rest, which is not undone: {listed(late)}.")
    if len(rates) == 1 and rates[0][0] > 0:
        return [replace(channel, dt=1 / rates[0][0]) for channel in whole]
    if len(stretches) == 1:
        return [replace(channel, times=times) for channel in whole]
    if request.options.rate and not request.options.group:
        return [replace(channel, dt=1 / max(rate for rate, _ in rates), times=times) for channel in whole]
    channels = []
    for rate, start, stop in stretches:
        section, own = f"{hertz(1 / rate)} from {times[start]:.4g} s", times[start:stop]
        channels += [
            replace(c, samples=stop - start, read=c.read()[start:stop].view, times=own, section=section)
            for c in whole
        ]
    return channels
