"""Whatever happens to a file, reading it gives a recording or a plain message."""

import gzip
import io
import re
from functools import partial

import numpy as np
import pytest
from scipy.io import wavfile

from tests.files.readers.test_arrays import WRITERS as ARRAYS
from tests.files.readers.test_arrays import npy
from tests.files.readers.test_instruments import ONE_RATE, PAIR, VALUES, WRITERS
from tests.support import instruments as write
from tests.support.reading import reading, refusal
from tests.support.workbooks import ods, ods_row, xlsx

TEXT = "t,a,b\n" + "".join(f"{k / 100},{a:.4f},{b:.4f}\n" for k, (a, b) in enumerate(VALUES))
LIBRARY_WORDS = re.compile(r"Error|Traceback|variable '|NoneType|index \d|unpack|buffer|invalid literal|0x")


def wav():
    wavfile.write(stream := io.BytesIO(), 8000, (1000 * VALUES).astype(np.int16))
    return stream.getvalue()


FILES = {
    **{kind: partial(writer, PAIR) for kind, writer in (WRITERS | ONE_RATE).items()},
    **{kind: partial(writer, {"y": VALUES, "Fs": 100.0}) for kind, writer in ARRAYS.items()},
    "timetable, not compressed": partial(write.mat_timetable, PAIR, do_compression=False),
    "CSV": TEXT.encode,
    "gzip": partial(gzip.compress, TEXT.encode(), mtime=0),
    "NPY": partial(npy, VALUES),
    "WAV": wav,
    "XLSX": partial(xlsx, {"S": VALUES[:20].tolist()}),
    "ODS": partial(ods, "".join(map(ods_row, VALUES[:20].tolist()))),
}


def damaged(contents, rng):
    """Cut short, or with bytes changed, zeroed, lost or repeated. Half of the damage is to the header."""
    data = bytearray(contents)
    at = int(rng.integers(min(len(data), 700) if rng.random() < 0.5 else len(data)))
    stop = at + int(rng.choice([1, 2, 4, 8, 64]))
    match rng.integers(5):
        case 0:
            del data[at:]
        case 1:
            data[at:stop] = rng.bytes(len(data[at:stop]))
        case 2:
            data[at:stop] = bytes(len(data[at:stop]))
        case 3:
            del data[at:stop]
        case 4:
            data[at:at] = data[at:stop]
    return bytes(data)


@pytest.mark.parametrize("kind", FILES)
def test_damage_gives_a_result_or_a_plain_message(kind, capfd):
    contents, refused = FILES[kind](), 0
    for seed in range(25):
        result = reading(damaged(contents, np.random.default_rng(seed)))
        if result.error:
            refused += 1
            assert not LIBRARY_WORDS.search(str(result.error)), (seed, result.error)
            if kind not in ("CSV", "gzip") and not kind.startswith(("UFF", "COMTRADE")):
                assert "separator" not in str(result.error), (seed, result.error)
        else:
            assert result.recording.values.size
            assert 0 < result.recording.dt < np.inf
    assert refused
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
def test_a_log_on_which_the_library_would_go_round_for_ever():
    assert refusal(damaged(FILES["ULog"](), np.random.default_rng(80))).code == "damaged"


def test_a_sound_file_that_was_never_closed():
    contents = wav()
    error = refusal(contents[:4] + bytes(4) + contents[8:])
    assert (error.code, "damaged or unfinished" in str(error), "WAV" in str(error)) == ("damaged", True, True)
