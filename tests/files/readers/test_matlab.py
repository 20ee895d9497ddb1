"""MATLAB's objects, and the structures of Simulink, dSPACE and EEGLAB."""

import numpy as np
import pandas as pd
import pytest
from scipy.io.matlab import MatlabObject

from lowrank_gui import LowRankError, load
from tests.support.instruments import mat, mat_objects, matlab_object, structures, timeseries
from tests.support.reading import assert_values, loaded, noise, noted, refusal

VALUES = noise(200, 2)
TIMES = 0.01 * np.arange(200)[:, None]
VERSIONS = pytest.mark.parametrize("version", ["v7", "v7.3"])


def cells(*items):
    array = np.empty((len(items), 1), object)
    for k, item in enumerate(items):
        array[k, 0] = np.array([item]) if isinstance(item, str) else np.atleast_2d(item)
    return array


def scope():
    signals = [{"values": VALUES[:, [k]], "label": np.array([name])} for k, name in enumerate(("<a>", "b"))]
    return structures([{"time": TIMES, "signals": structures(signals)}])


@VERSIONS
def test_a_simulink_scope(version):
    recording = loaded(mat_objects({"ScopeData": scope()}, version))
    assert (recording.names, recording.dt, recording.dt_doubt) == (("a", "b"), 0.01, "")
    assert_values(recording, VALUES)


def test_the_full_names_of_a_structure_still_select():
    contents = mat({"ScopeData": scope()})
    assert_values(loaded(contents).select(["ScopeData.signals(2).values"]), VALUES[:, 1:])
    one = loaded(contents, variable="ScopeData.signals(2).values")
    assert (one.names, one.dt, one.index("values")) == (("b",), 0.01, 0)


def test_the_output_of_a_simulation():
    signals = [
        matlab_object(
            "Simulink.SimulationData.Signal", Name=name, Values=timeseries("", column, 0.01, "m", False)
        )
        for name, column in zip("cd", -VALUES.T, strict=True)
    ]
    elements = np.empty((1, 2), object)
    elements[0, :] = signals
    store = matlab_object("Simulink.SimulationData.Storage.RamDatasetStorage", Elements=elements)
    logs = matlab_object("Simulink.SimulationData.Dataset", Name="logsout", Storage_=store)
    data = structures([{"tout": TIMES, "Scope": scope(), "logsout": logs}])
    recording = loaded(mat_objects({"out": matlab_object("Simulink.SimulationOutput", Data=data)}))
    assert (recording.names, recording.dt) == (("a", "b", "c", "d"), 0.01)
    assert_values(recording, np.hstack([VALUES, -VALUES]))


def eeglab(data, events=0, points=200, trials=1):
    fields = {"data": data, "srate": 256.0, "nbchan": 2.0, "pnts": points, "trials": trials}
    fields |= {"times": np.arange(points) / 0.256, "icaact": noise(2, points)}
    fields["chanlocs"] = structures([{"labels": "Fz", "X": 1.0}, {"labels": "Cz", "X": 0.0}])
    if events:
        event = {"type": "go", "latency": 1.0, "duration": 0.0, "position": [1, 2], "dt": 3.0, "urevent": 1}
        fields["event"] = structures([event] * events)
    return fields


@pytest.mark.slow
def test_eeglab_with_many_events():
    recording = loaded(mat({"EEG": eeglab(VALUES.T, events=1800)}))
    assert (recording.names, recording.units, recording.dt) == (("Fz", "Cz"), ("µV", "µV"), 1 / 256)
    assert_values(recording, VALUES)


def test_eeglab_epochs_are_runs():
    recording = loaded(mat(eeglab(VALUES.T.reshape(2, 50, 4, order="F"), points=50, trials=4)))
    assert (recording.starts, recording.dt) == ((0, 50, 100, 150), 1 / 256)
    assert_values(recording, VALUES)


def test_eeglab_samples_in_a_file_of_their_own(tmp_path):
    (tmp_path / "s1.set").write_bytes(mat({"EEG": eeglab("s1.fdt")}))
    with pytest.raises(LowRankError, match=r"s1\.fdt, which is not beside it"):
        load(tmp_path / "s1.set")
    VALUES.astype("<f4").tofile(tmp_path / "s1.fdt")
    assert_values(load(tmp_path / "s1.set"), VALUES.astype("f4"))


@VERSIONS
def test_tables_are_chosen_by_name(version):
    table = pd.DataFrame({"t_ms": 5.0 * np.arange(200), "a": VALUES[:, 0], "site": "x", "b": VALUES[:, 1]})
    contents = mat_objects({"train": table, "test": table[:100]}, version)
    assert refusal(contents).code == "variable"
    recording = loaded(contents, variable="train")
    assert (recording.names, recording.dt) == (("a", "b"), 0.005)
    assert_values(recording, VALUES)


def test_a_rate_beside_a_table():
    assert (
        loaded(mat_objects({"log": pd.DataFrame(VALUES, columns=["a", "b"]), "Fs": np.array([[50.0]])})).dt
        == 0.02
    )


def test_plain_arrays_come_before_objects_and_take_their_dates():
    days = np.datetime64("2024-01-01", "ns") + np.arange(200)[:, None] * np.timedelta64(1, "D")
    contents = mat_objects({"y": VALUES, "when": days, "summary": pd.DataFrame({"c": VALUES[:, 0]})})
    recording = loaded(contents)
    assert (recording.dt, recording.dated) == (86400, True)
    assert_values(recording, VALUES)


@pytest.mark.parametrize("old", [False, True])
def test_iddata_with_two_experiments(old):
    fields = {
        "Domain": np.array(["Time"]),
        "OutputData": cells(VALUES[:120, :1], VALUES[120:, :1]),
        "OutputName": cells("level"),
        "OutputUnit": cells("m"),
        "InputData": cells(VALUES[:120, 1:], VALUES[120:, 1:]),
        "InputName": cells("pump"),
        "Ts": cells(2.0, 2.0),
        "TimeUnit": np.array(["minutes"]),
    }
    if old:
        recording = loaded(mat({"z": MatlabObject(structures([fields]), "iddata")}))
    else:
        recording = loaded(mat_objects({"z": matlab_object("iddata", **fields)}))
    assert (recording.names, recording.units, recording.dt) == (("level", "pump"), ("m", ""), 120)
    assert recording.starts == (0, 120)
    assert noted(recording, "z has as inputs: pump.")
    assert_values(recording, VALUES)


def test_tables_that_matlab_wrote(recording):
    path = recording("matio_tables_v7.mat")
    assert load(path, variable="table_numeric").values.shape == (3, 2)
    assert load(path, variable="timetable_with_attrs").units == ("m/s",)
    steps = {"duration": 10, "datetime": 86400, "from_sample_rate": 1e-4, "multi_col": 10}
    for name, dt in steps.items():
        assert load(path, variable=f"timetable_{name}").dt == pytest.approx(dt)
