"""Instruments' formats: names, units, scaling and rate, groups at different rates, and refusals."""

import io
import struct
from functools import partial

import h5py
import numpy as np
import pytest

from lowrank_gui import LowRankError, load
from lowrank_gui.files.readers import limits
from tests.support import instruments as write
from tests.support.reading import loaded, noise, noted, reading, refusal

VALUES = noise(200, 2)
PAIR = {"force": (VALUES[:, 0], 0.01, "N"), "accel": (VALUES[:, 1], 0.01, "g")}
WRITERS = {
    "UFF": write.uff,
    "UFF binary": partial(write.uff, binary=True),
    "TDMS": write.tdms,
    "EDF": write.edf,
    "EDF+": partial(write.edf, annotated=True),
    "BDF": partial(write.edf, bdf=True),
    "ULog": write.ulog,
    "HDF5": write.hdf5,
    "dSPACE": write.dspace,
    "timeseries": write.mat_timeseries,
    "timeseries 7.3": partial(write.mat_timeseries, version="v7.3"),
}
ONE_RATE = {
    "COMTRADE": write.cff,
    "COMTRADE binary": partial(write.cff, binary=True),
    "COMTRADE by stamps": partial(write.cff, rates=[]),
    "Parquet": write.parquet,
    "timetable": write.mat_timetable,
    "timetable 7.3": partial(write.mat_timetable, version="v7.3"),
}


def tone(dt, hertz=3.0):
    return np.sin(2 * np.pi * hertz * dt * np.arange(round(4 / dt)))


@pytest.mark.parametrize("kind", WRITERS | ONE_RATE)
def test_names_units_values_and_rate(kind):
    recording = loaded((WRITERS | ONE_RATE)[kind](PAIR))
    assert sorted(recording.names) == ["accel", "force"]
    recording = recording.select(PAIR)
    np.testing.assert_allclose(
        recording.values, VALUES, atol=6e-4 if "EDF" in kind or "COM" in kind else 1e-6
    )
    # ULog has no units, and mat-io writes none.
    assert recording.units == (("", "") if kind.startswith(("ULog", "timetable")) else ("N", "g"))
    assert (recording.dt, recording.dt_known, recording.dt_doubt) == (pytest.approx(0.01, rel=1e-9), True, "")


@pytest.mark.parametrize("kind", WRITERS)
def test_channels_at_different_rates(kind):
    # 130 Hz would fold to 30 Hz at the slow rate.
    fast = tone(0.002) + tone(0.002, 130)
    contents = WRITERS[kind]({"slow": (tone(0.01), 0.01, "V"), "fast": (fast, 0.002, "V")})
    first = reading(contents)
    assert (first.recording.names, first.recording.dt) == (("fast",), pytest.approx(0.002))
    assert noted(first.recording, "another group, or a common rate")
    slow = loaded(
        contents, group=next(name for name in first.choices["group"] if name != first.used["group"])
    )
    assert (slow.names, slow.dt) == (("slow",), pytest.approx(0.01))
    for options in ({"group": "all"}, {"rate": 100}):
        both = loaded(contents, **options).select(["slow", "fast"])
        assert both.dt == pytest.approx(0.01)
        np.testing.assert_allclose(both.values[25:375], tone(0.01)[25:375, None] * [1, 1], atol=3e-3)
    assert refusal(contents, group="nothing").code == "group"


@pytest.mark.parametrize("kind", WRITERS | ONE_RATE)
def test_the_limit_on_values_holds(kind, monkeypatch):
    contents = (WRITERS | ONE_RATE)[kind](PAIR)
    monkeypatch.setattr(limits, "MOST_VALUES", 300)
    assert refusal(contents).code == "too_large"


@pytest.mark.parametrize("kind", ["UFF", "TDMS", "EDF", "BDF", "COMTRADE", "COMTRADE binary"])
def test_a_cut_file_gives_what_it_holds_and_says_so(kind):
    contents = (WRITERS | ONE_RATE)[kind](PAIR)
    recording = loaded(contents[:-150])
    assert any("its end" in note or "ends within" in note for note in recording.notes)
    assert 0 < np.isfinite(recording.values).sum() < VALUES.size
    kept = recording.values[:, 0]
    np.testing.assert_allclose(kept, VALUES[: len(kept), 0], atol=6e-4)


def test_uff_names_points_and_refuses_spectra():
    same = {"Time#1": PAIR["force"], "Time#2": PAIR["accel"]}
    assert loaded(write.uff(same)).names == ("1+Z", "2+Z")
    assert "no time histories" in str(refusal(write.uff(PAIR, kind=4)))
    assert noted(loaded(write.uff(same, kind=4) + write.uff(PAIR)), "no time histories: 2 functions")
    assert loaded("    -1\n    58\n     3\n     4\n     1\n").samples == 5


