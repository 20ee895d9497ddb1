"""Small files in instruments' formats, written by their libraries or from their specifications."""

import io
import struct
import tempfile
import warnings
from pathlib import Path

import numpy as np


def _through_a_file(write):
    with tempfile.TemporaryDirectory() as folder:
        write(path := str(Path(folder, "file.mat")))
        return Path(path).read_bytes()


def uff(channels, binary=False, kind=1):
    """``channels`` maps names to (values, sample time, unit), here and below."""
    parts = []
    for node, (name, (values, dt, unit)) in enumerate(channels.items(), start=1):
        label = (
            f"    58b     1     2{11:12}{8 * len(values):12}     0     0{0:12}{0:12}" if binary else "    58"
        )
        axes = [(17, "Time", "s"), (12, "Response", unit), (0, "NONE", "NONE"), (0, "NONE", "NONE")]
        lines = ["    -1", label, name.partition("#")[0], *["NONE"] * 4]
        lines += [f"{kind:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{3:4} {'NONE':10}{0:10}{0:4}"]
        lines += [f"{4:10}{len(values):10}{1:10}{0:13.5E}{dt:13.5E}{0:13.5E}"]
        lines += [f"{code:10}    0    0    0 {title:20} {own:20}" for code, title, own in axes]
        rows = ["".join(f"{x:20.12E}" for x in values[k : k + 4]) + "\n" for k in range(0, len(values), 4)]
        body = np.asarray(values, "<f8").tobytes() if binary else "".join(rows).encode()
        parts.append("\n".join([*lines, ""]).encode() + body + b"    -1\n")
    return b"".join(parts)


def tdms(channels, groups=(), **properties):
    from nptdms import ChannelObject, TdmsWriter

    objects = [
        ChannelObject(
            groups[k] if groups else "rig",
            name,
            values,
            {"unit_string": unit, **({"wf_increment": dt} if dt else {}), **properties},
        )
        for k, (name, (values, dt, unit)) in enumerate(channels.items())
    ]
    with TdmsWriter(stream := io.BytesIO()) as writer:
        writer.write_segment(objects)
    return stream.getvalue()


def edf(channels, bdf=False, annotated=False):
    import edfio

    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    signals = [
        signal(values, 1 / dt, label=name, physical_dimension=unit, physical_range=(-8, 8))
        for name, (values, dt, unit) in channels.items()
    ]
    file(signals, annotations=[edfio.EdfAnnotation(0, None, "start")] if annotated else None).write(
        stream := io.BytesIO()
    )
    return stream.getvalue()


def comtrade(channels, binary=False, rates=None):
    """The settings and the samples, with one status channel. Values are stored as (value − 1) / 0.001."""
    columns = [np.round((values - 1) * 1000).astype(int) for values, _, _ in channels.values()]
    samples, dt = len(columns[0]), next(iter(channels.values()))[1]
    rates = [(1 / dt, samples)] if rates is None else rates
    lines = ["Bay,relay,1999", f"{len(columns) + 1},{len(columns)}A,1D"]
    lines += [
        f"{k},{name},,,{unit},0.001,1,0,-32767,32767,1,1,P"
        for k, (name, (_, _, unit)) in enumerate(channels.items(), start=1)
    ]
    lines += [
        "1,trip,,,0",
        "50",
        str(len(rates)),
        *(f"{rate:g},{end}" for rate, end in rates or [(0, samples)]),
    ]
    lines += ["01/02/2020,00:00:00.000000"] * 2 + ["BINARY" if binary else "ASCII", "1", ""]
    rows = [
        (k + 1, round(k * dt * 1e6), *row, int(k > 50)) for k, row in enumerate(zip(*columns, strict=True))
    ]
    pack = struct.Struct(f"<II{len(columns)}hH").pack
    body = b"".join(pack(*row) if binary else ",".join(map(str, row)).encode() + b"\r\n" for row in rows)
    return "\r\n".join(lines).encode(), body


def cff(channels, binary=False, rates=None):
    settings, body = comtrade(channels, binary, rates)
    kind = f"BINARY: {len(body)}" if binary else "ASCII"
    return b"--- file type: CFG ---\r\n" + settings + f"--- file type: DAT {kind} ---\r\n".encode() + body


