"""Excel and OpenDocument workbooks. Formulas are not evaluated: their saved results are read."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording.numbers import listed
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.cells import read_cells
from lowrank_gui.files.readers.grid import Grid, Kind, Row, grid_of, kind_of
from lowrank_gui.files.readers.refusals import LOCKED, refusal
from lowrank_gui.files.readers.table import Cell, RawTable, Request

_CHUNK = 1 << 18
_MANIFEST = "META-INF/manifest.xml"
_LOCK = re.compile(
    "EncryptedPackage".encode("utf-16-le") + rb"|\x09\x08\x10\0.{16}(?:\x86\0\0\0)?\x2f\0", re.DOTALL
)
"""The stream that holds a locked XLSX, or the record that follows the start of a locked XLS."""
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]{0,7})(\d{1,10})["']""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")


def read_workbook(request: Request) -> RawTable:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    with request.open() as stream:
        if zipfile.is_zipfile(stream):
            _check_size(stream, request)
        stream.seek(0)
        try:
            book = CalamineWorkbook.from_filelike(stream)
        except Exception as error:
            if isinstance(error, PasswordError) or _is_locked(stream):
                raise refusal(*LOCKED) from None
            raise
    with book:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = request.choices["sheet"] = tuple(sheet.name for sheet in sheets)
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        grids: dict[str, Grid] = {}

        def guess() -> str:
            for name in shown or names:
                request.progress(0.0, "Reading the workbook")
                grids[name] = _grid(book.get_sheet_by_name(name))
            sizes = {name: _numbers_in(grid) for name, grid in grids.items()}
            if not any(sizes.values()):
                raise LowRankError("No sheet of the workbook holds numbers.", code="empty")
            return next(name for name, size in sizes.items() if 4 * size >= max(sizes.values()))

        name = request.used["sheet"] = _named(request.settle("sheet", guess), names)
        if others := [other for other in names if other != name]:
            request.notes.append(f"Other sheets, not read: {listed(others, 6)}.")
        return read_cells(grids.get(name) or _grid(book.get_sheet_by_name(name)), request)


def _is_locked(stream: IO[bytes]) -> bool:
    """The library tries each kind of workbook in turn, and does not always tell why the right one failed."""
    if zipfile.is_zipfile(stream):
        with zipfile.ZipFile(stream) as archive:
            return _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)
    stream.seek(0)
    return bool(_LOCK.search(stream.read(limits.MOST_BYTES // 10)))


def _named(wanted: str, names: tuple[str, ...]) -> str:
    numbered = {str(k + 1): name for k, name in enumerate(names)}
    spellings = numbered | {name.lower(): name for name in names} | {name: name for name in names}
    if found := spellings.get(wanted) or spellings.get(wanted.lower()):
        return found
    raise option_error("sheet", f"There is no sheet {wanted}. The sheets are {listed(names, 10)}.")


def _numbers_in(grid: Grid) -> float:
    """An estimate, which tells a sheet of data from a cover or a summary."""
    sample = grid.head[:: max(1, len(grid.head) // 20)]
    found = sum(kind_of(cell) is Kind.NUMBER for row in sample for cell in row[:200])
    return found * grid.height / max(1, len(sample))


def _grid(sheet: Any) -> Grid:
    if sheet.start is None:
        return grid_of(list, 0, 0)
    margin: Row = [""] * sheet.start[1]

    def rows() -> Iterator[Row]:
        for row in sheet.iter_rows():
            yield margin + [cell if type(cell) is float else _cell(cell) for cell in row]

    return grid_of(rows, sheet.end[0] + 1, sheet.end[1] + 1)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return float(value)


def _check_size(stream: IO[bytes], request: Request) -> None:
    """The library allocates the whole rectangle that a sheet's cells span, so measure that first."""
    with zipfile.ZipFile(stream) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        cells = 0
        for name in archive.namelist():
            if name == "content.xml":
                cells += _ods_cells(_tags(archive, name, request))
            elif name.lower().endswith(".xml") and not name.startswith("docProps"):
                cells += _xlsx_cells(_tags(archive, name, request))
            _check_cells(cells)


def _check_cells(cells: int) -> None:
    if cells > limits.MOST_SHEET_CELLS:
        what = f"The workbook is too large: it spans {cells:,} cells or more"
        raise limits.too_large(what, f"{limits.MOST_SHEET_CELLS:,}")


def _tags(archive: zipfile.ZipFile, name: str, request: Request) -> Iterator[bytes]:
    """A member's bytes in pieces that split no tag."""
    with archive.open(name) as member:
        rest = b""
        while chunk := member.read(_CHUNK):
            request.progress(0.0, "Looking through the workbook")
            whole, end, rest = (rest[-_CHUNK:] + chunk).rpartition(b">")
            yield whole + end


def _xlsx_cells(pieces: Iterator[bytes]) -> int:
    height = width = written = 0
    in_sheet = False
    for piece in pieces:
        if not (in_sheet := in_sheet or b"sheetData" in piece):
            continue
        written += piece.count(b"</c>")
        # A cell that closes itself is only formatted, and the library skips it.
        for letters, digits in _REFERENCE.findall(re.sub(rb"<(?:c|row) [^>]*/>", b"", piece)):
            if letters:
                height = max(height, int(digits))
                width = max(width, _COLUMNS.get(letters) or _column_number(letters))
        _check_cells(max(written, height * width))
    return max(written, height * width)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


_COLUMNS = {bytes([letter]): letter - 64 for letter in range(65, 91)}


def _ods_cells(pieces: Iterator[bytes]) -> int:
    total = height = width = row = column = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = (
                int(found[1])
                if b"-repeated" in attributes and (found := _ODS_REPEAT.search(attributes))
                else 1
            )
            if tag == b"table":
                total, height, width, row = total + height * width, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in attributes:
                    height, width = row, max(width, column)
        _check_cells(total + height * width)
    return total + height * width
