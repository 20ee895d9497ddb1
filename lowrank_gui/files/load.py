"""Read a recording from a file or from pasted text."""

import errno
import io
import os
import threading
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from lowrank_gui.core.data.recording import Recording
from lowrank_gui.core.data.timing import restart_notes, timing_findings
from lowrank_gui.core.errors import Cancelled, LowRankError
from lowrank_gui.core.progress import Progress, silent
from lowrank_gui.files.guesses import guess_notes
from lowrank_gui.files.options import ImportOptions
from lowrank_gui.files.readers.assemble import assemble
from lowrank_gui.files.readers.formats import find_reader
from lowrank_gui.files.readers.table import Cell, Request

Source = Path | bytes
"""A file, or the contents of one."""


class _Quiet:
    """Silences the libraries' warnings, whose causes are noted or refused, while any thread reads.

    The filters belong to the whole process, so only the last reader to finish may restore them.
    """

    def __init__(self) -> None:
        self._lock, self._readers, self._restore = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._readers:
                self._restore.enter_context(warnings.catch_warnings(action="ignore"))
            self._readers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._readers -= 1
            if not self._readers:
                self._restore.close()


_QUIET = _Quiet()


@dataclass(frozen=True, eq=False)
class Reading:
    """The outcome of reading a source: a ``recording`` or an ``error``, and what was seen on the way.

    ``used`` has the value, given or guessed, of each option that applies. ``choices`` has the sheets,
    variables and columns on offer. ``cells`` is the start of the table as the file has it.
    """

    recording: Recording | None
    error: LowRankError | None
    used: Mapping[str, Any]
    choices: Mapping[str, tuple[Any, ...]]
    cells: list[list[Cell]]


def load(path: str | os.PathLike[str], **options: Any) -> Recording:
    """Read text, a workbook, MAT, HDF5, NumPy, Parquet, WAV, UFF, TDMS, EDF, BDF, COMTRADE or ULog.

    Whatever the options leave open is guessed, and the result's ``notes`` say how. A file that is
    ambiguous or unreadable raises ``LowRankError`` with the cause. The options are ``sheet``,
    ``variable``, ``encoding``, ``separator``, ``decimal``, ``header_row``, ``unit_row``, ``first_row``,
    ``last_row``, ``orientation``, ``time_column``, ``time_unit``, ``date_order``, ``row_order``,
    ``missing``, ``dt``, ``group``, ``rate``, ``series_column`` and ``auxiliary``.
    Rows and columns count from 1.
    """
    reading = read(Path(path), ImportOptions.of(options))
    if reading.recording is None:
        raise reading.error or LowRankError(f"{path} could not be read.")
    return reading.recording


def read(source: Source, options: ImportOptions, progress: Progress = silent) -> Reading:
    """Like ``load``, but a fault in the file is part of the result."""

    def open_source() -> IO[bytes]:
        return io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")

    request = Request(open_source, options, progress, None if isinstance(source, bytes) else source)
    name = "The pasted text" if isinstance(source, bytes) else source.name or str(source)
    recording, error = None, None
    try:
        with _QUIET:
            recording = _recording(source, request)
    except LowRankError as fault:
        error = fault.with_traceback(None)
    except (Cancelled, KeyboardInterrupt, SystemExit):
        raise
    # The libraries signal damage in many ways, and a panic in calamine is no Exception.
    except BaseException as fault:
        error = _explained(fault, name, request.format)
    return Reading(recording, error, request.used, request.choices, request.cells)


def _recording(source: Source, request: Request) -> Recording:
    if isinstance(source, Path) and source.exists() and not source.is_file():
        raise LowRankError(f"{source} is a folder or a device, not a file.", code="file")
    with request.open() as file:
        request.format, reader = find_reader(request, file)
        recording = assemble(reader(request), request)
    faults = [finding.text for finding in timing_findings(recording)]
    guesses = (*guess_notes(request), *restart_notes(recording))
    request.choices["dt"] = recording.dt_choices
    doubts = [recording.dt_doubt] if recording.dt_doubt else []
    notes = (*guesses, *doubts, *recording.notes, *request.notes, *faults)
    return replace(recording, notes=notes, guesses=guesses)


def _explained(fault: BaseException, name: str, kind: str) -> LowRankError:
    """In the program's own words. A library's message tells a user nothing, and stays as the cause."""
    if isinstance(fault, FileNotFoundError):
        error = LowRankError(f"There is no file {fault.filename}.", code="file")
    elif isinstance(fault, PermissionError):
        error = LowRankError(f"{name} cannot be opened: permission is denied, or it is in use.", code="file")
    elif isinstance(fault, MemoryError):
        error = LowRankError(f"There is not enough memory to read {name}.", code="too_large")
    elif isinstance(fault, ImportError):
        text = f"{name} needs the library {fault.name}, which is missing. Install the program again."
        error = LowRankError(text, code="file")
    elif isinstance(fault, OSError) and fault.errno in (
        errno.EIO,
        errno.ENAMETOOLONG,
        errno.ENOTDIR,
        errno.ELOOP,
    ):
        error = LowRankError(f"{name} cannot be read: {os.strerror(fault.errno).lower()}.", code="file")
    else:
        cause = "it ends before its data do" if isinstance(fault, EOFError) else "its contents make no sense"
        cause += f" as {kind}" * (bool(kind) and not isinstance(fault, EOFError))
        text = f"{name} is damaged or unfinished: {cause}. Save or copy it again from its source."
        error = LowRankError(text, code="damaged")
    error.__cause__ = fault
    return error
