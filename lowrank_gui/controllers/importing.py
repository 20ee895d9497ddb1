"""Opens files and pasted text as data sets, by way of the import view when a reading needs help."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from lowrank_gui.controllers.documents import DocumentController
from lowrank_gui.controllers.jobs import JobRunner
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress
from lowrank_gui.core.settings import Settings
from lowrank_gui.files.options import ImportOptions
from lowrank_gui.model.dataset import DataSet

if TYPE_CHECKING:
    from lowrank_gui.files.load import Reading, Source

_DRAFT = "import view"
_LAYOUT = ("header_row", "unit_row", "first_row", "last_row", "time_column", "series_column")


@dataclass(frozen=True, eq=False)
class Draft:
    """What the import view works on. ``key`` is that of the data set it will replace, if any."""

    source: Source
    options: ImportOptions = field(default_factory=ImportOptions)
    key: str = ""
    reading: Reading | None = None
    dataset: DataSet | None = None

    @property
    def name(self) -> str:
        return self.source.name if isinstance(self.source, Path) else "Pasted data"


def _read(draft: Draft, progress: Progress) -> Draft:
    from lowrank_gui.files.load import read

    reading = read(draft.source, draft.options, progress)
    source = str(draft.source) if isinstance(draft.source, Path) else ""
    if reading.recording is None:
        return replace(draft, reading=reading, dataset=None)
    dataset = DataSet(draft.name, reading.recording, source, draft.options)
    dataset = dataset.with_role(map(dataset.raw.index, dataset.raw.auxiliary), "unused")
    return replace(draft, reading=reading, dataset=dataset)


class ImportController(QObject):
    """``draft`` is ``None`` unless the import view should be in sight."""

    draft_changed = Signal()
    opened = Signal(str)
    """A data set was added or read again. The argument is its file, or empty."""
    remarked = Signal(str, str)
    """Something to tell the user, and its level."""

    def __init__(self, documents: DocumentController, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.draft: Draft | None = None
        self._documents = documents
        self._jobs = jobs
        self._pasted: dict[str, bytes] = {}

    @property
    def reading(self) -> bool:
        """Whether the draft's reading is of older options than its own."""
        return self._jobs.busy(_DRAFT)

    def open(self, path: Path) -> None:
        # A channel for each file, so that several dropped together are all read.
        self._start(f"open {path}", Draft(path.absolute()))

    def paste(self, text: str) -> None:
        if text.strip():
            self._start("paste", Draft(text.encode("utf-8", "replace")))
        else:
            self.remarked.emit("The clipboard holds no text. Copy a table first.", "error")

    def close(self) -> None:
        """Close the current data set. Undo brings it back."""
        document = self._documents.document
        if document.dataset:
            self._documents.edit(f"Close {document.dataset.name}", document.removing(document.current))

    def source_of(self, dataset: DataSet) -> Source | None:
        return Path(dataset.source) if dataset.source else self._pasted.get(dataset.key)

    def revise(self) -> None:
        """Bring up the import view on the current data set."""
        dataset = self._documents.document.dataset
        if dataset and (source := self.source_of(dataset)):
            self._reread(Draft(source, dataset.options, dataset.key))

    def set_option(self, option: str, value: Any) -> None:
        """``None`` goes back to the guess. An invalid value raises ``LowRankError``."""
        if self.draft is None:
            return
        # Row and column numbers mean nothing in another table.
        stale = _LAYOUT if option in ("sheet", "variable", "group", "orientation") else ()
        options = ImportOptions.of({**self.draft.options.keywords(), option: value})
        if options != self.draft.options:
            self._reread(replace(self.draft, options=replace(options, **dict.fromkeys(stale))))

    def reset_options(self) -> None:
        if self.draft:
            self._reread(replace(self.draft, options=ImportOptions()))

    def accept(self) -> None:
        draft = self.draft
        if draft and draft.dataset and not self.reading:
            self.dismiss()
            self._adopt(draft, draft.dataset)

    def dismiss(self) -> None:
        self.draft = None
        self._jobs.cancel(_DRAFT)
        self.draft_changed.emit()

    def _start(self, channel: str, draft: Draft) -> None:
        self._jobs.submit(channel, partial(_read, draft), self._arrived, label=f"Reading {draft.name}")

    def _arrived(self, draft: Draft) -> None:
        assert draft.reading is not None
        error = draft.reading.error
        if draft.dataset:
            self._adopt(draft, draft.dataset)
        elif error and error.code == "file":
            self.remarked.emit(str(error), "error")
        else:
            if (
                self.draft
                and self.draft.reading
                and self.draft.reading.error
                and self.draft.source != draft.source
            ):
                self.remarked.emit(f"{self.draft.name} was not opened. {self.draft.reading.error}", "error")
            self._jobs.cancel(_DRAFT)
            self._show(draft)

    def _reread(self, draft: Draft) -> None:
        work = partial(_read, draft)
        self._jobs.submit(
            _DRAFT, work, self._show, on_error=self._stopped, on_cancel=self._stopped, label="Reading"
        )
        self._show(draft)

    def _stopped(self, error: LowRankError | None = None) -> None:
        """The reading shown was made with other options, so it must not be accepted."""
        if self.draft and self.draft.reading:
            cause = error or LowRankError("Reading was cancelled. Change an option to read the file again.")
            self._show(
                replace(
                    self.draft, reading=replace(self.draft.reading, recording=None, error=cause), dataset=None
                )
            )
        elif self.draft:
            self.dismiss()

    def _show(self, draft: Draft) -> None:
        self.draft = draft
        self.draft_changed.emit()

    def _adopt(self, draft: Draft, fresh: DataSet) -> None:
        document = self._documents.document
        position = document.position(draft.key)
        if position is None:
            taken = {dataset.name for dataset in document.datasets}
            names = (fresh.name if n == 1 else f"{fresh.name} #{n}" for n in count(1))
            dataset = replace(fresh, name=next(name for name in names if name not in taken))
            label, changed = f"Open {dataset.name}", document.adding(dataset)
        else:
            old = document.datasets[position]
            # Roles and steps go by column, so they carry over only to the same channels.
            same = old.raw.names == fresh.raw.names
            dataset = replace(
                old if same else fresh, name=old.name, key=old.key, raw=fresh.raw, options=fresh.options
            )
            label = "Change import options"
            changed = document.selecting(position).with_dataset(dataset, None if same else Settings())
        if isinstance(draft.source, bytes):
            self._pasted[dataset.key] = draft.source
        self._documents.edit(label, changed)
        self.opened.emit(dataset.source)
