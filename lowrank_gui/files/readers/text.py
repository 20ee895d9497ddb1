"""Delimited text: CSV, TSV, columns aligned by spaces, and what the clipboard holds."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import repeat

from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.progress import check_cancelled
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import labview, limits
from lowrank_gui.files.readers.cells import read_cells
from lowrank_gui.files.readers.encoding import survey
from lowrank_gui.files.readers.grid import (
    HEAD_ROWS,
    VALUES,
    Block,
    Grid,
    Kind,
    Row,
    is_blank,
    is_comment,
    kind_of,
)
from lowrank_gui.files.readers.numbers import is_number
from lowrank_gui.files.readers.refusals import refuse_settings
from lowrank_gui.files.readers.table import RawTable, Request

_CHUNK = 1 << 17
_JUDGED = 600
"""Characters of each line that the guess of the separator looks at."""
_LONGEST_HEAD = 1 << 19
"""Characters of each line that the guess of the layout looks at. No allowed number of channels needs more."""
_LONGEST_QUOTE = 30
"""Lines that one quoted cell may span."""
_WEIGHTS = {"\t": 1.0, ";": 0.99, "|": 0.98, ",": 0.8, " ": 0.6}
"""Commas and spaces also occur inside cells, so they must explain more of a line to win."""
_REMARK = re.compile(r"(?<=\d) +(?:#|//) .*")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')


def read_text(request: Request) -> RawTable:
    encoding, height = survey(request)
    lines: list[str] = []
    size = 0
    for chunk in _chunks(request, encoding):
        lines += [line[:_LONGEST_HEAD] for line in chunk.split("\n")]
        size += len(chunk)
        if len(lines) >= HEAD_ROWS or (size > 8 * _CHUNK and len(lines) >= 50):
            break
    del lines[HEAD_ROWS:]
    request.show([[line[:300]] for line in lines])
    _refuse_other_text(lines)
    if request.options.separator is None and request.options.first_row is None:
        refuse_settings(lines)
    separator = request.settle(
        "separator", lambda: labview.separator(lines) or _guess_separator(lines, request)
    )

    def blocks(first_row: int, width: int) -> Iterator[Block]:
        row = 1
        for chunk in _chunks(request, encoding):
            some = chunk.split("\n")
            wanted = some[max(0, first_row - row) :]
            row += len(some)
            if wanted:
                yield _block(wanted, range(row - len(wanted), row), separator, width)

    grid = Grid(split_lines(lines, separator), height, blocks, separator, lines)
    return labview.read_labview(grid, request) if labview.is_labview(lines) else read_cells(grid, request)


def _refuse_other_text(lines: list[str]) -> None:
    start = "\n".join(lines[:20])[:2000].lstrip()
    if not start and not any(line.strip() for line in lines):
        raise LowRankError("The file is empty.", code="empty")
    if start.startswith("version https://git-lfs"):
        raise LowRankError("The file is a Git LFS pointer, not the data. Run git lfs pull.", code="format")
    if re.match(r'<[?!]|<html|<table|\{\s*"|\[\s*[\[{]|%PDF', start, re.IGNORECASE):
        raise LowRankError("The file is HTML, XML, JSON or PDF, not a table. Save it as CSV.", code="format")


def _chunks(request: Request, encoding: str) -> Iterator[str]:
    """The text in runs of whole lines, whatever ends them, without the last line end."""
    try:
        with io.TextIOWrapper(request.open(), encoding) as stream:
            while chunk := stream.read(_CHUNK):
                check_cancelled()
                chunk += _rest_of_line(stream)
                for _ in range(_LONGEST_QUOTE):
                    if chunk.count('"') % 2 == 0:
                        break
                    chunk += _rest_of_line(stream)
                yield chunk.replace("\ufeff", "").rstrip("\0\x1a").removesuffix("\n")
    except UnicodeError:
        raise option_error("encoding", f"The file is not valid {encoding}. Set another encoding.") from None


def _rest_of_line(stream: io.TextIOWrapper) -> str:
    parts = [stream.readline(_CHUNK)]
    while parts[-1] and not parts[-1].endswith("\n"):
        if len(parts) * _CHUNK > limits.MOST_LINE_CHARACTERS:
            raise limits.too_large("A line is too long", f"{limits.MOST_LINE_CHARACTERS:,} characters")
        parts.append(stream.readline(_CHUNK))
    return "".join(parts)


def _block(lines: list[str], numbers: range, separator: str, width: int) -> Block:
    """The usual block, whose lines all have ``width`` cells, is split in one call."""
    if not width:
        return Block(numbers, split_lines(lines, separator))
    if width == 1 and '""' in lines:  # how pandas tells a missing value from an empty line
        lines = ["nan" if line == '""' else line for line in lines]
    text = "\n".join(lines)
    parts = text.split('"')
    inside = "".join(parts[1::2])
    commented = any(mark in text for mark in ("#", "%", "!", "//"))
    if len(parts) % 2 and separator not in inside and "\n" not in inside and not commented:
        if separator == " ":
            if len(parts) == 1 and set(map(len, map(str.split, lines))) == {width}:
                return Block(numbers, cells=text.split())
        elif set(map(str.count, lines, repeat(separator))) == {width - 1}:
            return Block(numbers, cells="".join(parts).replace("\n", separator).split(separator))
    return Block(numbers, split_lines(lines, separator))


def split_lines(lines: Sequence[str], separator: str) -> list[Row]:
    """One row a line. A quoted cell that spans lines leaves empty rows after its own."""
    rows: list[Row] = []
    while (at := len(rows)) < len(lines):
        line = lines[at]
        if '"' not in line:
            line = _REMARK.sub("", line) if "#" in line or "//" in line else line
            rows.append(_split(line, separator))
        elif separator == " ":
            rows.append([inside or bare for inside, bare in _SPACED_CELL.findall(line)])
        else:
            row, spanned = _quoted_row(lines[at : at + _LONGEST_QUOTE], separator)
            rows += [row, *([] for _ in range(spanned - 1))]
    return rows


def _split(line: str, separator: str) -> Row:
    """A line that holds a whole channel goes in pieces, as one call would stall the window."""
    mark = None if separator == " " else separator
    cells: Row = []
    start = 0
    while (stop := line.find(separator, start + _CHUNK)) >= 0:
        check_cancelled()
        cells += line[start:stop].split(mark)
        start = stop + len(separator)
    cells += line[start:].split(mark)
    return cells


def _quoted_row(lines: Sequence[str], separator: str) -> tuple[Row, int]:
    """The first record, and its number of lines. A quote that never closes must not swallow rows of data."""
    tidied = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in lines)
    reader = csv.reader(tidied, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        row: Row = [*next(reader)]
    except csv.Error:
        return [*lines[0].split(separator)], 1
    spanned = lines[1 : reader.line_num]
    if any(separator in line and kind_of(line.split(separator)[0]) in VALUES for line in spanned):
        return [*lines[0].split(separator)], 1
    return row, reader.line_num


def _guess_separator(lines: list[str], request: Request) -> str:
    if declared := re.fullmatch(r'"?sep=([^\w"])"?[,;\s]*', lines[0], re.IGNORECASE):
        return declared[1]
    filled = [
        line[:_JUDGED]
        for line in lines
        if re.search(r"\d", line[:_JUDGED]) and not is_comment([line[:_JUDGED]])
    ]
    latter = filled[len(filled) // 2 :]
    sample = latter[:: max(1, len(latter) // 25)]
    scores = {mark: weight * _fitness(sample, mark) for mark, weight in _WEIGHTS.items()}
    best = max(scores, key=scores.__getitem__)
    if not scores[best]:  # one column
        return ";" if any("," in line for line in sample) else ","
    if best in "\t " and scores["\t"]:
        return _tab_or_space(lines, sample, best)
    return ";" if best == "," and _is_one_column(lines, request) else best


def _tab_or_space(lines: list[str], sample: list[str], favourite: str) -> str:
    """Runs of tabs may line columns up, or stand for empty cells. More names than values tell which."""
    values = {len(line.split()) for line in sample}
    starts = [line[:_JUDGED] for line in lines[:100] if not is_comment([line[:_JUDGED]])]
    names = max((sum(map(bool, start.split("\t"))) for start in starts), default=0)
    if max(map(len, sample)) >= _JUDGED:
        return favourite
    if names > max(values):
        return "\t"
    return " " if len(values) == 1 and len({line.count("\t") for line in sample}) > 1 else favourite


def _fitness(lines: list[str], separator: str) -> float:
    """The share of the characters that land in numbers and dates, less for rows of unequal width."""
    rows = [row for row in split_lines(lines, separator) if not is_blank(row)]
    if not rows or 2 * sum(len(row) > 1 for row in rows) < len(rows):
        return 0.0
    cells = [str(cell).strip() for row in rows for cell in row]
    explained = sum(len(cell) for cell in cells if kind_of(cell) is not Kind.TEXT) / sum(map(len, cells))
    widths = Counter(len(row) if len(line) < _JUDGED else 0 for row, line in zip(rows, lines, strict=False))
    return explained * (0.3 + 0.7 * max(widths.values()) / len(rows))


def _is_one_column(lines: list[str], request: Request) -> bool:
    """Whether lines such as 3,14 are one number each and not two."""
    filled = [line.strip() for line in lines if line.strip() and not is_comment([line])]
    start = next((k for k, line in enumerate(filled) if len(line) < 60 and is_number(line)), len(filled))
    body = filled[start:]
    if not body or sum(len(line) < 60 and is_number(line) for line in body) < 0.9 * len(body):
        return False
    if start and len(split_lines([filled[start - 1]], ",")[0]) > 1:
        return False
    if request.options.decimal:
        return request.options.decimal == ","
    if any(re.search(r",0\d|^-0,", line) for line in body):
        return True
    if any("." in line for line in body):
        return False
    # Among many fractions of several digits, some would start with a zero.
    if start and sum(bool(re.search(r",\d\d", line)) for line in body) < 60:
        return True
    request.notes.append(
        f"Rows such as {body[0]} are read as two whole numbers. For one, set the decimal mark."
    )
    return False
