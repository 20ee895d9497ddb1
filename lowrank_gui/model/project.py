"""A document to and from its project file. docs/projects.md gives the format."""

import os
from typing import Any

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.project.archive import read_archive, write_archive
from lowrank_gui.files.project.data import DESIGN, IMPORT_OPTIONS, RECORDING, STEP
from lowrank_gui.files.project.models import MODEL, SETTINGS
from lowrank_gui.files.project.schema import (
    COUNT,
    FINITE,
    FLAG,
    TEXT,
    Form,
    choice,
    optional,
    read_at,
    record,
    require,
    sequence,
)
from lowrank_gui.files.project.studies import FOCUS, STUDY_RESULT
from lowrank_gui.model.dataset import DataSet, Member, SetAside
from lowrank_gui.model.document import Document, KeptModel, KeptStudy


def save_project(path: str | os.PathLike[str], document: Document, progress: Progress = silent) -> None:
    """Write the project atomically."""
    recordings: list[Recording] = []
    tree = document_form(recordings).save(document)
    write_archive(path, {"recordings": sequence(RECORDING).save(recordings), **tree}, progress)


def load_project(path: str | os.PathLike[str], progress: Progress = silent) -> Document:
    """Read a project. A damaged, oversized or newer file raises ``LowRankError``."""

    def decode(tree: dict[str, Any]) -> Document:
        recordings = read_at("recordings", sequence(RECORDING), tree.get("recordings"))
        document: Document = document_form(list(recordings)).read(tree)
        return document

    return read_archive(path, decode, progress)


def document_form(recordings: list[Recording]) -> Form:
    """Data sets and kept models share recordings, so they are saved as positions in ``recordings``."""

    def position(recording: Recording) -> int:
        if recording not in recordings:
            recordings.append(recording)
        return recordings.index(recording)

    def recording_at(saved: Any) -> Recording:
        require(COUNT.read(saved) < len(recordings), "is not in the file")
        return recordings[int(saved)]

    part = sequence(FINITE, 2)
    dataset = record(
        DataSet,
        id=("key", TEXT),
        name=TEXT,
        recording=("raw", Form(position, recording_at)),
        source=TEXT,
        import_options=("options", IMPORT_OPTIONS),
        steps=sequence(STEP),
        roles=sequence(choice("output", "input", "unused")),
        estimation=part,
        validation=optional(part),
        truth=optional(MODEL),
        design=optional(DESIGN),
        set_aside=sequence(record(SetAside, start=FINITE, stop=FINITE, role=choice("validate", "unused"))),
        members=sequence(record(Member, id=("key", TEXT), name=TEXT, start=COUNT)),
    )
    kept = record(
        KeptModel,
        name=TEXT,
        model=MODEL,
        settings=SETTINGS,
        dataset=optional(dataset),
        colour=COUNT,
        shown=FLAG,
    )
    return record(
        Document,
        datasets=sequence(dataset),
        settings=("all_settings", sequence(SETTINGS)),
        current=COUNT,
        models=("kept", sequence(kept)),
        design=optional(DESIGN),
        notes=TEXT,
        study=optional(record(KeptStudy, result=STUDY_RESULT, focus=FOCUS, preset=optional(TEXT))),
    ).checked(_data_sets_agree, "its data sets and their settings do not match")


def _data_sets_agree(document: Document) -> bool:
    count = len(document.datasets)
    return len(document.all_settings) == count and document.current < max(count, 1)