def parquet(channels, **options):
    import pyarrow
    import pyarrow.parquet

    values, dt, _ = next(iter(channels.values()))
    times = np.datetime64("2024-05-01", "ns") + np.round(np.arange(len(values)) * dt * 1e9).astype("m8[ns]")
    fields = [pyarrow.field(name, "f8", metadata={"unit": unit}) for name, (_, _, unit) in channels.items()]
    schema = pyarrow.schema([("when", pyarrow.timestamp("ns", "UTC")), *fields])
    table = pyarrow.table([times, *(values for values, _, _ in channels.values())], schema=schema)
    pyarrow.parquet.write_table(table, stream := io.BytesIO(), **options)
    return stream.getvalue()


def ulog(channels, extra=""):
    """A topic for each rate, named after its first channel, with a counter."""

    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    topics = {}
    for name, (values, dt, _) in channels.items():
        topics.setdefault(dt, {})[name] = values
    formats, data = [message("F", extra.encode())] if extra else [], []
    for number, (dt, columns) in enumerate(topics.items()):
        topic, fields = f"topic_{next(iter(columns))}", "".join(f"double {name};" for name in columns)
        formats.append(message("F", f"{topic}:uint64_t timestamp;{fields}uint32_t seq;".encode()))
        data.append(message("A", struct.pack("<BH", 0, number) + topic.encode()))
        for k, row in enumerate(zip(*columns.values(), strict=True)):
            data.append(
                message("D", struct.pack(f"<HQ{len(row)}dI", number, round(5e6 + k * dt * 1e6), *row, k))
            )
    return b"ULog\x01\x12\x35\x01" + bytes(8) + b"".join(formats + data)


def hdf5(channels):
    import h5py

    with h5py.File(stream := io.BytesIO(), "w") as file:
        for name, (values, dt, unit) in channels.items():
            file.create_dataset(f"rig/{name}", data=values).attrs.update(units=unit, sample_rate=1 / dt)
    return stream.getvalue()


def mat_objects(variables, version="v7", **options):
    import matio

    with warnings.catch_warnings(action="ignore"):  # It says in which unit it displays durations.
        return _through_a_file(lambda path: matio.save_to_mat(path, variables, version=version, **options))


def matlab_object(kind, **properties):
    from matio.utils.matclass import MatlabOpaque

    return MatlabOpaque({k: np.array([v]) if isinstance(v, str) else v for k, v in properties.items()}, kind)


def timeseries(name, values, dt, unit, even=True):
    """With the private properties that MATLAB saves. An even time vector is kept as its increment."""
    nothing, count = np.zeros((0, 0)), np.array([[float(len(values))]])
    timing = matlab_object(
        "tsdata.timemetadata",
        Units="milliseconds",
        Length=count,
        Increment_=np.array([[1000 * dt if even else np.nan]]),
        Start_=np.zeros((1, 1)),
        Time_=nothing if even else 1000 * dt * np.arange(len(values))[:, None],
    )
    about = matlab_object("tsdata.datametadata", Units=unit)
    return matlab_object(
        "timeseries",
        Name=name,
        Data_=values.reshape(1, 1, -1),
        Time_=nothing,
        TimeInfo=timing,
        DataInfo=about,
    )


def mat_timeseries(channels, **options):
    return mat_objects(
        {f"ts_{name}": timeseries(name, *about) for name, about in channels.items()}, **options
    )


def mat_timetable(channels, **options):
    import pandas as pd

    frame = pd.DataFrame({name: values for name, (values, _, _) in channels.items()})
    step = round(next(iter(channels.values()))[1] * 1e9)
    frame.index = pd.TimedeltaIndex((step * np.arange(len(frame))).astype("m8[ns]"), name="Time")
    return mat_objects({"log": frame}, **options)


def structures(rows):
    """A MATLAB structure array, from dictionaries with the same keys."""
    array = np.empty((1, len(rows)), [(key, object) for key in rows[0]])
    for k, row in enumerate(rows):
        array[0, k] = tuple(row.values())
    return array


def mat(variables, **options):
    from scipy.io import savemat

    savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def dspace(channels):
    rasters = list(dict.fromkeys((len(values), dt) for values, dt, _ in channels.values()))
    x = [{"Name": "", "Data": dt * np.arange(count), "Unit": "s"} for count, dt in rasters]
    y = [
        {
            "Name": name,
            "Data": values,
            "Unit": unit,
            "XIndex": 1 + rasters.index((len(values), dt)),
            "Path": "Root",
        }
        for name, (values, dt, unit) in channels.items()
    ]
    return mat({"rec1": {"X": structures(x), "Y": structures(y)}})
