"""Excel and OpenDocument workbooks."""

import datetime

from tests.support.reading import assert_values, loaded, noise, noted, reading, refusal
from tests.support.workbooks import ods, ods_row, xlsx

VALUES = noise(20, 2).round(6)
ROWS = [["a", "b"], *VALUES.tolist()]


def test_the_sheet_with_the_data_is_chosen():
    book = xlsx({"Cover": [["Rig", 4]], "Run 1": ROWS, "Run 2": ROWS[:-5], "Blank": []})
    recording = loaded(book)
    assert_values(recording, VALUES)
    assert noted(recording, "Sheet: Run 1")
    assert reading(book).choices["sheet"] == ("Cover", "Run 1", "Run 2", "Blank")
    for sheet in ("Run 2", "run 2", 3):
        assert_values(loaded(book, sheet=sheet), VALUES[:-5])
    assert "The sheets are Cover" in str(refusal(book, sheet="Run 3"))
    assert "No rows of numbers" in str(refusal(book, sheet="Blank"))


def test_a_table_away_from_the_corner_keeps_the_sheets_own_numbering():
    start = datetime.datetime(2024, 5, 1, 23, 50)
    rows = [[None, start + datetime.timedelta(minutes=k), *row] for k, row in enumerate(VALUES.tolist())]
    rows[3][2] = str(rows[3][2])
    book = xlsx({"S": [[], [], [None, "Title"], [None, "when", "a", "b"], *rows, [None, "Mean", 0.1, 0.2]]})
    recording = loaded(book)
    assert_values(recording, VALUES)
    assert (recording.names, recording.dt) == (("a", "b"), 60)
    assert reading(book).used["header_row"] == 4
    assert loaded(book, time_column=2).dt == 60


def test_a_formula_is_not_evaluated():
    recording = loaded(xlsx({"S": [["a", "b"], [1, "=1+1"], [3, 4], [2, 7]]}))
    assert_values(recording, [[1, float("nan")], [3, 4], [2, 7]])


def test_ods():
    padding = '<table:table-row table:number-rows-repeated="1048000">'
    padding += '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    recording = loaded(ods("".join(map(ods_row, ROWS)) + padding))
    assert_values(recording, VALUES)
    assert recording.names == ("a", "b")


def test_a_damaged_workbook():
    assert refusal(xlsx({"S": ROWS})[:-300]).code == "damaged"
    assert refusal(b"\xd0\xcf\x11\xe0" + bytes(600)).code == "damaged"
