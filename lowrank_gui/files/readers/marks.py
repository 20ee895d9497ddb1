"""Decide each column's decimal mark from the cells that prove it."""

from collections import Counter
from collections.abc import Sequence

from lowrank_gui.files.options import option_error
from lowrank_gui.files.readers.numbers import is_number, proven_mark
from lowrank_gui.files.readers.table import Cell, Request, quoted


class DecimalMarks:
    """A column follows its own evidence, and otherwise the file's. Whole numbers need no decision yet."""

    def __init__(self, request: Request, separator: str) -> None:
        self._request = request
        self._separator = separator
        self._own: dict[int, str] = {}
        self._file: str | None = request.options.decimal
        request.used["decimal"] = self._file or "."

    def __getitem__(self, column: int) -> str:
        return self._own.get(column) or self._file or "."

    def learn(self, columns: dict[int, Sequence[Cell]], rows: Sequence[int]) -> None:
        if self._file is not None:
            return
        self._own = {k: mark for k, cells in columns.items() if (mark := proven_mark(cells))}
        if self._own:
            self._file = Counter(self._own.values()).most_common(1)[0][0]
        else:
            self._file = self._unproven(columns, rows)
        self._request.used["decimal"] = self._file or "."
        if len(set(self._own.values())) > 1:
            self._request.notes.append("Some columns have decimal points and others decimal commas.")
            for column, cells in columns.items():
                if column not in self._own and (found := _marked(cells)):
                    raise self._ambiguity(cells[found[0]], rows[found[0]])

    def _unproven(self, columns: dict[int, Sequence[Cell]], rows: Sequence[int]) -> str | None:
        """Every number with a mark is like 1,234 or 1.234: three decimals, or thousands."""
        points = False
        for cells in columns.values():
            if not (found := _marked(cells)):
                continue
            comma = "," in str(cells[found[0]])
            # Fixed decimals mark every cell. Thousands leave the small numbers bare.
            bare = len(found) < sum(map(is_number, cells))
            if comma and self._separator == ";" and not bare:
                return ","
            if comma or (self._separator == ";" and bare and len(found) > 3):
                raise self._ambiguity(cells[found[0]], rows[found[0]])
            points = True
        return "." if points else None

    def _ambiguity(self, cell: Cell, row: int) -> Exception:
        self._request.used["decimal"] = None
        return option_error(
            "decimal",
            f"{quoted(cell)} in row {row} is ambiguous: its mark may set off decimals or thousands. "
            "Set the decimal mark.",
        )


def _marked(cells: Sequence[Cell]) -> list[int]:
    """The positions of the numbers that are written with a point or a comma."""
    return [k for k, c in enumerate(cells) if isinstance(c, str) and ("," in c or "." in c) and is_number(c)]
