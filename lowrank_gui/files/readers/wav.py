"""WAV files of any number of channels."""

import io

import numpy as np

from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.table import PREVIEW_COLUMNS, PREVIEW_ROWS, RawTable, Request


def read_wav(request: Request) -> RawTable:
    from scipy.io import wavfile

    with request.open() as stream:
        start = stream.read(1 << 16)
        size = stream.seek(0, io.SEEK_END)
        at = start.find(b"fmt ")
        bits = int.from_bytes(start[at + 22 : at + 24], "big" if start.startswith(b"RIFX") else "little")
        limits.check_values(size // max(1, bits // 8 if at > 0 else 1) - len(start))
        if start.startswith(b"RIFF") and size < int.from_bytes(start[4:8], "little") < 0xFFFFFFFF:
            request.notes.append("The file is shorter than its header says, so its end may be lost.")
        stream.seek(0)
        rate, samples = wavfile.read(stream)
    values = (samples[:, None] if samples.ndim == 1 else samples).astype(float)
    if samples.dtype.kind in "iu":
        full_scale = 2.0 ** (np.iinfo(samples.dtype).bits - 1)
        values -= full_scale * (samples.dtype.kind == "u")
        values /= full_scale
        request.notes.append("Whole-number samples are scaled so that full scale is 1.")
    request.show(values[:PREVIEW_ROWS, :PREVIEW_COLUMNS].tolist())
    blank = [""] * values.shape[1]
    return RawTable(values, blank, blank, dt=1 / rate if rate else None, may_hold_time=False)
