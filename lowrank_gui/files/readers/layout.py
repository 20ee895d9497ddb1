"""Find the names, the units and the first row of data among a table's first rows."""

import re
from collections import Counter
from dataclasses import dataclass

from lowrank_gui.core.data.time_names import is_time_name, time_unit_in
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers.grid import COMMENT, VALUES, Grid, Kind, Row, is_blank, is_comment, kind_of
from lowrank_gui.files.readers.table import Cell, Request

_JUDGED_COLUMNS = 60
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?")
_SPOILT = re.compile(r"(?:[<>~≈]=?|about|approx\.?|ca\.)\s*[-+]?[\d.,]+|[-+]?\d*[.,]\d+[*?a-z]")
_UNIT = re.compile(
    r"[\[(].*[\])]|[-1%]|.*[/°²^·].*|units?:?|"
    r"[kmµμunMGhc]?(?:s|m|g|V|A|W|N|Pa|Hz|K|J|T|Nm|bar|l|L|Wh|Ω)|"
    r"(?i:sec(?:ond)?s?|min|h|deg ?[cf]?|rad|rpm|"
    r"volts?|ohms?|amps?|psi|db|ppm|counts?|percent|pct|c|f|mmhg|usd|eur)"
)


@dataclass(frozen=True)
class Hints:
    """A layout that the format declares. Rows that start with one of ``keys`` are not data."""

    header_row: int
    unit_row: int
    first_row: int
    keys: frozenset[str]


@dataclass(frozen=True)
class Layout:
    """``names``, ``units`` and ``kinds`` have one entry a column. ``skipped`` rows repeat the header."""

    first_row: int
    names: list[str]
    units: list[str]
    kinds: list[Kind]
    skipped: list[Row]
    keys: frozenset[str]
    aliases: list[str]
    """The row of units, where it could pass for the names and so selects channels too."""

    @property
    def width(self) -> int:
        return len(self.names)


