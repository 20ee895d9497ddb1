import pytest

from lowrank_gui.controllers import documents as module
from lowrank_gui.controllers.documents import DocumentController


@pytest.fixture
def documents(qtbot):
    return DocumentController()


def write(documents, notes, **options):
    documents.edit(f"Write {notes}", documents.document.with_notes(notes), **options)


def test_undo_and_redo_walk_the_history_and_an_edit_ends_the_future(documents):
    for notes in "abc":
        write(documents, notes)
    documents.undo()
    documents.undo()
    documents.redo()
    assert (documents.document.notes, documents.undo_label, documents.redo_label) == (
        "b",
        "Write b",
        "Write c",
    )
    write(documents, "d")
    assert documents.redo_label is None


def test_an_edit_that_changes_nothing_is_no_step(documents):
    write(documents, "")
    documents.change_settings("Nothing", rank=None)
    assert documents.undo_label is None and not documents.modified


@pytest.mark.parametrize(("seconds", "held", "undone"), [(1e9, False, ""), (0, False, "a"), (0, True, "")])
def test_a_gesture_undoes_as_one(documents, monkeypatch, seconds, held, undone):
    monkeypatch.setattr(module, "MERGE_SECONDS", seconds)
    for notes in "ab":
        write(documents, notes, merge="typing", held=held)
    documents.undo()
    assert documents.document.notes == undone


def test_undoing_back_to_the_saved_document_is_unmodified(documents):
    seen = []
    documents.modified_changed.connect(seen.append)
    write(documents, "a", merge="typing", held=True)
    documents.mark_saved()
    write(documents, "b", merge="typing", held=True)
    documents.undo()
    assert seen == [True, False, True, False]


def test_recovered_work_has_no_history_but_is_modified(documents):
    write(documents, "a")
    documents.reset(documents.document.with_notes("b"), modified=True)
    assert documents.modified and documents.undo_label is None