def test_tdms_scaling_stamps_and_groups():
    scaling = {
        "NI_Scaling_Status": "unscaled",
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.5,
        "NI_Scale[0]_Linear_Y_Intercept": 3.0,
    }
    counts = (100 * VALUES[:, 0]).astype(np.int16)
    assert (loaded(write.tdms({"v": (counts, 0.1, "V")}, **scaling)).values[:, 0] == counts / 2 + 3).all()
    stamps = np.datetime64("2024-01-01", "us") + np.arange(200) * np.timedelta64(250, "ms")
    stamped = loaded(write.tdms({"Time": (stamps, None, ""), "v": (VALUES[:, 0], 1.0, "V")}))
    assert (stamped.names, stamped.dt, stamped.dt_doubt) == (("v",), 0.25, "")
    assert loaded(write.tdms(PAIR, groups=["one", "two"])).names == ("force", "accel")


def test_status_words_are_left_out_unless_wanted():
    for contents, name in (
        (write.edf(PAIR | {"Status": (np.zeros(200), 0.01, "")}, bdf=True), "Status"),
        (write.cff(PAIR), "trip"),
        (write.ulog(PAIR), "seq"),
    ):
        assert noted(loaded(contents), f"Left out as counters, stamps or status words: {name}.")
        assert loaded(contents, auxiliary="keep").auxiliary == (name,)


def test_a_pause_in_an_edf_recording_shows_in_its_stamps():
    contents = (
        write.edf(PAIR, annotated=True).replace(b"EDF+C", b"EDF+D").replace(b"+1\x14\x14", b"+7\x14\x14")
    )
    recording = loaded(contents)
    assert (recording.dt, recording.times[99], recording.times[100]) == (0.01, pytest.approx(0.99), 7)
    assert noted(recording, "600 rows missing")


@pytest.mark.parametrize("binary", [False, True])
def test_comtrade_opens_from_either_file(tmp_path, binary):
    settings, body = write.comtrade(PAIR, binary)
    (tmp_path / "fault.CFG").write_bytes(settings.replace(b"force", "сила тока".encode("cp1251")))
    with pytest.raises(LowRankError, match=r"settings of a COMTRADE record.*\.dat"):
        load(tmp_path / "fault.CFG")
    (tmp_path / "fault.DAT").write_bytes(body)
    for name in ("fault.CFG", "fault.DAT"):
        recording = load(tmp_path / name, encoding="cp1251")
        assert (recording.names, recording.dt) == (("сила тока", "accel"), 0.01)
        np.testing.assert_allclose(recording.values, VALUES, atol=6e-4)


def test_comtrade_whose_rate_changes():
    contents = write.cff(PAIR, rates=[(1000, 150), (100, 200)])
    assert (loaded(contents).samples, loaded(contents).dt) == (150, pytest.approx(0.001))
    assert (loaded(contents, group="2").samples, loaded(contents, group="2").dt) == (50, pytest.approx(0.01))
    assert loaded(contents, rate=100).samples == 65
    following = loaded(write.cff(PAIR, rates=[(1001, 100), (999, 200)]))
    assert (following.samples, following.dt) == (200, pytest.approx(0.001, rel=1e-4))


def test_parquet_from_pandas():
    import pandas as pd

    frame = pd.DataFrame(VALUES, pd.date_range("2024-01-01", periods=200, freq="250ns"), ["a", "b"])
    recording = loaded(frame.assign(site="x", packet=np.arange(200) % 64).to_parquet())
    assert (recording.names, recording.dt) == (("a", "b"), pytest.approx(2.5e-7, rel=1e-9))
    plain = frame.reset_index(drop=True)
    plain.attrs["sample_rate"] = 50
    assert loaded(plain.to_parquet()).dt == 0.02
    days = plain.assign(day=pd.date_range("2024-01-01", periods=200).strftime("%Y-%m-%d"))
    days.attrs = {}
    long = loaded(days.melt("day", var_name="sensor").to_parquet())
    assert (long.names, long.dt) == (("a", "b"), 86400)
    np.testing.assert_array_equal(long.values, VALUES)