class _Head:
    """The first rows, judged against the columns that the latter ones show. Rows are indexes from 0."""

    def __init__(self, grid: Grid, start: int, stop: int | None) -> None:
        self.grid = grid
        self.rows = grid.head[:stop]
        self.filled = [k for k, row in enumerate(self.rows) if not is_blank(row)]
        self._kinds: dict[int, list[Kind]] = {}
        sample = self._sample([k for k in self.filled if k >= start and not is_comment(self.rows[k])])
        widths = Counter(len(self.rows[k]) for k in sample)
        self.width = max(widths, key=lambda width: (widths[width], width))
        common = [width for width in widths if grid.aligned and widths[width] > max(1, len(sample) // 10)]
        self.widest = max([self.width, *common])
        self.columns = [self._column_kind(sample, c) for c in range(min(self.widest, _JUDGED_COLUMNS))]
        self.typed = [c for c, kind in enumerate(self.columns) if kind in VALUES]
        if not self.typed:
            raise _no_numbers()

    def _sample(self, rows: list[int]) -> list[int]:
        latter = rows[len(rows) // 2 :]
        for some in (latter[:: max(1, len(latter) // 40)], rows):
            if sample := [k for k in some if any(kind in VALUES for kind in self.kinds(k))]:
                return sample
        raise _no_numbers()

    def _column_kind(self, sample: list[int], column: int) -> Kind:
        seen = Counter(self.kind(k, column) for k in sample)
        best = max((Kind.NUMBER, Kind.STAMP, Kind.TEXT), key=seen.__getitem__)
        return best if seen[best] else Kind.EMPTY

    def kinds(self, row: int) -> list[Kind]:
        if row not in self._kinds:
            self._kinds[row] = [kind_of(cell) for cell in self.rows[row][:_JUDGED_COLUMNS]]
        return self._kinds[row]

    def kind(self, row: int, column: int) -> Kind:
        kinds = self.kinds(row)
        return kinds[column] if column < len(kinds) else Kind.EMPTY

    def count(self, row: int, *kinds: Kind) -> int:
        return sum(self.kind(row, column) in kinds for column in self.typed)

    def is_data(self, row: int) -> bool:
        whole = len(self.rows[row]) >= self.width and 2 * self.count(row, *VALUES) > len(self.typed)
        return whole and not self.count(row, Kind.TEXT) and not is_comment(self.rows[row])

    def is_words(self, row: int) -> bool:
        return 2 * self.count(row, Kind.TEXT) > len(self.typed) and not is_comment(self.rows[row])

    def could_be_data(self, row: int, named: bool) -> bool:
        """Whether a row may be data with gaps or a stray word. ``named`` says that there are names above."""
        cells = [str(cell).strip() for cell in self.rows[row]]
        lead, wanted = self.kind(row, self.typed[0]), self.columns[self.typed[0]]
        if lead is wanted:
            return not self.is_words(row)
        if lead is Kind.TEXT:
            measured = named and wanted is Kind.NUMBER and any(_FRACTION.fullmatch(cell) for cell in cells)
            spoilt = measured or _SPOILT.fullmatch(cells[self.typed[0]])
            return bool(spoilt) and self.count(row, *VALUES) == len(self.typed) - 1
        rule = any(cells) and not any(cell.strip("-") for cell in cells)
        return not (self.count(row, Kind.TEXT) or rule or self.columns[0] is Kind.STAMP)

    def cells(self, row: int) -> list[str]:
        """A row as names: without a comment sign, and split as its writer meant."""
        cells = [_name(cell) for cell in self.rows[row]]
        if is_comment(self.rows[row]) and (len(cells) != self.width or cells[0] not in ("#", "%")):
            cells[0] = COMMENT.sub("", cells[0], count=1)
            cells = cells if cells[0] or self.grid.aligned else cells[1:]
        if not self.grid.aligned and len(cells) != self.width and row < len(self.grid.lines):
            line = self.grid.lines[row].strip().lstrip("#%!/ ")
            splits = (re.split(r"\s*\t\s*|\s{2,}", line), re.split(r"\s+(?![\s(\[])", line), line.split(","))
            cells = next(([_name(c) for c in split] for split in splits if len(split) == self.width), cells)
        if len(cells) == self.width - 1 and self.columns[:2] == [Kind.STAMP] * 2:
            return [cells[0], "", *cells[1:]]  # one name over a date and a time
        return ["", *cells] if len(cells) == self.width - 1 and self._has_row_names(row) else cells

    def _has_row_names(self, header: int) -> bool:
        """R writes no name over its row names, which are words, dates or 1, 2, 3."""
        below = [self.rows[k] for k in self.filled if k > header][:3]
        counting = [str(row[0]).strip() for row in below] == ["1", "2", "3"]
        return (counting or self.columns[0] is not Kind.NUMBER) and all(row[-1] != "" for row in below)


def _no_numbers() -> LowRankError:
    return option_error(
        "separator",
        "No rows of numbers were found, only a header or other text. If there are some, set the separator "
        "or the first data row.",
    )


def _name(cell: Cell) -> str:
    if not isinstance(cell, str):
        return f"{cell:.12g}"
    text = " ".join(cell.split())
    # Spreadsheets, and this program's exports, guard text that looks like a formula with an apostrophe.
    return re.sub(r"^'(?='*\s*[=+\-@])", "", text[1:-1] if re.fullmatch(r"'\w[^']*'", text) else text)


def find_layout(grid: Grid, request: Request, hints: Hints | None = None) -> Layout:
    options = request.options
    for option in ("header_row", "unit_row", "first_row"):
        request.used[option] = row = getattr(options, option)
        if (row or 0) > len(grid.head) and (option != "first_row" or row > grid.height):
            raise option_error(
                option, f"Row {row} is past the {len(grid.head)} rows at the start of the file."
            )
    below = max(options.header_row or 0, options.unit_row or 0, hints.first_row - 1 if hints else 0)
    if options.first_row and options.first_row <= max(options.header_row or 0, options.unit_row or 0):
        raise option_error("first_row", "The first data row must come after the rows of names and units.")
    start = options.first_row - 1 if options.first_row else below
    head = _Head(grid, start if start < len(grid.head) else below, options.last_row)
    first = request.settle(
        "first_row", lambda: hints.first_row if hints else _first_row(head, below, request) + 1
    )
    above = [k for k in head.filled if k < first - 1 and k + 1 != options.unit_row]
    nearest = _header(head, above) if options.header_row is None and not hints else -1
    over_units = _names_over_units(head, above, nearest)
    header = request.settle(
        "header_row",
        lambda: hints.header_row if hints else (nearest if over_units is None else over_units) + 1,
    )
    between = [k for k in above if k >= header > 0]
    unit = request.settle("unit_row", lambda: hints.unit_row if hints else _unit_row(head, between) + 1)
    names, units = (head.cells(row - 1) if 0 < row <= len(head.rows) else [] for row in (header, unit))
    unused = [k for k in above if k + 1 not in (header, unit)]
    if not header and unused:
        _refuse_split_decimals(head, unused[-1], first - 1)
    if unused and not hints:
        where = f"Row {unused[0] + 1} is" if len(unused) == 1 else f"{len(unused)} rows above row {first} are"
        request.notes.append(
            f"{where} not data, starting with: {' '.join(head.cells(unused[0]))[:40].strip()}"
        )
    width = max(head.widest, len(names)) if grid.aligned else head.width
    return Layout(
        first,
        (names + [""] * width)[:width],
        [text.strip("[]() ") for text in (units + [""] * width)[:width]],
        (head.columns + [Kind.NUMBER] * (head.width - len(head.columns)) + [Kind.EMPTY] * width)[:width],
        [head.rows[k] for k in above],
        hints.keys if hints else frozenset(),
        [] if over_units is None else head.cells(nearest)[:width],
    )


def _first_row(head: _Head, start: int, request: Request) -> int:
    rows = [k for k in head.filled if k >= start and not is_comment(head.rows[k])]
    at = next((n for n, k in enumerate(rows) if head.is_data(k)), None)
    if at is None:
        at = next(
            (n for n, k in enumerate(rows) if head.count(k, *VALUES) and head.could_be_data(k, False)), None
        )
    if at is None:
        raise _no_numbers()
    names = [k for k in rows[:at] if head.is_words(k) and _spans(head, k)]
    if not (start or names):  # settings above the header can look like a few rows of data
        soon = range(at + 1, min(at + 30, len(rows) // 2))
        at = next((n + 1 for n in soon if head.is_words(rows[n]) and head.is_data(rows[n + 1])), at)
    earliest = at
    while earliest and head.could_be_data(rows[earliest - 1], bool(start or names)):
        earliest -= 1
    above = rows[earliest - 1] if earliest else None
    if start or (above is not None and head.count(above, Kind.TEXT) and _spans(head, above)):
        return rows[earliest]
    while earliest < at and len(head.rows[rows[earliest]]) != head.width:
        earliest += 1  # a count of rows, say, on a line of its own
    return rows[earliest + (request.options.header_row is None and _is_numbering(head, rows[earliest:]))]


def _is_numbering(head: _Head, rows: list[int]) -> bool:
    """Whether the first row is 0, 1, 2, …, as pandas names the columns of an array."""
    cells = [_name(cell) for cell in head.rows[rows[0]]]
    indexed = cells[0] == ""
    numbers = cells[indexed:]
    if len(rows) < 3 or numbers not in ([str(k + n) for k in range(len(numbers))] for n in (0, 1)):
        return False
    if indexed:
        return all(head.kind(k, 0) is not Kind.EMPTY for k in rows[1:20])
    columns = list(zip(*([_name(cell) for cell in head.rows[k]] for k in rows[1:40]), strict=False))
    # Fractions below, in the first column too, so that this is not time 0 and a step to 1. The fewer the
    # columns, the likelier that is, and the more digits it takes to rule it out.
    fraction = re.compile(r"[.,]\d{5}" if len(cells) == 2 else r"[.,]\d")
    return (
        len(cells) > 1
        and all(sum(bool(fraction.search(cell)) for cell in column) > 0.8 * len(column) for column in columns)
        and sorted(columns[0]) != list(columns[0])
    )


def _header(head: _Head, above: list[int]) -> int:
    """The nearest row above the data that names the columns, or −1."""

    def merit(row: int) -> tuple[bool, ...]:
        cells = [cell for cell in head.cells(row) if cell]
        wordy = 2 * sum(kind_of(cell) is not Kind.NUMBER for cell in cells) > len(cells)
        units, distinct = _looks_like_units(cells), len(set(cells)) == len(cells)
        whole, plain = len(cells) >= len(head.typed), not is_comment(head.rows[row])
        return whole, distinct or not units, wordy, not units, plain, distinct

    candidates = [row for row in above[-12:] if _spans(head, row)]
    # Past a row that does not span the columns lie titles and settings, whatever they look like.
    others = [k for k in above if k not in candidates and not is_comment(head.rows[k])]
    last_other = max((k for k in others if candidates and k < candidates[-1]), default=-1)
    near = [row for row in candidates if row > last_other][-4:]
    if (
        near
        and not head.count(near[-1], Kind.TEXT)
        and _is_numbering(head, head.filled[head.filled.index(near[-1]) :])
    ):
        return near[-1]
    return max(reversed(near), key=merit, default=-1)


def _names_over_units(head: _Head, above: list[int], header: int) -> int | None:
    """The row above "Second, Volt, Volt", whose names may be numbers and may leave time unnamed."""
    units = head.cells(header) if header > 0 and header - 1 in above else []
    if len(units) < 2 or not (
        time_unit_in("", units[0]) and _UNIT.fullmatch(units[0]) and _UNIT.fullmatch(units[1])
    ):
        return None
    lead, *names = head.cells(header - 1)
    names = [name for name in names if name]
    axis = lead.lower() in ("", "x", "x-axis", "source", "channel") or is_time_name(lead)
    return header - 1 if axis and len(set(names)) == len(names) == sum(map(bool, units[1:])) else None


def _spans(head: _Head, row: int) -> bool:
    cells = head.cells(row)
    if len(cells) != head.width and not (head.grid.aligned and len(cells) > head.typed[-1]):
        return False
    named = sum(bool(re.search(r"[^-=_*\s]", cells[c])) for c in head.typed if c < len(cells))
    declaration = cells[0].lower().startswith("sep=")
    return (2 * named > len(head.typed) or (named > 0 and not cells[0])) and not declaration


def _looks_like_units(cells: list[str]) -> bool:
    if len(cells) > 1 and cells[0].strip("[]()") in ("s", "ms", "sec", "Second", "Sequence"):
        return True
    return 2 * sum(bool(_UNIT.fullmatch(cell)) and not cell.isdigit() for cell in cells) > len(cells)


def _unit_row(head: _Head, between: list[int]) -> int:
    return next((k for k in between if _looks_like_units([cell for cell in head.cells(k) if cell])), -1)


def _refuse_split_decimals(head: _Head, title: int, first: int) -> None:
    """Fewer names than columns of bare digits: commas are both the separator and the decimal mark."""
    names = len(head.cells(title))
    cells = [str(cell).strip() for row in head.rows[first : first + 20] for cell in row]
    digits = not any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in cells)
    if head.grid.separator == "," and 1 < names < head.width <= 2 * names and digits and cells[-1]:
        raise option_error(
            "header_row",
            f"Row {title + 1} has {names} names, but the rows below have {head.width} cells. If commas are "
            "both the separator and the decimal mark, save the file with semicolons. Otherwise set the row "
            "of names.",
        )
