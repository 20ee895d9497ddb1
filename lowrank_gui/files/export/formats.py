"""The list of exports, and the one function that writes any of them.

Each writer imports its own module when called: the window lists the formats long before it needs scipy.
"""

import os
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.atomic import atomic_write, write_text
from lowrank_gui.files.export.tables import table_bytes, write_table
from lowrank_gui.files.export.work import Work


@dataclass(frozen=True)
class Format:
    """``text`` gives the content for the clipboard, where that makes sense."""

    write: Callable[[Path, Work, Progress], object]
    text: Callable[[Work], str] | None = None


def _report(path: Path, work: Work, progress: Progress) -> None:
    from lowrank_gui.files.export.report.page import report_html

    write_text(path, report_html(work, progress))


def _mat(path: Path, work: Work, progress: Progress) -> None:
    from lowrank_gui.files.export.mat import write_mat

    write_mat(path, work.model)


def _json(work: Work) -> str:
    from lowrank_gui.files.export.json_model import model_json

    return model_json(work.model)


def _latex(work: Work) -> str:
    from lowrank_gui.files.export.latex import model_latex

    return model_latex(work.model, work.title)


def _script(path: Path, work: Work, progress: Progress) -> None:
    from lowrank_gui.files.export.script import write_script

    write_script(path, work, progress)


def _response(path: Path, work: Work, progress: Progress) -> None:
    from lowrank_gui.files.export.contents import blocks_of
    from lowrank_gui.files.export.results import response_table

    write_table(path, response_table(work.model, *(name for name in blocks_of(work.model) if name != "W")))


def _tables(path: Path, work: Work, progress: Progress) -> None:
    from lowrank_gui.files.export.results import model_tables

    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in model_tables(work.model, progress).items():
            progress(1.0, "Writing the tables")
            archive.writestr(f"{name}.csv", table_bytes(table))


def _textual(text: Callable[[Work], str]) -> Format:
    return Format(lambda path, work, progress: write_text(path, text(work)), text)


FORMATS = {
    ".html": Format(_report),
    ".py": Format(_script),
    ".mat": Format(_mat),
    ".json": _textual(_json),
    ".tex": _textual(_latex),
    ".csv": Format(_response),
    ".zip": Format(_tables),
}
SUFFIXES = tuple(FORMATS)


def check_suffix(path: str | os.PathLike[str]) -> Format:
    """The format that the suffix of ``path`` names."""
    file = Path(path)
    if file.suffix.lower() not in FORMATS:
        raise LowRankError(
            f"The name {file.name} does not say what to export. End it in {', '.join(SUFFIXES)}."
        )
    return FORMATS[file.suffix.lower()]


def check_not_source(path: str | os.PathLike[str], source: str) -> None:
    """An export must never replace the recording that it was made from."""
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise LowRankError(f"{Path(path).name} is the data file itself. Export under another name.")


def export(path: str | os.PathLike[str], work: Work, progress: Progress = silent) -> None:
    """Write the export that the suffix of ``path`` names, atomically."""
    check_not_source(path, work.source)
    check_suffix(path).write(Path(path), work, progress)
