"""Turn the rows under the header into numbers. A cell that cannot be read is reported, never guessed."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence

import numpy as np

from lowrank_gui.core.wording.numbers import counted
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.dates import FIELDS, stamp_fields, stamp_seconds
from lowrank_gui.files.readers.grid import Block, Grid, Kind, Row, is_blank, is_comment
from lowrank_gui.files.readers.layout import Layout
from lowrank_gui.files.readers.marks import DecimalMarks
from lowrank_gui.files.readers.numbers import is_number, numbers
from lowrank_gui.files.readers.table import Cell, Labels, RawTable, Request, quoted

_LONGEST_FOOTER = 50
_SUMMARY = re.compile(r"\s*(?:(?:grand )?totals?|sum|summe|mean|average|avg)\b[\s:]*", re.IGNORECASE)
_HALVES = {"am", "pm"}


def read_body(grid: Grid, layout: Layout, request: Request) -> RawTable:
    last = request.used["last_row"] = request.options.last_row
    height = max(0, min(grid.height, last or grid.height) - layout.first_row + 1)
    # One column may be time, and one line the file's last, empty one.
    limits.check_shape(height - 1, max(1, layout.width - 1))
    body = _Body(grid, layout, request, height)
    for block in grid.blocks(layout.first_row, layout.width):
        request.progress(body.size / max(1, height), "Reading the file")
        if last and block.numbers[-1] > last:
            keep = bisect_right(block.numbers, last)
            body.add(Block(block.numbers[:keep], block.rows[:keep], block.cells[: keep * layout.width]))
            break
        body.add(block)
    return body.table()


class _Body:
    def __init__(self, grid: Grid, layout: Layout, request: Request, height: int) -> None:
        self.grid, self.layout, self.request = grid, layout, request
        self.size = 0
        self.values = np.empty((height, layout.width))
        self.rows = np.empty(height, dtype=int)
        self.stray = np.zeros((height, layout.width), dtype=bool)
        self.first_stray: dict[int, Cell] = {}
        self.misshapen: dict[int, int] = {}
        """The number of cells in each row that has too many or too few, by row number."""
        self.summaries: set[int] = set()
        self.fields = {
            k: np.empty((height, FIELDS)) for k, kind in enumerate(layout.kinds) if kind is Kind.STAMP
        }
        self.codes_of = {
            k: np.empty(height, np.int32) for k, kind in enumerate(layout.kinds) if kind is Kind.TEXT
        }
        self.words: dict[int, dict[Cell, int]] = {k: {} for k in self.codes_of}
        """The different cells of each column of text, for as long as they are few."""
        self.examples: dict[int, Cell] = {}
        self.odd_rows: dict[str, list[int]] = {"empty": [], "comment": [], "header": [], "short": []}
        self.marks = DecimalMarks(request, grid.separator)
        self.codes = frozenset((request.options.missing or "").lower().split())
        self.headers = {str(row[0]): row for row in layout.skipped if row}

    def add(self, block: Block) -> None:
        rows, columns = self._columns(block)
        if not rows:
            return
        here = slice(self.size, self.size + len(rows))
        self.rows[here] = rows
        self.marks.learn({k: cells for k, cells in enumerate(columns) if k not in self.fields}, rows)
        for column, cells in enumerate(columns):
            if column in self.fields:
                self.fields[column][here], strays = stamp_fields(_with_half_of_day(columns, column))
                self.values[here, column] = self.fields[column][here, -1]
                self.examples.setdefault(column, cells[0])
            else:
                self.values[here, column], strays = numbers(cells, self.marks[column], self.codes)
            if column in self.words:
                self._label(column, cells, here)
            if strays:
                self.stray[here][strays, column] = True
                self.first_stray.setdefault(column, cells[strays[0]])
                self.summaries |= {rows[k] for k in strays[-5:] if _SUMMARY.fullmatch(str(cells[k]))}
        self.size = here.stop

    def _label(self, column: int, cells: Sequence[Cell], rows: slice) -> None:
        words = self.words[column]
        self.codes_of[column][rows] = [words.setdefault(cell, len(words)) for cell in cells]
        if len(words) > limits.MOST_CHANNELS:
            del self.words[column], self.codes_of[column]

    def _columns(self, block: Block) -> tuple[Sequence[int], list[Sequence[Cell]]]:
        width = self.layout.width
        if block.cells:
            columns = [block.cells[k::width] for k in range(width)]
            if self._all_data(columns):
                return block.numbers, columns
            block.rows = [list(row) for row in zip(*columns, strict=True)]
        rows: list[int] = []
        cells: list[Cell] = []
        for number, row in zip(block.numbers, block.rows, strict=False):
            if reason := self._not_data(row):
                self.odd_rows[reason].append(number)
            else:
                rows.append(number)
                cells += row if len(row) == width else self._fitted(row, number)
        return rows, [cells[k::width] for k in range(width)]

    def _all_data(self, columns: list[Sequence[Cell]]) -> bool:
        """A quick proof that no row of a block is empty or repeats the header."""
        leads = set(columns[0])
        if self.layout.keys and not self.layout.keys.isdisjoint(str(lead).lower() for lead in leads):
            return False
        repeats = any(lead in leads and row[-1] in columns[-1] for lead, row in self.headers.items())
        return not repeats and any(all(map(str.strip, cells)) for cells in columns)  # type: ignore[arg-type]

    def _not_data(self, row: Row) -> str:
        if is_blank(row):
            return "empty"
        if not isinstance(row[0], str):
            return ""
        if self.headers.get(row[0]) == row or row[0].lower() in self.layout.keys:
            return "header"
        labelled = self.layout.kinds[0] is Kind.TEXT and len(row) == self.layout.width and is_number(row[-1])
        return "comment" if is_comment(row) and not labelled else ""

    def _fitted(self, row: Row, number: int) -> Row:
        width = self.layout.width
        if not is_blank(row[width:]) or not self.grid.aligned:
            if len(self.misshapen) <= _LONGEST_FOOTER:
                self.misshapen[number] = len(row)
        elif Kind.NUMBER in self.layout.kinds[len(row) :]:
            self.odd_rows["short"].append(number)
        return (row + [""] * width)[:width]

    def table(self) -> RawTable:
        good = Counter({k: int((~np.isnan(self.values[: self.size, k])).sum()) for k in self.first_stray})
        text = {k for k in self.first_stray if self._is_text(k, good[k])}
        read = [k for k in range(self.layout.width) if k not in text]
        size = self._before_footer(read)
        table = RawTable(self.values[:size], self.layout.names, self.layout.units, text=text)
        self._refuse_faults(table, read)
        for column in sorted(text & self.words.keys()):
            words = [str(word).strip() for word in self.words[column]]
            table.labels[column] = Labels(self.codes_of[column][:size], words)
        for column, fields in self.fields.items():
            if column not in text:
                seconds, dated = stamp_seconds(fields[:size], self.rows, self.examples[column], self.request)
                table.values[:, column], table.stamps[column] = seconds, dated
        self._note_odd_rows(self.rows[size - 1])
        return table

    def _is_text(self, column: int, good: int) -> bool:
        """Mostly words. Numbers with the wrong decimal mark are a fault, however many they are."""
        wordy = self.stray[: self.size, column].sum() > good or (
            self.layout.kinds[column] is Kind.TEXT and not good
        )
        return bool(wordy) and not (
            self.layout.kinds[column] is Kind.NUMBER and is_number(self.first_stray[column])
        )

    def _before_footer(self, read: list[int]) -> int:
        """The number of rows less any totals and remarks at the end."""
        size = self.size
        lead = next((k for k in read if not np.isnan(self.values[:size, k]).all()), 0)
        while size > max(0, self.size - _LONGEST_FOOTER):
            row, stray = self.rows[size - 1], self.stray[size - 1]
            wordy = stray[lead] or (stray.any() and np.isnan(self.values[size - 1, read]).all())
            cut_short = size == self.size and self.misshapen.get(row, np.inf) < self.layout.width
            if not (wordy or cut_short or row in self.summaries):
                break
            size -= 1
        if not size:
            raise option_error(
                "first_row", "No rows of numbers were found. Check the decimal mark and the rows."
            )
        if size < self.size:
            self.request.used["last_row"] = int(self.rows[size - 1])
            left = counted(self.size - size, "row")
            self.request.notes.append(f"Left out as a footer: {left} from row {self.rows[size]} on.")
        return size

    def _refuse_faults(self, table: RawTable, read: list[int]) -> None:
        size = len(table.values)
        for row, cells in self.misshapen.items():
            if row <= self.rows[size - 1]:
                raise option_error(
                    "separator",
                    f"Row {row} has {counted(cells, 'cell')} where the others have {self.layout.width}, "
                    "so its values cannot be matched to channels. Mend the row, or set the separator or "
                    "the last row.",
                )
        faults = [(int(self.stray[:size, k].argmax()), k) for k in read if self.stray[:size, k].any()]
        if not faults:
            return
        at, column = min(faults)
        cell = self.first_stray[column]
        found = f"Row {self.rows[at]} has {quoted(cell)} in {table.label(column)}"
        if column in self.fields:
            raise option_error(
                "last_row", f"{found}, which is not a date or time. Mend it, or set the last row."
            )
        if is_number(cell):
            mark = {".": "point", ",": "comma"}[self.marks[column]]
            raise option_error(
                "decimal", f"{found}, which is no number with a decimal {mark}. Check the mark."
            )
        raise option_error(
            "missing",
            f"{found}, which is not a number. If it stands for a missing value, give it as the missing-value "
            "code; if the row is not part of the table, set the first or the last row.",
        )

    def _note_odd_rows(self, last: int) -> None:
        what = {
            "empty": "Skipped as empty",
            "comment": "Skipped as comments",
            "header": "Skipped as repeats of the header, with the parts joined",
            "short": "Short of cells, which are taken as missing",
        }
        for reason, all_rows in self.odd_rows.items():
            if rows := [row for row in all_rows if row <= last]:
                self.request.notes.append(
                    f"{what[reason]}: {counted(len(rows), 'row')}, first row {rows[0]}."
                )


def _with_half_of_day(columns: list[Sequence[Cell]], column: int) -> Sequence[Cell]:
    """Clock times with the AM or PM that a space split off into the next column."""
    if column + 1 < len(columns) and str(columns[column + 1][0]).lower() in _HALVES:
        return [f"{time} {half}" for time, half in zip(columns[column], columns[column + 1], strict=True)]
    return columns[column]
