"""MAT, NPY, NPZ and WAV, written by scipy, numpy, h5py and the standard library."""

import io
import wave

import h5py
import numpy as np
import pytest
from scipy.io import savemat, wavfile

from tests.support.reading import assert_values, loaded, noise, noted, reading, refusal

Y, U = noise(60, 3), noise(60, 1, seed=1)


def mat(variables, **options):
    savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def mat73(variables):
    """As MATLAB writes it: a text header of 512 bytes, and the axes reversed."""
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            entry = file.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
            entry.attrs["MATLAB_class"] = np.bytes_("double")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + stream.getvalue()[128:]


def npz(variables):
    np.savez_compressed(stream := io.BytesIO(), **variables)
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


WRITERS = {
    "MAT 4": lambda variables: mat(variables, format="4"),
    "MAT 5": mat,
    "MAT 7": lambda variables: mat(variables, do_compression=True),
    "MAT 7.3": mat73,
    "NPZ": npz,
}


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


def test_a_matrix_either_way_round(write):
    assert_values(loaded(write({"y": Y})), Y)
    turned = loaded(write({"y": Y.T}))
    assert_values(turned, Y)
    assert noted(turned, "Channels in: rows")
    assert_values(loaded(write({"y": Y.T}), orientation="columns"), Y.T)
    assert_values(loaded(write({"y": Y[:3]})), Y[:3])
    assert_values(loaded(write({"y": (100 * Y).astype(np.int16)})), np.trunc(100 * Y) + 0)


def test_arrays_of_one_length_go_side_by_side(write):
    contents = write({"gain": np.eye(2), "t": np.arange(60) / 50, "u": U.T, "y": Y})
    recording = loaded(contents)
    assert_values(recording, np.hstack([U, Y]))
    assert (recording.names, recording.dt) == (("u", "y[1]", "y[2]", "y[3]"), 0.02)
    chosen = loaded(contents, variable="y")
    assert_values(chosen, Y)
    assert chosen.dt == 0.02
    assert_values(loaded(contents, variable=["y", "u"]), np.hstack([Y, U]))
    assert loaded(write({"y": Y, "Fs": 200.0})).dt == 0.005


@pytest.mark.parametrize("other", [Y[:40], 2 * Y])
def test_two_recordings_need_a_choice(write, other):
    contents = write({"test": other, "train": Y})
    assert refusal(contents).code == "variable"
    assert reading(contents).choices["variable"] == ("test", "train")
    assert_values(loaded(contents, variable="test"), other)
    assert "train (60 × 3)" in str(refusal(contents, variable="nothing"))


def test_complex_values_are_not_cut_to_their_real_part(write):
    assert "complex" in str(refusal(write({"y": Y + 1j})))


def test_a_file_cut_short_says_so(write):
    contents = write({"y": Y})
    assert refusal(contents[: len(contents) * 3 // 4]).code == "damaged"


def test_damage_to_compressed_bytes_is_found():
    contents = bytearray(mat({"y": Y}, do_compression=True))
    contents[len(contents) // 2] ^= 0x10
    assert refusal(bytes(contents)).code == "damaged"


@pytest.mark.parametrize("compressed", [False, True])
def test_structures_cells_and_names(compressed):
    run = {
        "note": "rig",
        "empty": [],
        "signals": {"values": Y},
        "Ts": 0.5,
        "labels": np.array(["a", "bb", "é"], object),
    }
    recording = loaded(mat({"run": run}, do_compression=compressed))
    assert_values(recording, Y)
    assert (recording.names, recording.dt) == (("a", "bb", "é"), 0.5)
    cells = np.empty(2, object)
    cells[:] = [Y, Y[:50]]
    assert_values(loaded(mat({"runs": cells}, do_compression=compressed), variable="runs{2}"), Y[:50])
    assert loaded(mat({"y": Y, "names": np.array(["ab", "cd", "e"])})).names == ("ab", "cd", "e")


def test_a_link_out_of_an_hdf5_file_is_not_followed(tmp_path):
    (tmp_path / "other.mat").write_bytes(mat73({"y": Y}))
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file["y"] = h5py.ExternalLink(str(tmp_path / "other.mat"), "y")
    assert refusal(stream.getvalue()).code == "empty"


def test_npy():
    for array in (Y, np.asfortranarray(Y), Y.astype(">f8"), Y[:, None, :]):
        assert_values(loaded(npy(array)), Y)
    assert_values(loaded(npy(U[:, 0])), U)
    assert "3 dimensions" in str(refusal(npy(np.zeros((4, 5, 6)))))
    days = np.arange(60).astype("M8[D]")
    recording = loaded(npy(np.rec.fromarrays([days, *Y.T], names="when,a,b,c")))
    assert_values(recording, Y)
    assert (recording.names, recording.dt) == (("a", "b", "c"), 86400)


class _Tripwire:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([_Tripwire(tmp_path / "ran")] * 2)
    assert "pickle" in str(refusal(npy(objects)))
    assert_values(loaded(npz({"y": Y, "extra": objects})), Y)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_of_whole_numbers(width):
    counts = np.random.default_rng(0).integers(-(2 ** (8 * width - 1)), 2 ** (8 * width - 1), (50, 6))
    stored = counts + 128 * (width == 1)
    with wave.open(stream := io.BytesIO(), "wb") as sound:
        sound.setparams((6, width, 8000, 50, "NONE", ""))
        sound.writeframes(stored.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :width].tobytes())
    recording = loaded(stream.getvalue())
    assert_values(recording, counts / 2 ** (8 * width - 1))
    assert recording.dt == 1 / 8000


def test_wav_of_floats():
    wavfile.write(stream := io.BytesIO(), 100, Y)
    assert_values(loaded(stream.getvalue()), Y)
