"""National Instruments' TDMS, through npTDMS, which applies the channels' scaling."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import is_time_name
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.channels import read_channels
from lowrank_gui.files.readers.resampling import Channel
from lowrank_gui.files.readers.statements import attribute_period, period
from lowrank_gui.files.readers.table import RawTable, Request

_EARLIEST_START = np.datetime64("1971")
"""An unset start is LabVIEW's day 0, in 1904, or Unix's."""


def read_tdms(request: Request) -> RawTable:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # What it would print is noted below.
    with request.open() as stream, TdmsFile.open(stream) as file:
        if file.file_status.incomplete_final_segment:
            request.notes.append("The file was not finished, so its end may be lost.")
        channels, others = [], []
        for group in file.groups():
            usable = [each for each in group.channels() if not len(each) or each.dtype.kind in "biufM"]
            others += [each.name for each in group.channels() if len(each) and each.dtype.kind not in "biufM"]
            channels += _channels(usable, group, file.properties, request)
        if others:
            request.notes.append(f"Left out as text or complex: {listed(others, 8)}.")
        if not channels and file.file_status.incomplete_final_segment:
            raise EOFError
        return read_channels(channels, request)


def _channels(found: list[Any], group: Any, above: Mapping[str, Any], request: Request) -> list[Channel]:
    shared = attribute_period(group.properties) or attribute_period(above)
    channels = [
        Channel(
            each.name,
            str(each.properties.get("unit_string") or each.properties.get("NI_UnitDescription") or ""),
            len(each),
            partial(_values, each, request),
            _dt(each.properties) or shared,
            start,
            section=group.name,
        )
        for each, start in zip(found, _starts([each.properties for each in found]), strict=True)
    ]
    # LabVIEW writes an increment of 1 where it was given none, and then a channel of times knows better.
    if any(is_time_name(each.name) or (len(each) and each.dtype.kind == "M") for each in found):
        return [replace(each, dt=shared) if each.dt == 1 else each for each in channels]
    return channels


def _dt(properties: Mapping[str, Any]) -> float | None:
    if isinstance(increment := properties.get("wf_increment"), int | float):
        return period(increment, str(properties.get("wf_xunit_string", "")))
    return attribute_period(properties)


def _starts(properties: list[Mapping[str, Any]]) -> list[float]:
    """Each channel's first instant, in seconds after the first start in its group."""
    moments = [each.get("wf_start_time") for each in properties]
    known = [each for each in moments if isinstance(each, np.datetime64) and each > _EARLIEST_START]
    first = min(known, default=None)
    return [
        float(each.get("wf_start_offset", 0.0))
        + (float((moment - first) / np.timedelta64(1, "s")) if moment in known else 0.0)
        for each, moment in zip(properties, moments, strict=True)
    ]


def _values(channel: Any, request: Request) -> Array:
    limits.check_values(len(channel))
    if len(channel) > 8 * request.size():
        raise EOFError
    return np.asarray(channel.read_data())