def test_hdf5_attributes():
    counts = (1000 * VALUES).astype(np.int16)
    counts[7, 1] = -32768
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.attrs["fs"] = "2 kHz"
        node = file.create_dataset("run/data", data=counts)
        node.attrs.update(channel_names=["p", "q"], units=["Pa", "l/s"], _FillValue=-32768)
        node.attrs.update(scale_factor=[0.001, 0.002], add_offset=1.0)
    recording = loaded(stream.getvalue(), variable="/run/data")
    assert (recording.names, recording.units, recording.dt) == (("p", "q"), ("Pa", "l/s"), 0.0005)
    np.testing.assert_allclose(
        recording.values, np.where(counts < -32000, np.nan, counts * [0.001, 0.002] + 1)
    )
    assert (recording.guesses[0], recording.index("ch2")) == ("Read as HDF5.", 1)


def test_hdf5_records_and_time_with_a_unit():
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file["log"] = np.rec.fromarrays(VALUES.T, names="a,b")
        file.create_dataset("time", data=20 * np.arange(200)).attrs["units"] = "ms"
    recording = loaded(stream.getvalue())
    assert (recording.names, recording.dt, recording.dt_doubt) == (("a", "b"), 0.02, "")


def test_hdf5_groups_with_their_own_times():
    def saved(second):
        with h5py.File(stream := io.BytesIO(), "w") as file:
            for name, dt in (("imu", 0.01), ("gps", 0.1)):
                file[f"{name}/t"], file[f"{name}/x"] = second * dt * np.arange(round(4 / dt)), tone(dt, 0.5)
        return stream.getvalue()

    assert (loaded(saved(1)).names, loaded(saved(1)).dt) == (("x",), 0.01)
    both = loaded(saved(1), rate=10)
    assert (sorted(both.names), both.dt) == (["gps/x", "imu/x"], 0.1)
    assert 0.01 in loaded(saved(1000)).dt_choices


def test_sizes_in_headers_are_checked_before_they_are_believed():
    count = struct.pack("<IIQ", 10, 1, 200)
    assert refusal(write.cff(PAIR).replace(b"100,200", b"100,9000000000")).code == "too_large"
    assert refusal(write.cff(PAIR).replace(b"3,2A", b"3,999999999A")).code == "too_large"
    assert refusal(write.uff(PAIR).replace(b"       200", b"2000000000")).code == "too_large"
    assert refusal(write.ulog(PAIR, extra="huge:topic_force[60000] x;")).code == "damaged"
    assert count in write.tdms(PAIR)
    result = reading(write.tdms(PAIR).replace(count, struct.pack("<IIQ", 10, 1, 10**12)))
    assert result.error or result.recording.values.size <= 2 * VALUES.size


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (b"MDF     4.10    " + bytes(200), "MDF.*asammdf"),
        (b"100 2 360 650000\n100.dat 212 200 11 1024 995 -22131 0 MLII\n", "WFDB.*wfdb2mat"),
        (b"\xd0\xcf\x11\xe0" + bytes(900) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"Brain Vision Data Exchange Header File Version 1.0\nCh1=Fp1,,0.1\n", "BrainVision"),
        (b"ARROW1\0\0" + bytes(99), "Feather.*Parquet"),
        (b"[Scope]\nrate = 1000\ngain = 2.5\noffset = 0\nchannels = 4\n", "holds settings"),
        (b"x,y\n" + b"1,2\n" * 1500 + VALUES.tobytes(), "binary"),
        ((50 + 20 * VALUES).astype("<i2").tobytes(), "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(contents, words):
    with pytest.raises(LowRankError, match=words) as raised:
        loaded(contents)
    assert raised.value.code == "format"
    assert "separator" not in str(raised.value)


def test_bare_samples_are_named_by_the_header_beside_them(tmp_path):
    (tmp_path / "100.hea").write_text("100 2 360\n")
    (tmp_path / "100.dat").write_bytes(VALUES.tobytes())
    with pytest.raises(LowRankError, match="WFDB"):
        load(tmp_path / "100.dat")


@pytest.mark.parametrize(
    ("name", "shape", "dt"),
    [
        ("rigol_DS2072A-1.csv", (1400, 2), 5e-6),
        ("with_empty_fields.lvm", (7, 3), 0.001),
        ("Sample_UFF58b_bin.uff", (79292, 1), 15.2588e-6),
        ("raw1.tdms", (2000, 7), 20e-6),
        ("mne_test.bdf", (2048, 72), 1 / 2048),
        ("comtrade_test1.dat", (24768, 6), 1 / 5760),
        ("comtrade_wisp1.cfg", (5316, 4), 1 / 2403.4),
    ],
)
def test_public_files_of_instruments(recording, name, shape, dt):
    data = load(recording(name))
    assert (data.values.shape, data.dt, data.dt_doubt) == (shape, pytest.approx(dt, rel=1e-4), "")
