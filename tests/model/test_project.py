"""A project gives back exactly what was saved, and a bad file gives a message."""

import dataclasses
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.files.load import load
from lowrank_gui.files.project import archive
from lowrank_gui.files.project.data import RECORDING
from lowrank_gui.files.project.schema import RECORDS
from lowrank_gui.model.dataset import DataSet
from lowrank_gui.model.document import Document
from lowrank_gui.model.project import document_form, load_project, save_project
from tests.support.projects import ODD_NAMES, ODD_NOTES, assert_same, fitted, full_document

VERSION_1 = Path(__file__).with_name("version-1.lowrank")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("project") / "work.lowrank"
    save_project(path, full_document())
    return path


def members(path):
    with zipfile.ZipFile(path) as project:
        return {name: project.read(name) for name in project.namelist()}


def rewritten(path, content):
    other = path.with_name("changed.lowrank")
    with zipfile.ZipFile(other, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as project:
        for name, data in content.items():
            project.writestr(name, data)
    return other


def edited(path, edit):
    content = members(path)
    tree = json.loads(content["project.json"])
    edit(tree)
    return rewritten(path, content | {"project.json": json.dumps(tree)})


def test_everything_comes_back(saved):
    assert_same(load_project(saved), full_document())


def test_a_kept_model_still_shares_its_recording(saved):
    document = load_project(saved)
    assert document.kept[0].dataset.raw is document.datasets[0].raw
    assert len(document.restoring(0).datasets) == 3


def test_the_format_holds_every_field():
    document_form([])
    for kind, saved_fields in RECORDS.items():
        caches = {"_features"}
        assert {field.name for field in dataclasses.fields(kind)} - caches == saved_fields, kind


def test_version_1_opens_for_ever():
    """The fixture is ``full_document()`` as release 1.0 saved it. Never write it again."""
    document = load_project(VERSION_1)
    recorded = document.dataset
    assert (recorded.names, recorded.raw.dt, document.notes) == (ODD_NAMES, 0.01, ODD_NOTES)
    assert [step.kind for step in recorded.steps] == ["scale", "remove_mean"]
    assert (recorded.options.decimal, recorded.validation) == (",", (0.75, 1.0))
    assert [kept.name for kept in document.kept] == ["two-step", "refined", "with input"]
    two_step, refined, driven = (kept.model for kept in document.kept)
    for model in (two_step, fitted(recorded, document.settings)):
        assert model.block("H").at(3.0)[0, 0] == pytest.approx(10 * (3 - 2) / (3 + 2))
    assert two_step.order_tables["H"].chosen == (1, 1)
    assert refined.refined and refined.uncertainty.spectral_factor and refined.phase["W1"] == "non-minimum"
    assert driven.block("F_u").shape == (2, 1)
    assert document.design.snr_db == 25.0
    assert document.datasets[1].truth.roots("W1").zeros == pytest.approx([-2])


@st.composite
def documents(draw):
    document = Document(notes=draw(st.text(st.characters())))
    for _ in range(draw(st.integers(0, 3))):
        values = draw(arrays.arrays(float, arrays.array_shapes(min_dims=2, max_dims=2, max_side=5)))
        values = draw(st.sampled_from([values, values.T, values[::-1, ::2]]))
        samples, channels = values.shape

        def each(strategy, count=channels):
            return tuple(draw(st.lists(strategy, min_size=count, max_size=count)))

        times = draw(st.none() | arrays.arrays(float, samples))
        raw = Recording(
            values, each(st.text()), draw(st.floats(1e-12, 1e12)), units=each(st.text()), times=times
        )
        roles = each(st.sampled_from(["output", "input", "unused"]))
        document = document.adding(DataSet(draw(st.text()), raw, draw(st.text()), roles=roles))
        document = document.with_settings(order=draw(st.none() | st.integers(0, 99)))
    return document


@pytest.mark.slow
@seeded
@given(documents())
def test_any_numbers_and_text_come_back(saved, document):
    path = saved.with_name("random.lowrank")
    save_project(path, document)
    assert_same(load_project(path), document)


@seeded
@given(st.data())
def test_changed_bytes_are_noticed_or_harmless(saved, data):
    content = bytearray(saved.read_bytes())
    position = data.draw(st.randoms()).randrange(len(content))
    content[position] ^= data.draw(st.integers(1, 255))
    path = saved.with_name("flipped.lowrank")
    path.write_bytes(content[:position] if data.draw(st.booleans()) else content)
    try:
        document = load_project(path)
    except LowRankError as error:
        assert "flipped.lowrank" in str(error)
    else:
        assert_same(document, full_document())


@pytest.mark.slow
@settings(seeded, max_examples=100)
@given(
    st.randoms(),
    st.sampled_from([None, -1, 7, 1e400, 10**400, "x", True, [], [[]], {}, {"array": "no"}, ...]),
)
def test_a_wrong_value_anywhere_gives_a_message_or_a_document(saved, random, value):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    def spoil(tree):
        node, key = random.choice(list(places(tree)))
        node.pop(key) if value is ... else node.__setitem__(key, value)

    try:
        assert isinstance(load_project(edited(saved, spoil)), Document)
    except LowRankError as error:
        assert "changed.lowrank" in str(error)


def test_the_place_of_the_damage_is_named(saved):
    path = edited(saved, lambda tree: tree["models"][1]["model"].update(dt="fast"))
    with pytest.raises(LowRankError, match="damaged: models/1/model/dt is not a number"):
        load_project(path)


def test_a_newer_file_asks_for_an_update(saved):
    with pytest.raises(LowRankError, match=r"newer lowrank-gui, in format version 2.*update"):
        load_project(edited(saved, lambda tree: tree.update(version=2, datasets="of another shape")))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"1,2\n", "not a lowrank-gui project"), (None, "no such")]
)
def test_other_files_are_named_as_such(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.lowrank").write_bytes(content)
    with pytest.raises(LowRankError, match=cause):
        load_project(tmp_path / "a.lowrank")


def test_an_oversized_file_is_refused_before_it_is_unpacked(saved, monkeypatch):
    path = rewritten(saved, members(saved) | {"arrays/0.npy": bytes(5 * 2**20)})
    monkeypatch.setattr(archive, "MAX_BYTES", 4 * 2**20)
    with pytest.raises(LowRankError, match=r"too large to open.*limit is 4 MiB"):
        load_project(path)


def test_what_could_not_be_opened_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 100)
    with pytest.raises(LowRankError, match="cannot be saved"):
        save_project(tmp_path / "a.lowrank", full_document())
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "shape", "cause"), [("<f8", (10**12, 9), "as many numbers"), ("|O", (1,), "real numbers")]
)
def test_an_array_header_is_not_trusted(saved, kind, shape, cause):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": kind, "fortran_order": False, "shape": shape})
    with pytest.raises(LowRankError, match=cause):
        load_project(rewritten(saved, members(saved) | {"arrays/0.npy": header.getvalue() + bytes(8)}))


def test_a_cancelled_save_leaves_the_old_project(tmp_path):
    def cancel(fraction, text):
        raise Cancelled

    path = tmp_path / "a.lowrank"
    save_project(path, Document(notes="old"))
    with pytest.raises(Cancelled):
        save_project(path, full_document(), cancel)
    assert load_project(path).notes == "old"


def test_numpy_reads_the_data_as_the_manual_says(saved):
    with np.load(saved) as project:
        first = json.loads(project["project.json"])["recordings"][0]
        np.testing.assert_array_equal(project[first["values"]["array"]], full_document().dataset.raw.values)


def test_notes_saved_without_their_guesses_are_sorted_as_they_were_read(tmp_path):
    (tmp_path / "a.csv").write_text("a;a;note\n1,5;2;x\n2,5;3;y\n4;1;z\n")
    recording = load(tmp_path / "a.csv")
    saved = RECORDING.save(recording)
    del saved["guesses"]
    assert recording.guesses and recording.remarks
    assert RECORDING.read(saved).guesses == recording.guesses
